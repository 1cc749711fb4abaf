"""What an earlier release stored still opens. The files in tests/data/format-N never change."""

import json

from support.product import export, market, query
from support.releases import restore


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
