"""A replay of a run over sockets is that run, and with a change it keeps the run's timing."""

import json
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest

from support.cluster import Cluster, kill, summary_of
from support.product import column, digests, events, market, query, run, simulate, wait_for
from support.releases import restore
from support.scenarios import POLICIES, drawing_class, duopoly
from support.wire import Peer

ROUGH = {"model": "tcp", "latency": "8ms", "jitter": "6ms", "loss": 0.02}
either_mode = pytest.mark.parametrize("mode", ["deadline", "clock"])


def timing(mode="clock"):
    return {"mode": mode, "period": "10ms"}


def replay(folder, *flags):
    result = market("replay", folder, "--json", *flags)
    return json.loads(result.stdout), result.stderr


def assert_exact(summary):
    again, log = replay(summary["out"])
    assert again["digest"] == summary["digest"]
    assert again["sellers"] == summary["sellers"]
    assert "is exact" in log
    assert "recorded prices" not in log
    return again


@either_mode
def test_every_policy_also_where_sellers_and_the_market_were_killed(start, mode):
    scenario = duopoly(rounds=400, timing=timing(mode))
    scenario["defaults"]["demand"]["gamma"] = 0.08
    scenario["defaults"]["knows"]["gamma"] = [0, 0.16]
    settings = {"q-learning": {"prices": 2}}
    habits = [{"link": ROUGH}, {"think": "14ms"}, {"price_lag": 2, "reprice": {"every": 3}}, {}]
    scenario["sellers"] = [
        {"name": name, "policy": {"name": name, **settings.get(name, {})}, **habits[i % 4]}
        for i, name in enumerate(POLICIES)
    ]
    cluster = Cluster(start, scenario)
    process = cluster.serve()
    sellers = [cluster.invited(name) for name in POLICIES]
    cluster.wait_for_rounds(40)
    for each in sellers:
        kill(each)
    for name in POLICIES:
        cluster.invited(name)
    wait_for(lambda: all("restart" in events(cluster.out, name) for name in POLICIES))
    kill(process)
    summary = summary_of(cluster.serve())
    assert summary["missed_share"] > 0.1
    assert_exact(assert_exact(summary))


@either_mode
def test_class_that_draws_and_skips_rounds(mode):
    south = {"policy": drawing_class(), "think": "17ms", "link": ROUGH | {"model": "messages"}}
    summary = run(duopoly(rounds=600, timing=timing(mode), south=south))  # Python starts slowly
    assert query(summary["out"], "SELECT count(*) FROM skips WHERE seat = 1")[0][0] > 10
    assert_exact(summary)


def test_class_that_was_killed_says_why_it_is_not_exact(start):
    scenario = duopoly(rounds=10**6, timing=timing(), south={"policy": drawing_class()})
    cluster = Cluster(start, scenario)
    process = cluster.serve()
    cluster.seller("north")
    south = cluster.seller("south", program=[sys.executable, "draw.py"])
    cluster.wait_for_rounds(1)
    wait_for(lambda: len(set(column(cluster.out, "price", "south"))) > 3)  # it has drawn
    kill(south)
    cluster.wait_for_rounds(20)
    standing = column(cluster.out, "price", "south")[-1]
    cluster.seller("south", program=[sys.executable, "draw.py"])
    wait_for(lambda: column(cluster.out, "price", "south")[-1] != standing)
    cluster.wait_for_rounds(20)
    process.terminate()
    summary = summary_of(process)
    again, log = replay(cluster.out)
    assert again["digest"] != summary["digest"]
    assert "not exact" in log
    assert "south sets another price" in log
    assert "restarted" in log


def test_unknown_policy_posts_its_recorded_prices(start):
    cluster = Cluster(start, duopoly(rounds=30, south={"reprice": {"every": 4}}))
    process = cluster.serve()
    cluster.seller("north")
    with Peer(cluster.file("south")) as peer:
        peer.join()
        peer.play(lambda round: 9 if round == 8 else 1 + round / 10)
    summary = summary_of(process)
    again, log = replay(cluster.out)
    assert (again["digest"], again["sellers"][1]["policy"]) == (summary["digest"], "unknown")
    assert "south posts its recorded prices" in log
    other = replay(cluster.out, "--set", "sellers.north.policy=greedy")[0]
    assert column(other["out"], "price", "south") == column(cluster.out, "price", "south")
    given, log = replay(cluster.out, "--policy", "greedy")
    assert "recorded prices" not in log
    expected = simulate(duopoly(rounds=30, south={"reprice": {"every": 4}}), "--policy", "greedy")
    assert given["digest"] == expected["digest"]


def test_sellers_own_built_in_policy_plays_and_its_own_code_does_not(start):
    cluster = Cluster(start, duopoly(rounds=100, timing=timing()))
    cluster.invited("north", "--policy", "{name: pml-glucb, lambda: 7}")
    cluster.invited("south", "--policy", drawing_class())
    summary = summary_of(cluster.serve())
    assert (
        replay(cluster.out, "--set", "sellers.south.policy=draw.py:Draw")[0]["digest"]
        == summary["digest"]
    )
    Path("draw.py").write_text("open('mark', 'w')")
    again, log = replay(cluster.out)
    assert again["digest"] == summary["digest"]
    assert "south posts its recorded prices" in log
    assert "north posts" not in log
    assert not Path("mark").exists()


def test_what_if_over_a_steady_path_is_the_simulation_of_that():
    scenario = duopoly(timing=timing(), south={"link": {"latency": "17ms"}, "think": "12ms"})
    folder = simulate(scenario)["out"]
    flags = ["--policy", "thompson", "--set", "sellers.north.cost=0.5"]
    expected = [simulate(scenario, *flags, "--seed", seed)["digest"] for seed in (1, 2, 3)]
    assert replay(folder, *flags, "--seed", 2)[0]["digest"] == expected[1]
    assert replay(folder, *flags, "--seeds", 3, "--out", "seeds")[0]["seeds"] == 3
    assert [row[2] for row in digests("seeds")] == expected
    other = simulate(scenario, "--set", "sellers.south.think=0s")["out"]
    assert (
        "another"
        in market("replay", other, *flags, "--seeds", 4, "--out", "seeds", status=2).stderr
    )
    assert "no effect" in replay(folder, "--set", "sellers.south.link.latency=1ms")[1]
    longer, log = replay(folder, "--rounds", 500)
    assert longer["rounds"] == 200
    assert "ends with round 200" in log


@pytest.mark.parametrize(
    "south", [{"link": ROUGH}, {"link": ROUGH, "price_lag": 3, "reprice": {"probability": 0.5}}]
)
def test_run_of_an_earlier_release_is_replayed_from_its_information_ages(south):
    summary = simulate(duopoly(rounds=500, timing=timing(), south=south))
    with closing(sqlite3.connect(f"{summary['out']}/run.db")) as journal, journal:
        journal.execute("UPDATE plays SET rounds_late = NULL")
    assert replay(summary["out"])[0]["digest"] == summary["digest"]


def test_first_releases_journal_is_replayed_and_left_as_it_was():
    restore("run")
    before = Path("run/run.db").read_bytes()
    assert (
        replay("run")[0]["rounds"] == json.loads(market("report", "run", "--json").stdout)["rounds"]
    )
    assert Path("run/run.db").read_bytes() == before


def test_what_cannot_be_replayed_is_named():
    folder = simulate(duopoly())["out"]
    assert "holds no run" in market("replay", "nowhere", status=2).stderr
    assert (
        "2 sellers" in market("replay", folder, "--set", "sellers.north.count=2", status=2).stderr
    )
    assert "never overwritten" in market("replay", folder, "--out", folder, status=2).stderr
