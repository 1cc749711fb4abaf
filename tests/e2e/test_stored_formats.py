"""What an earlier release stored still opens. The files in tests/data/format-N never change."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

from support.product import DATA, export, market, query


def restore(name):
    Path(name).mkdir()
    with closing(sqlite3.connect(f"{name}/{name}.db")) as connection:
        connection.executescript((DATA / "format-1" / f"{name}.sql").read_text())


def test_unfinished_run_exports_and_resumes():
    restore("run")
    stored = [price for (price,) in query("run", "SELECT price FROM plays")]
    assert [float(row["price"]) for row in export("run")] == stored
    assert json.loads(market("run", "--resume", "--out", "run", "--json").stdout)["rounds"] == 10
    assert [float(row["price"]) for row in export("run")][: len(stored)] == stored


def test_sweep_merges_and_reports():
    restore("sweep")
    market("report", "sweep")
    cells = json.loads(market("merge", "sweep", "--out", "copy", "--json").stdout)["cells"]
    assert [cell["runs"] for cell in cells] == [1, 1]
    assert query("copy/sweep.db", "SELECT * FROM curves") == query(
        "sweep/sweep.db", "SELECT * FROM curves"
    )
