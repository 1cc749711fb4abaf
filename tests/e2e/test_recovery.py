"""Runs that are killed, stopped or starved of disk end as undisturbed ones do."""

import json
import os
import resource
import signal
import sqlite3
from pathlib import Path

import pytest

from support.cluster import Cluster, summary_of
from support.product import (
    DATA,
    MARKET,
    call,
    market,
    query,
    rounds_closed,
    simulate,
    wait_for,
    works,
    write,
)
from support.scenarios import duopoly


def test_sellers_outlast_a_stopped_market_that_comes_back_short(start):
    """A power cut can take the last rounds from the journal."""
    scenario = duopoly("logistic", 1500, north={"think": "1ms"})
    cluster = Cluster(start, scenario)
    sellers = [cluster.seller("north"), cluster.seller("south")]
    process = cluster.serve()
    cluster.wait_for_rounds(100)
    process.send_signal(signal.SIGTERM)
    process.finish()
    with sqlite3.connect(cluster.out / "run.db") as connection:
        connection.execute("DELETE FROM plays WHERE id >= 2 * 50")
    assert summary_of(cluster.serve())["digest"] == simulate(scenario)["digest"]
    for each in sellers:
        each.finish()
        assert "going down" in each.log()


def test_frozen_seller_loses_its_seat_to_a_new_one(start):
    scenario = duopoly(rounds=1000, north={"think": "1ms"})
    cluster = Cluster(start, scenario)
    process, frozen = cluster.serve(), cluster.seller("north")
    cluster.seller("south")
    cluster.wait_for_rounds(10)
    frozen.send_signal(signal.SIGSTOP)
    cluster.seller("north")
    assert summary_of(process)["digest"] == simulate(scenario)["digest"]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.parametrize("again", [["scenario.json"], ["--resume", "--virtual"]])
def test_interrupted_local_run_resumes(start, how, again):
    scenario = write(duopoly("poisson", 1000, north={"think": "1ms"}, seed="random"))
    process = start(MARKET, "run", scenario, "--out", "run")
    wait_for(lambda: rounds_closed("run") > 50)
    process.send_signal(how)
    process.wait()
    assert "another run" in market("run", scenario, "--out", "run", "--seed", 1, status=2).stderr
    result = market("run", *again, "--out", "run", "--json")
    assert "resuming" in result.stderr
    resumed = json.loads(result.stdout)
    whole = simulate(scenario, "--seed", resumed["seed"])
    assert resumed["digest"] == whole["digest"]
    assert resumed["sellers"][0]["regret"] == whole["sellers"][0]["regret"]


RESUMED_MODES = {
    "lockstep": "{mode: lockstep, patience: 2s}",
    "deadline": "{mode: deadline, period: 100us}",
    "clock": "{mode: clock, period: 100us}",
}


def resumed_early_or_late_in(*modes):
    late = [pytest.param(mode, 400_000, marks=pytest.mark.long) for mode in modes]
    early = [(mode, 10_000) for mode in RESUMED_MODES]
    return pytest.mark.parametrize(("mode", "rounds"), early + late)


def stop_at(start, rounds, *words):
    """Leaves an unfinished run with at least that many rounds, and returns how many."""
    process = start(MARKET, "run", *words, "--virtual", "--out", "run")
    wait_for(lambda: rounds_closed("run") >= rounds, 300)
    process.terminate()
    process.finish(143)
    return rounds_closed("run")


def missed_after_resuming(start, closed, more, *flags):
    process = start(MARKET, "run", "--resume", "--out", "run", *flags)
    wait_for(lambda: process.poll() or rounds_closed("run") > closed + more, 300)
    process.terminate()
    process.finish(143)
    first, end = 8 * closed, 8 * (closed + more)
    missed = "SELECT sum(flags & 1) FROM plays WHERE id >= ? AND id < ?"
    return query("run", missed, first, end)[0][0]


@resumed_early_or_late_in("clock")
def test_virtual_resume_misses_no_round(start, mode, rounds):
    flags = ["--set", f"timing={RESUMED_MODES[mode]}", "--set", "sellers.*.link.latency=20us"]
    closed = stop_at(start, rounds, DATA / "markets" / "linear-8.yaml", "--rounds", 10**7, *flags)
    assert missed_after_resuming(start, closed, 5000, "--virtual") == 0


@resumed_early_or_late_in("lockstep")
def test_resume_over_sockets_misses_no_round(start, mode, rounds):
    """The period is long enough for a busy machine, and far shorter than a long catch-up."""
    timing = "timing=" + RESUMED_MODES[mode].replace("100us", "500ms").replace("2s", "5s")
    words = [DATA / "markets" / "linear-8.yaml", "--rounds", 10**7, "--set", timing]
    assert missed_after_resuming(start, stop_at(start, rounds, *words), 4) == 0


def check_whole_and_resume(log, folder):
    assert "cannot write the journal" in log
    assert query(folder, "PRAGMA integrity_check") == [("ok",)]
    assert query(folder, "SELECT count(*) % 2 FROM plays") == [(0,)]
    resumed = json.loads(market("run", "--resume", "--virtual", "--out", folder, "--json").stdout)
    assert resumed["digest"] == simulate(Path("scenario.json"))["digest"]


@pytest.mark.parametrize("flags", [[], ["--virtual"]])
def test_write_that_fails_leaves_the_journal_whole(flags):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000))

    scenario = write(duopoly(rounds=20000))
    result = market("run", scenario, "--out", "run", *flags, status=1, preexec_fn=limit)
    check_whole_and_resume(result.stderr, "run")


def test_full_disk_leaves_the_journal_whole():
    unshare = ["unshare", "--map-root-user", "--mount"]
    if not works(*unshare, "mount", "-t", "tmpfs", "none", "."):
        pytest.skip("cannot make a mount namespace")
    os.mkdir("disk")
    script = """mount -t tmpfs -o size=400k none disk && trap 'cp -r disk/run .' EXIT
                "$0" run "$1" --out disk/run"""
    result = call(*unshare, "sh", "-c", script, MARKET, write(duopoly(rounds=20000)), status=1)
    assert "disk is full" in result.stderr
    assert rounds_closed("run") > 0
    check_whole_and_resume(result.stderr, "run")
