"""A market model that is added to the table, tests/models/tides.c, reaches every kind of seller."""

import json
import os
import struct
import sys

import numpy as np
import pytest
from pytest import approx

from support import cluster, product
from support.cluster import Cluster, kill, summary_of
from support.product import (
    BUILD,
    ROOT,
    call,
    market,
    needs_plain_build,
    query,
    run,
    simulate,
    write,
)
from support.scenarios import duopoly
from support.wire import Peer
from support.witness import assert_told_the_record, record_of, witness

EXTENDED = BUILD / "tests" / "extended"
LOSSY = {"latency": "2ms", "jitter": "2ms", "loss": 0.2}


@pytest.fixture(autouse=True)
def with_the_model(monkeypatch):
    for module in product, cluster:
        monkeypatch.setattr(module, "MARKET", str(EXTENDED / "bin" / "market"))


def tides(rounds=40, **keys):
    return duopoly(rounds=rounds, model={"name": "tides", "height": 2}, **keys)


def test_export_has_the_signals_that_demand_follows():
    scenario = tides()
    scenario["defaults"]["demand"]["noise_sd"] = 0
    summary = simulate(scenario, "--out", "run")
    regulars = [0, 0]
    for round, rows in enumerate(record_of("run")):
        intercepts = [10 + rows[0]["tide"] + rows[0]["mood"] + each for each in regulars]
        for i, row in enumerate(rows):
            level = intercepts[i] + 0.8 * rows[1 - i]["price"]
            regulars[i] = regulars[i] / 2 + row["demand"] / 10
            assert [row["demand"], row["regulars"]] == approx(
                [level - 2 * row["price"], regulars[i]]
            )
            assert row["best_response"] == approx(level / 4)
            assert row["regret"] == approx(
                2 * (row["price"] - level / 4) ** 2 * (round > 0), abs=1e-9
            )
    assert query("run", "SELECT max(tide) FROM signals")[0][0] == approx(2, abs=0.3)
    assert summary["nash"] == approx(np.linalg.solve([[4, -0.8], [-0.8, 4]], intercepts))


@pytest.mark.parametrize("lag", [0, 3])
@pytest.mark.parametrize(
    ("play", "kinds", "link"),
    [
        (simulate, ("program", "class"), None),
        (simulate, ("class", "program"), LOSSY),
        (run, ("program", "client"), None),
        (run, ("client", "class"), LOSSY),
    ],
)
def test_sellers_are_told_the_record(play, kinds, link, lag):
    keys = {"price_lag": lag, "link": link, "stock": 50}
    north, south = (witness(kind) | keys for kind in kinds)
    play(tides(north=north, south=south, seasons={"length": 9}), "--out", "run")
    for seat in 0, 1:
        assert_told_the_record(record_of("run"), seat, lag, 9, more=True)


@pytest.mark.parametrize(("rounds", "lag"), [(300, 0), (300, 4), (3000, 1500)])
def test_market_and_sellers_resume(start, rounds, lag):
    """The longest lag spans more than a page of history."""
    keys = {"price_lag": lag, "think": "1ms"}
    scenario = tides(rounds, north=witness("program") | keys, south=keys)
    game = Cluster(start, scenario)
    client = {"program": witness("client")["command"]}
    processes = [game.serve(), game.seller("north"), game.seller("south", **client)]
    game.wait_for_rounds(rounds * 0.6)
    for each in processes:
        kill(each)
    processes = [game.serve(), game.seller("north"), game.seller("south", **client)]
    digest = summary_of(processes[0])["digest"]
    for seat in 0, 1:
        processes[1 + seat].finish()
        assert_told_the_record(record_of(game.out), seat, lag, more=True)
    scenario["sellers"][1] |= witness("program")
    assert digest == simulate(scenario)["digest"]


def test_built_in_sellers_play_one_run_by_every_driver():
    scenario = tides(
        north={"stock": 40, "knows": "nothing"},
        south={"policy": "undercut", "price_lag": 2},
        seasons={"length": 9},
    )
    digest = run(scenario, "--out", "run")["digest"]
    assert simulate(scenario)["digest"] == digest
    assert json.loads(market("replay", "run", "--json").stdout)["digest"] == digest


def test_no_frame_holds_a_hidden_signal_or_a_rivals_own(start):
    game = Cluster(start, tides())
    process = game.listening()
    game.seller("south")
    with Peer(game.file("north")) as peer:
        assert [each.name for each in peer.join().status.signals] == ["regulars", "tide"]
        peer.subscribe()
        for round in range(30):
            peer.send(round, price={"value": 2})
            peer.expect("outcome")
        peer.send(0, catch_up={})
        peer.expect("history")
        peer.play(lambda _: 2, first=30)
    process.finish()
    heard = b"".join(peer.frames)
    for own, rival in record_of(game.out):
        found = [
            struct.pack("<d", it) in heard
            for it in (own["tide"], own["regulars"], own["mood"], rival["regulars"])
        ]
        assert found == [True, True, False, False]


@needs_plain_build
def test_the_package_has_them_in_runs_and_environments():
    scenario = tides(north=witness("class"), south={"policy": "undercut"})
    script = f"""
import bertrand, json, sys
scenario = {str(write(scenario))!r}
rounds = bertrand.run(scenario, progress=False).rounds
env = bertrand.make_env(scenario, "north")
seen = [env.reset(seed=1)[0]] + [env.step(2 + t % 7 / 4)[0] for t in range(40)]
assert all(each in env.observation_space for each in seen)
columns = rounds[["regulars", "mood", "tide"]].values.tolist()
json.dump([columns, [it.tolist() for it in seen]], sys.stdout)
"""
    simulate(scenario, "--out", "run")
    places = {"BERTRAND_BUILD": str(EXTENDED), "PYTHONPATH": str(ROOT / "market" / "python")}
    columns, seen = json.loads(call(sys.executable, "-c", script, env=os.environ | places).stdout)
    record = record_of("run")
    assert_told_the_record(record, 0, more=True)
    assert columns == [[it["regulars"], it["mood"], it["tide"]] for rows in record for it in rows]
    assert np.array(seen)[:, 3].tolist() == [0] + [rows[0]["regulars"] for rows in record[:-1]]
    assert np.array(seen)[:, 4].tolist() == [rows[0]["tide"] for rows in record]


@pytest.mark.parametrize(
    ("model", "cause"),
    [("tide", "tides"), ({"name": "tides", "heigth": 1}, "height"), ([], "name")],
)
def test_bad_keys(model, cause):
    assert cause in market("check", write(duopoly(model=model)), status=2).stderr
