"""Files and limits as a compute cluster has them."""

import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from support.product import (
    BUILD,
    MARKET,
    call,
    descendants,
    export,
    market,
    needs_bubblewrap,
    query,
    rounds_closed,
    run,
    simulate,
    sweep,
    wait_for,
    write,
)
from support.releases import restore
from support.scenarios import duopoly


def on(file_system):
    options = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    library = str(BUILD / "tests" / f"lib{file_system}.so")
    return {"env": os.environ | {"LD_PRELOAD": library, "ASAN_OPTIONS": options}}


def is_in_wal_mode(database):
    with open(database, "rb") as file:
        return file.read(19)[18] == 2


def read_only(folder, *words):
    path = Path(folder).resolve()
    return call("bwrap", "--dev-bind", "/", "/", "--ro-bind", path, path, *words).stdout


def plain_sqlite(database, sql):
    return [
        sys.executable,
        "-c",
        f"import sqlite3; print(*sqlite3.connect('{database}').execute('{sql}'))",
    ]


@needs_bubblewrap
@pytest.mark.parametrize("play", [run, simulate])
def test_finished_run_opens_from_a_read_only_folder(play):
    play(duopoly(), "--out", "run")
    assert sorted(os.listdir("run")) == ["report.html", "run.db"]
    assert (
        read_only("run", *plain_sqlite("run/run.db", "SELECT rounds FROM totals"))
        == "(200,) (200,)\n"
    )
    assert read_only("run", MARKET, "export", "run") == market("export", "run").stdout
    market("run", "scenario.json", "--out", "run", status=2)
    assert not is_in_wal_mode("run/run.db")


@needs_bubblewrap
def test_sweeps_merge_from_a_read_only_folder():
    for part in 1, 2:
        sweep(duopoly(), 4, "--shard", f"{part}/2", out=f"parts/{part}")
    assert (
        read_only("parts", *plain_sqlite("parts/1/sweep.db", "SELECT count(*) FROM runs"))
        == "(2,)\n"
    )
    merged = read_only("parts", MARKET, "merge", "parts/1", "parts/2", "--out", "all", "--json")
    assert json.loads(merged) == sweep(duopoly(), 4)


@needs_bubblewrap
def test_sweep_left_in_wal_mode_merges_from_a_read_only_folder():
    restore("sweep")
    query("sweep/sweep.db", "PRAGMA journal_mode = WAL")
    merged = read_only("sweep", MARKET, "merge", "sweep", "--out", "all", "--json")
    assert [cell["runs"] for cell in json.loads(merged)["cells"]] == [1, 1]


@pytest.mark.parametrize(
    ("words", "file"), [(["run", "--virtual"], "run.db"), (["sweep", "--seeds", 2], "sweep.db")]
)
def test_network_file_system_gets_no_wal_and_one_writer(start, words, file):
    words = [*words, write(duopoly(rounds=10**9)), "--out", "out"]
    process = start(MARKET, *words, **on("nfs"))
    wait_for(lambda: rounds_closed("out") or descendants(process.pid))
    assert not is_in_wal_mode(f"out/{file}")
    assert "is in use" in market(*words, status=2, **on("nfs")).stderr


def test_file_system_without_locks_is_named_and_can_be_read():
    lockless = on("nfs_without_locks")
    for words in ["run", "--virtual"], ["sweep", "--seeds", 2]:
        result = market(*words, write(duopoly()), "--out", "out", status=2, **lockless)
        assert "has no locks" in result.stderr
        assert os.listdir("out") == []
    simulate(duopoly(), "--out", "run")
    assert market("export", "run", **lockless).stdout == market("export", "run").stdout


def test_sweep_waits_for_a_reader_and_loses_nothing(start):
    sweep(duopoly(), 1, out="out")
    words = ["sweep", write(duopoly()), "--seeds", 5, "--out", "out", "--json"]
    with closing(sqlite3.connect("out/sweep.db", isolation_level=None)) as reader:
        reader.execute("BEGIN").execute("SELECT * FROM runs")
        process = start(MARKET, *words)
        wait_for(lambda: "waiting for another program to stop reading" in process.log())
    assert json.loads(process.finish()) == sweep(duopoly(), 5)


def test_stalled_export_does_not_grow_the_log_of_a_live_run(start):
    process = start(MARKET, "run", write(duopoly(rounds=10**9)), "--virtual", "--out", "run")
    wait_for(lambda: rounds_closed("run") > 10_000)
    reader = start(MARKET, "export", "run", stdout=subprocess.PIPE)
    first = reader.stdout.read(10_000)
    closed = rounds_closed("run")
    wait_for(lambda: rounds_closed("run") > closed + 400_000, 200)  # some 45 MB of rows
    assert Path("run/run.db-wal").stat().st_size < 20e6
    process.terminate()
    process.finish(143)
    rows = (first + reader.stdout.read()).splitlines()[1:]
    assert [int(row.partition(b",")[0]) for row in rows] == [i // 2 for i in range(len(rows))]
    assert 20_000 < len(rows) <= 2 * closed


def test_run_that_finishes_under_a_stalled_export_still_leaves_wal_mode(start):
    process = start(MARKET, "run", write(duopoly(rounds=8000)), "--out", "run")
    wait_for(lambda: rounds_closed("run") > 1000)
    reader = start(MARKET, "export", "run", stdout=subprocess.PIPE)
    reader.stdout.read(1)
    process.finish()
    reader.stdout.read()
    reader.finish()
    assert not is_in_wal_mode("run/run.db")
    assert len(export("run")) == 2 * 8001


@pytest.mark.parametrize("variable", ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"])
def test_workers_keep_to_slurms_cores(start, variable):
    words = ["sweep", write(duopoly(rounds=20_000)), "--seeds", 10**5, "--out", "out"]
    process = start(MARKET, *words, env=os.environ | {variable: "1"})
    wait_for(
        lambda: (
            descendants(process.pid) and query("out/sweep.db", "SELECT count(*) FROM runs")[0][0]
        )
    )
    assert len(descendants(process.pid)) == 1


def test_memory_check_keeps_to_slurms_limit():
    environment = os.environ | {"SLURM_MEM_PER_NODE": "512"}
    result = market("run", write(duopoly("logistic", 10**8)), status=2, env=environment)
    assert "memory limit of 0.5 GiB" in result.stderr


def test_init_warns_of_files_too_large_for_a_secret():
    def warning(count):
        names = [f"s{i}" for i in range(count)]
        sellers = [{"name": name, "policy": "fixed"} for name in names]
        scenario = duopoly() | {"sellers": sellers, "seed": "random"}
        scenario["defaults"]["demand"]["gamma"] = dict.fromkeys(names, 0.000123456)
        log = market("init", write(scenario), "--dir", count, "--host", "h").stderr
        return log, Path(f"{count}/market.yaml").stat().st_size

    for count in 20, 160, 230:
        log, size = warning(count)
        assert ("Swarm secret" in log) == (size >= 500 * 1024) == (count > 20)
        assert ("systemd credential" in log) == (size > 1024 * 1024) == (count > 160)
