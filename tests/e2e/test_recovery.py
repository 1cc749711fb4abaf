"""Runs that are killed, stopped or starved of disk end as undisturbed ones do."""

import json
import os
import random
import resource
import signal
import sqlite3
import time
from pathlib import Path

import pytest

from support.cluster import Cluster, summary_of
from support.product import (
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


def test_chaos(start):
    scenario = duopoly(rounds=6000, noise_correlation=0.3)
    scenario["defaults"]["think"] = "2ms"  # so that the run outlasts the kills on any machine
    scenario["sellers"] = [
        {"name": "linear"},
        {"name": "logistic", "demand": {"family": "logistic", "intercept": 1}},
        {"name": "poisson", "demand": {"family": "poisson", "intercept": 2}, "policy": "pml-glucb"},
    ]
    cluster = Cluster(start, scenario)

    def launch(name):
        return cluster.serve() if name == "market" else cluster.seller(name)

    running = {name: launch(name) for name in ["market", "linear", "logistic", "poisson"]}
    rng = random.Random(1)
    rounds_at_kills = []
    while len(rounds_at_kills) < 120:
        if rng.random() < 0.5:
            cluster.wait_for_rounds(1)
        time.sleep(rng.uniform(0, 0.05))  # the random moment
        for name in rng.sample(sorted(running), rng.choice([1, 1, 1, 2, 4])):
            assert running[name].poll() is None, running[name].log()
            running[name].kill()
            running[name].wait()
            rounds_at_kills.append(rounds_closed(cluster.out))
            running[name] = launch(name)
    assert len(set(rounds_at_kills)) > 30
    assert summary_of(running.pop("market"))["digest"] == simulate(scenario)["digest"]
    for process in running.values():
        process.finish()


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
