"""run.db and `market export`."""

import hashlib
import sqlite3
import struct
from pathlib import Path

import pytest
from pytest import approx

from support.product import export, market, query, simulate, write
from support.scenarios import duopoly


def test_export_views_and_summary_agree():
    summary = simulate(duopoly(rounds=300, north={"cost": 1}), "--out", "a run?#%")
    rows = export("a run?#%")
    assert list(rows[0])[:6] == ["round", "seller", "price", "demand", "revenue", "regret"]
    assert [(row["round"], row["seller"]) for row in rows[-2:]] == [
        ("300", "north"),
        ("300", "south"),
    ]
    assert len(rows) == 602
    pairs = b"".join(struct.pack("<dd", float(row["price"]), float(row["demand"])) for row in rows)
    assert hashlib.blake2b(pairs, digest_size=32).hexdigest() == summary["digest"]
    for each in summary["sellers"]:
        own = [row for row in rows if row["seller"] == each["name"]]
        assert sum(float(row["regret"]) for row in own) == approx(each["regret"])
        fields = ["revenue", "profit", "regret", "regret_share", "mean_price"]
        sql = f"SELECT {', '.join(fields)} FROM totals WHERE seller = ?"
        assert query("a run?#%", sql, each["name"])[0] == approx([each[key] for key in fields])


def test_names_stay_text():
    names = ["=cmd|' /C calc'!A0", 'a,"b"', "x'); DROP TABLE plays;--"]
    folder = simulate(duopoly(rounds=1) | {"sellers": [{"name": name} for name in names]})["out"]
    assert [row["seller"] for row in export(folder)[:3]] == ["'" + names[0], *names[1:]]
    assert query(folder, "SELECT name FROM sellers") == [(name,) for name in names]


def test_finished_run_is_never_overwritten():
    simulate(duopoly(), "--out", "run")
    before = Path("run/run.db").read_bytes()
    for flags in [], ["--seed", 2]:
        result = market("run", write(duopoly()), "--out", "run", *flags, status=2)
        assert "finished" in result.stderr
    assert Path("run/run.db").read_bytes() == before


@pytest.mark.parametrize(
    ("sql", "words"),
    [
        ("PRAGMA user_version = 99", "version 99"),
        ("PRAGMA application_id = 7", "another program"),
        ("DELETE FROM plays WHERE id = 11", "round 5"),
    ],
)
def test_journal_that_cannot_be_trusted_is_refused(sql, words):
    simulate(duopoly(), "--out", "run")
    with sqlite3.connect("run/run.db") as connection:
        connection.execute(sql)
    assert words in market("export", "run", status=2).stderr


def test_folder_without_a_journal_is_refused():
    assert "holds no run" in market("export", ".", status=2).stderr
    write("not a database, though long enough to look like one" * 9, "run.db")
    assert "not a database" in market("export", ".", status=2).stderr
    assert "not a database" in market("run", "--out", ".", status=2).stderr
