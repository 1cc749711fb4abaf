"""Studies over sockets give the results of the virtual sweep, whoever is killed on the way."""

import csv
import json
import sys
from pathlib import Path

import pytest

from bench.delay_line import MARKET_ADDRESS, Direction, Line, can_make_namespaces, hosts
from support.cluster import CLIENTS, Cluster, kill, summary_of
from support.product import digests, events, market, rounds_closed, sweep, wait_for, works, write
from support.scenarios import drawing_class, duopoly, python_bot

GRID = ["--vary", "sellers.north.policy=thompson,ucb", "--vary", "sellers.west.policy.spread=0.1,1"]


def three_sellers(rounds):
    scenario = duopoly(
        rounds=rounds, south={"think": "2ms", "link": {"model": "tcp", "latency": "0.2ms"}}
    )
    scenario["sellers"].append({"name": "west", "policy": drawing_class(), "price_lag": 1})
    return scenario


def journal(cluster, number):
    return cluster.out / "runs" / f"cell-{number // 3}-replicate-{number % 3}"


@pytest.fixture(params=["loopback", pytest.param("namespaces", marks=pytest.mark.long)])
def places(request):
    """The market's address, and the words that run a program on its host and on three others."""
    if request.param == "loopback":
        yield "127.0.0.1", [[]] * 4
        return
    if not can_make_namespaces() or not works("unshare", "--net", "true"):
        pytest.skip("network namespaces cannot be made here")
    with hosts([Line(Direction(1), Direction(1))] * 3) as prefixes:
        yield MARKET_ADDRESS, prefixes


def test_twelve_runs_with_kills_within_and_between_them(places, start):
    scenario = three_sellers(200)
    cluster = Cluster(start, scenario, host=places[0])
    at_market, at_north, at_south, at_west = places[1]
    starters = {
        "market": lambda: cluster.serve("--seeds", 3, *GRID, prefix=at_market),
        "north": lambda: cluster.invited("north", program=at_north + CLIENTS["c"]),
        "south": lambda: cluster.seller("south", program=at_south + CLIENTS["c"]),
        "west": lambda: cluster.invited("west", program=[*at_west, sys.executable, "draw.py"]),
    }
    running = {name: begin() for name, begin in starters.items()}
    victims = [
        ("market", 40),
        ("west", 40),
        ("north", 40),
        ("market", 201),
        ("west", 201),
        ("north", 201),
    ]
    for number, (name, rounds) in zip(range(0, 12, 2), victims, strict=True):
        wait_for(
            lambda number=number, rounds=rounds: rounds_closed(journal(cluster, number)) >= rounds
        )
        kill(running[name])
        running[name] = starters[name]()
    results = summary_of(running.pop("market"))
    for each in running.values():
        each.finish()
    virtual = sweep(scenario, 3, *GRID, out="virtual")
    assert len(digests(cluster.out)) == 12
    assert digests(cluster.out) == digests("virtual")
    assert [cell["regret_share"] for cell in results["cells"]] == [
        cell["regret_share"] for cell in virtual["cells"]
    ]
    assert {path.name for path in Path("virtual").iterdir()} | {"runs"} == {
        path.name for path in cluster.out.iterdir()
    }
    with (cluster.out / "runs.csv").open() as file:
        played = {(row["seller"], row["policy"]) for row in csv.DictReader(file)}
    assert played == {
        ("north", "thompson"),
        ("north", "ucb"),
        ("south", "pml-glucb-tuned"),
        ("west", "Draw"),
    }
    assert (
        json.loads(market("report", journal(cluster, 7), "--json").stdout)["digest"]
        == digests("virtual")[7][2]
    )
    assert "run 12 of 12" in running["south"].log()


def test_study_is_stopped_resumed_and_given_more_seeds(start):
    scenario = duopoly(rounds=300, north={"think": "2ms"}, seed="random")
    cluster = Cluster(start, scenario)
    sellers = [cluster.invited(name) for name in ("north", "south")]
    process = cluster.serve("--seeds", 2)
    wait_for(lambda: rounds_closed(journal(cluster, 1)) > 5)
    process.terminate()
    process.finish()
    assert len(digests(cluster.out)) == 1
    assert summary_of(cluster.serve("--seeds", 3, "--patience", "1min"))["seeds"] == 3
    for each in sellers:
        each.finish()
    sweep(cluster.folder / "market.yaml", 3, out="virtual")
    assert digests(cluster.out) == digests("virtual")
    assert events(journal(cluster, 1), None)[-2:] == ["pause", "restart"]
    assert summary_of(cluster.serve("--seeds", 3))["seeds"] == 3


def test_shards_of_a_served_study_merge(start):
    cluster = Cluster(start, duopoly(rounds=20))
    for shard in 1, 2:
        cluster.out = Path(f"shard-{shard}")
        sellers = [cluster.invited(name) for name in ("north", "south")]
        cluster.serve("--seeds", 3, "--shard", f"{shard}/2").finish()
        for each in sellers:
            each.finish()
    market("merge", "shard-1", "shard-2", "--out", "whole")
    sweep(duopoly(rounds=20), 3, out="virtual")
    assert digests("whole") == digests("virtual")
    assert "served" in market("merge", "whole", "virtual", "--out", "mixed", status=2).stderr


def test_sweep_over_sockets_on_one_machine():
    scenario = three_sellers(20)
    sweep(scenario, 2, "--sockets", *GRID[:2], out="real")
    sweep(scenario, 2, *GRID[:2], out="virtual")
    assert digests("real") == digests("virtual")
    assert rounds_closed("real/runs/cell-1-replicate-1") == 21
    words = ["sweep", write(scenario), "--seeds", 3, *GRID[:2], "--out", "real"]
    assert "its runs are local, not virtual" in market(*words, status=2).stderr
    assert (
        "it has 20 for rounds, not 30"
        in market(*words, "--sockets", "--rounds", 30, status=2).stderr
    )
    assert "one at a time" in market(*words, "--sockets", "--jobs", 2, status=2).stderr


def test_local_run_that_fails_costs_no_other():
    scenario = duopoly(rounds=10, south=python_bot("assert self.profile.cost == 0"))
    results = sweep(scenario, 1, "--sockets", "--vary", "sellers.south.cost=0.5,0", status=1)
    assert [cell["regret_share"]["runs"] for cell in results["cells"]] == [0, 1]
    assert results["cells"][1]["sellers"][1]["policy"] == "Bot"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--vary", "sellers.south.name=south,west"], "no key for 'west'"),
        (["--vary", "rounds=10,none"], "rounds"),
        (["--seeds", 2, "--leaderboard", 0], "single run"),
        (["--shard", "1/2"], "only goes with"),
    ],
)
def test_bad_study_is_refused_before_any_run(start, flags, words):
    process = Cluster(start, duopoly()).serve(*flags)
    process.finish(2)
    assert words in process.log()
    assert not list(Path().glob("cluster/run/runs/*"))
