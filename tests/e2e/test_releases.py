"""Each earlier release's own programs, built from the repository's history, against today's."""

import json
import os
import sys
from pathlib import Path

import pytest

from support.cluster import CLIENTS, Cluster, free_port, summary_of
from support.product import (
    ROOT,
    call,
    column,
    market,
    query,
    rounds_closed,
    simulate,
    sweep,
    wait_for,
    works,
    write,
)
from support.releases import FIRST_RELEASE, RELEASES, SECOND_RELEASE, build_release
from support.scenarios import duopoly
from support.seasons import seasonal
from support.witness import assert_told_the_record, record_of, witness

pytestmark = [
    pytest.mark.long,
    pytest.mark.xdist_group("releases"),
    pytest.mark.skipif(
        not works("git", "-C", ROOT, "cat-file", "-e", FIRST_RELEASE),
        reason="this copy has no git history",
    ),
]


@pytest.fixture(scope="module", params=RELEASES)
def old(request):
    return build_release(request.param)


def old_clients(old):
    """The programs, each with what to start it with."""
    undercut = [sys.executable, old / "seller" / "python" / "examples" / "undercut.py"]
    environment = os.environ | {"PYTHONPATH": str(old / "seller" / "python")}
    return {"program": [old / "bin" / "seller", "run"]}, {"program": undercut, "env": environment}


def old_market(old, *words):
    return call(old / "bin" / "market", *words).stdout


def test_its_finished_run_opens_unchanged(old):
    timing = {"mode": "clock", "period": "24h", "patience": "48h"}
    scenario = write(duopoly("poisson", 5, timing=timing, south={"link": {"loss": 0.2}}))
    old_market(old, "run", scenario, "--virtual", "--out", "run")
    before = Path("run/run.db").read_bytes()
    assert market("export", "run").stdout == old_market(old, "export", "run")
    digest = json.loads(market("report", "run", "--json").stdout)["digest"]
    assert json.loads(market("replay", "run", "--json").stdout)["digest"] == digest
    assert Path("run/run.db").read_bytes() == before


def test_its_killed_run_resumes(old, start):
    scenario = write(duopoly(rounds=2000, north={"think": "1ms"}))
    process = start(old / "bin" / "market", "run", scenario, "--out", "run")
    wait_for(lambda: rounds_closed("run") > 50)
    process.kill()
    process.wait()
    before = old_market(old, "export", "run")
    assert json.loads(market("run", scenario, "--out", "run", "--json").stdout)["finished"]
    assert market("export", "run").stdout.startswith(before)


def test_its_sweep_takes_more_seeds_and_merges(old):
    flags = ["--vary", "policy=thompson,greedy"]
    old_market(old, "sweep", write(duopoly()), "--seeds", 2, "--out", "sweep", *flags)
    stored = query("sweep/sweep.db", "SELECT * FROM runs ORDER BY 1, 2")
    results = sweep(duopoly(), 3, *flags, out="sweep")
    assert [cell["regret_share"]["runs"] for cell in results["cells"]] == [3, 3]
    assert json.loads(market("merge", "sweep", "--out", "copy", "--json").stdout) == results
    assert query("copy/sweep.db", "SELECT * FROM runs WHERE replicate < 2 ORDER BY 1, 2") == stored


@pytest.mark.parametrize(
    ("files_are_old", "has_stock"), [(True, False), (False, False), (False, True)]
)
def test_its_files_and_sellers_play_with_todays(old, start, files_are_old, has_stock):
    scenario = duopoly(rounds=600, timing={"patience": "48h"}, north={"think": "1ms"})
    scenario["sellers"] += [{"name": "old c", "policy": "undercut"}, {"name": "old python"}]
    if has_stock:
        scenario |= {"seasons": {"length": 20}, "defaults": scenario["defaults"] | {"stock": 100}}
    cluster = Cluster(start, scenario)
    if files_are_old:
        cluster.folder, where = Path("old"), ["--host", "localhost", "--port", free_port()]
        old_market(old, "init", write(scenario), "--dir", "old", *where)
    old_c, old_python = old_clients(old)
    sellers = [
        cluster.seller("north"),
        cluster.seller("south", program=old_python["program"]),
        cluster.seller("old c", **old_c),
        cluster.seller("old python", **old_python),
    ]
    process = cluster.serve()
    cluster.wait_for_rounds(50)
    process.kill()
    process.wait()
    assert summary_of(cluster.serve())["finished"]
    for each in sellers:
        each.finish()
    prices = {
        each["name"]: column(cluster.out, "price", each["name"]) for each in scenario["sellers"]
    }
    sql = "SELECT round, seller FROM seasons WHERE stock = 0 AND period < 20"
    gone = set(query(cluster.out, sql)) if has_stock else set()
    assert bool(gone) == has_stock
    for name, share, heeded in (
        ("old c", 0.98, gone if SECOND_RELEASE in old.name else ()),
        ("old python", 0.95, ()),
    ):
        lowest = [
            min(99 if (t, it) in heeded else prices[it][t] for it in prices if it != name)
            for t in range(601)
        ]
        assert prices[name][1:] == pytest.approx([min(max(share * p, 1), 5) for p in lowest][:-1])


def test_its_tournament_of_all_policies_takes_more_seeds(old):
    words = ["tournament", write(duopoly(rounds=20)), "--out", "cup", "--json", "--seeds"]
    before, after = json.loads(old_market(old, *words, 1)), json.loads(market(*words, 2).stdout)
    assert (len(after["standings"]), after["seeds"]) == (len(before["standings"]), 2)


@pytest.mark.parametrize("files_are_old", [False, True])
def test_its_market_serves_todays_sellers(old, start, files_are_old):
    scenario = duopoly(rounds=100, south={"policy": {"name": "undercut"}})
    cluster = Cluster(start, scenario)
    if files_are_old:
        cluster.folder, where = Path("old"), ["--host", "localhost", "--port", free_port()]
        old_market(old, "init", write(scenario), "--dir", "old", *where)
    sellers = [cluster.seller("north"), cluster.seller("south", program=CLIENTS["python"])]
    old_market(old, "serve", cluster.folder / "market.yaml", "--out", "run")
    for each in sellers:
        each.finish()
    expected = simulate(scenario, "--set", f"sellers.south.policy={CLIENTS['python'][1]}")
    for name in "north", "south":
        assert column("run", "price", name) == pytest.approx(column(expected["out"], "price", name))


def test_its_sellers_are_told_why_they_cannot_stay_for_a_study(old, start):
    cluster = Cluster(start, duopoly())
    cluster.serve("--seeds", 2)
    for client in old_clients(old):
        refused = cluster.seller("north", **client)
        refused.finish(2)
        assert "plays a study" in refused.log()
        assert "upgrade" in refused.log()


def test_plugin_of_the_released_header_plays_with_stock():
    old = build_release(SECOND_RELEASE)
    source = (old / "deploy/examples/mine.c", "-I", old / "seller/include")
    call("cc", "-shared", "-fPIC", *source, "-o", "mine.so")
    scenario = seasonal()
    scenario["sellers"][0]["policy"] = {"plugin": "./mine.so"}
    before = json.loads(old_market(old, "run", write(scenario), "--virtual", "--json"))
    assert simulate(scenario)["digest"] == before["digest"]


def test_released_run_with_stock_opens_and_resumes(start):
    old = build_release(SECOND_RELEASE)
    scenario = seasonal(rounds=1500)
    # That release's pml-planned chose other prices.
    scenario["defaults"] |= {"think": "1ms", "knows": "nothing", "policy": "thompson"}
    process = start(old / "bin" / "market", "run", write(scenario), "--out", "run")
    wait_for(lambda: rounds_closed("run") > 50)
    process.kill()
    process.wait()
    lines = market("export", "run").stdout.splitlines()
    assert [it.rpartition(",")[0] for it in lines] == old_market(old, "export", "run").splitlines()
    resumed = json.loads(market("run", "--resume", "--out", "run", "--json").stdout)
    assert resumed["digest"] == simulate(scenario, "--out", "whole")["digest"]
    sql = "SELECT round, seller, season, period, stock FROM seasons ORDER BY 1, 2"
    assert query("run", sql) == query("whole", sql)


def test_released_market_tells_todays_sellers_their_stock(start):
    old = build_release(SECOND_RELEASE)
    scenario = seasonal()
    scenario["sellers"][0] |= witness("program")
    cluster = Cluster(start, scenario)
    sellers = [
        cluster.seller("north"),
        cluster.seller("south", program=witness("client")["command"]),
    ]
    old_market(old, "serve", cluster.folder / "market.yaml", "--out", "run")
    for seat, each in enumerate(sellers):
        each.finish()
        assert_told_the_record(record_of("run"), seat, length=10)
