"""`market sweep` and `market merge`."""

import csv
import json
import os
import signal
import sqlite3
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from support.product import (
    MARKET,
    column,
    descendants,
    is_alive,
    market,
    query,
    simulate,
    sweep,
    wait_for,
    write,
)
from support.scenarios import bot, duopoly

LOSSY = duopoly(
    "logistic",
    3000,
    south={"link": {"latency": "4ms", "jitter": "4ms", "distribution": "pareto", "loss": 0.1}},
    timing={"mode": "deadline", "period": "15ms"},
)
GRID = ["--vary", "sellers.north.price_lag=0,2", "--vary", "policy=pml-glucb,pml-glucb-tuned"]


def rows(path):
    with open(path, newline="") as stream:
        return list(csv.DictReader(stream))


def contents(folder):
    files = [(Path(folder) / name).read_text() for name in ("runs.csv", "curves.csv", "cells.csv")]
    tables = [f"SELECT * FROM {table} ORDER BY 1, 2, 3, 4" for table in ("runs", "curves")]
    return files + [query(Path(folder) / "sweep.db", sql) for sql in tables]


def runs_done(folder):
    try:
        return (
            Path(folder, "sweep.db").exists()
            and query(f"{folder}/sweep.db", "SELECT count(*) FROM runs")[0][0]
        )
    except sqlite3.OperationalError:  # not made yet
        return 0


def test_results_do_not_depend_on_how_the_work_was_done(start):
    expected = sweep(LOSSY, 12, *GRID, "--jobs", 1, out="one")
    assert sweep(LOSSY, 12, *GRID, "--jobs", 2, out="two") == expected

    for part in 1, 2, 3:
        sweep(LOSSY, 12, *GRID, "--shard", f"{part}/3", out=f"part{part}")
    assert (
        "16 runs are missing"
        in market("merge", "part3", "part1", "--out", "merged", status=1).stderr
    )
    assert (
        json.loads(market("merge", "part2", "part1", "--out", "merged", "--json").stdout)
        == expected
    )

    process = start(
        MARKET, "sweep", write(LOSSY), "--seeds", 12, *GRID, "--jobs", 1, "--out", "killed"
    )
    wait_for(lambda: runs_done("killed"))
    workers = descendants(process.pid)
    process.kill()
    process.wait()
    wait_for(lambda: not any(map(is_alive, workers)))
    assert runs_done("killed") < 48
    assert sweep(LOSSY, 12, *GRID, out="killed") == expected

    sweep(LOSSY, 5, *GRID, out="extended")
    assert sweep(LOSSY, 12, *GRID, out="extended") == expected
    for folder in "two", "merged", "killed", "extended":
        assert contents(folder) == contents("one"), folder


def test_each_run_is_the_one_that_market_run_plays():
    sweep(LOSSY, 2, "--seed", 7, "--vary", "sellers.north.price=[1, 5],[2, 4]", out="s")
    single = simulate(LOSSY, "--seed", 8, "--set", "sellers.north.price=[2, 4]")
    row = rows("s/runs.csv")[-1]
    assert (row["sellers.north.price"], row["seed"], row["seller"]) == ("[2, 4]", "8", "south")
    assert (row["digest"], float(row["regret"])) == (
        single["digest"],
        single["sellers"][1]["regret"],
    )
    assert query("s/sweep.db", "SELECT digest FROM results WHERE cell = 1 AND seed = 8")[0] == (
        row["digest"],
    )

    regret = np.cumsum(column(single["out"], "regret", "south"))
    address = ("1", "1", "south")
    curve = {
        int(each["round"]): float(each["regret"])
        for each in rows("s/curves.csv")
        if (each["cell"], each["replicate"], each["seller"]) == address
    }
    assert {3, 30, 300, 3000} <= set(curve)
    assert list(curve.values()) == approx(regret[list(curve)])
    assert float(row["growth_exponent"]) == approx(np.log10(regret[3000] / regret[300]))


def test_cells_meet_the_same_shocks():
    """With prices held, a higher intercept then adds exactly the same to every run's profit."""
    vary = ["--vary", "sellers.north.demand.intercept=10,11"]
    sweep(duopoly(north={"start": 2}, seed="random"), 4, "--policy", "fixed", *vary, out="s")
    low, high = np.reshape([float(each["profit"]) for each in rows("s/runs.csv")[::2]], (2, 4))
    assert len(set(low)) == 4
    assert high - low == approx([2 * 200] * 4)


@pytest.mark.parametrize("seeds", [2, 3, 10, 250])
def test_intervals_are_students(seeds):
    (cell,) = sweep(duopoly(rounds=20), seeds, out="s")["cells"]
    values = [float(each["profit"]) for each in rows("s/runs.csv")[::2]]
    low, high = stats.t.interval(0.95, seeds - 1, np.mean(values), stats.sem(values))
    expected = {"mean": np.mean(values), "low": low, "high": high, "sd": np.std(values, ddof=1)}
    assert cell["sellers"][0]["profit"] == approx(expected | {"runs": seeds})


def test_failed_cell_costs_no_other():
    flags = ["--vary", "sellers.south.link.loss=0,0.9999,0.1"]
    result = market("sweep", write(duopoly()), "--seeds", 2, "--out", "s", *flags, status=1)
    assert "loss=0.9999: 2 of its runs failed" in result.stderr
    assert "gave up" in result.stderr
    assert "±" in result.stdout
    assert {each["cell"] for each in rows("s/runs.csv")} == {"0", "2"}


def test_killed_worker_costs_one_run(start):
    words = ["sweep", write(duopoly()), "--seeds", 1, "--vary", "rounds=1e9,100", "--jobs", 1]
    process = start(MARKET, *words, "--out", "s", "--json")
    os.kill(wait_for(lambda: descendants(process.pid))[0], signal.SIGKILL)
    first, second = json.loads(process.finish(1))["cells"]
    assert "signal 9" in first["failures"][0]["reason"]
    assert second["runs"] == 1


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--vary", "timing.perid=1ms,2ms"], "did you mean 'period'"),
        (["--vary", "sellers.east.cost=0,1"], "unknown seller"),
        (["--vary", "timing.period=5ms,20"], "needs a unit"),
        (["--vary", "sellers.*.reprice.probability=0.5,1.5"], "limit of 1"),
        (["--vary", "sellers.*.link.loss=0,1"], "never finish"),
        (["--vary", "rounds=10,,20"], "empty"),
        (["--vary", "sellers.*.cost=0,5,0,7"], "decimals take a point"),
        (["--vary", "rounds=1,2", "--vary", "rounds=3"], "twice"),
        (["--shard", "0/2"], "from 1 to N"),
        (["--shard", "1/2", "--seed", "random"], "--seed"),
        (["--seeds", 0], "at least 1"),
        (["--set", f"sellers.south.command={json.dumps(bot('x')['command'])}"], "real sockets"),
    ],
)
def test_bad_sweep_is_refused_before_any_run(flags, words):
    result = market("sweep", write(duopoly()), "--seeds", 2, "--out", "s", *flags, status=2)
    assert words in result.stderr
    assert not Path("s").exists()


def test_different_sweeps_are_never_mixed():
    sweep(duopoly(), 1, out="a")
    sweep(duopoly(rounds=100), 1, out="b")
    assert (
        "another sweep"
        in market("sweep", "scenario.json", "--seeds", 1, "--out", "a", status=2).stderr
    )
    assert "not parts of the same" in market("merge", "a", "b", "--out", "c", status=2).stderr
