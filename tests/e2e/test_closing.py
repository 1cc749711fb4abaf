"""Figures of the end of a run: closing means, the leader's prices, cycles and deviations."""

import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support.cheapest import market_of
from support.product import EXAMPLES, check, column, market, query, run, simulate, sweep, write
from support.scenarios import duopoly

DEVIATION = {"at": "settled", "price": "best-response", "watch": 12}


def test_closing_means_and_time_as_the_cheapest():
    summary = simulate(
        market_of("segments", 3, rounds=500) | {"closing_window": 70}, "--out", "run"
    )
    prices = np.array([column("run", "price", name)[1:] for name in "abc"])
    is_lowest = prices == prices.min(axis=0)
    assert summary["closing_lowest_price"] == approx(prices.min(axis=0)[-70:].mean())
    for seat, seller in enumerate(summary["sellers"]):
        assert seller["closing_price"] == approx(prices[seat, -70:].mean())
        assert seller["closing_profit"] == approx(
            np.mean(column("run", "profit", seller["name"])[-70:])
        )
        assert seller["cheapest_share"] == approx((is_lowest[seat] / is_lowest.sum(axis=0)).mean())


def test_leader_is_the_slowest_and_allows_for_its_followers():
    got = check(EXAMPLES / "brown-mackay.yaml")
    assert (got["leader"], got["leader_follower"]) == ("slow", [1.5, 1.25])
    assert [each["leader_follower_profit"] for each in got["sellers"]] == [1.125, 1.5625]
    # Two followers answer p with (10 + 0.8 p) / 3.2, which leaves the leader 15 - 1.6 p.
    got = check(duopoly(north={"count": 2}, south={"price_lag": 3}))
    assert (got["leader"], got["leader_follower"]) == (
        "south",
        approx([4.296875, 4.296875, 4.6875]),
    )


def test_cycles_are_told_from_noise_and_from_rest():
    locked = simulate(EXAMPLES / "price-cycle.yaml")
    assert [locked["cycle_length"], locked["cycle_depth"]] == approx([2, 2.2], abs=0.1)
    assert simulate(duopoly(), "--policy", "fixed")["cycle_length"] == 1
    for rounds in 300, 5000:
        (cell,) = sweep(duopoly(rounds=rounds), 24)["cells"]
        assert cell["cycle_length"]["runs"] == 0


def test_answer_to_a_deviation_at_a_given_round():
    scenario = market_of("cheapest", policy={"name": "undercut", "by": 0}, start=4)
    scenario["sellers"][0]["forced"] = [{"at": 50, "for": 2, "price": 3, "watch": 5}]
    summary = simulate(scenario)
    assert (summary["rounds"], summary["finished"], summary["cycle_length"]) == (54, True, 1)
    assert [each["deviation_prices"] for each in summary["sellers"]] == [
        [4, 3, 3, 3, 3, 3],
        [4, 4, 3, 3, 3, 3],
    ]
    assert summary["sellers"][0]["closing_price"] == 4
    weights = 0.95 ** np.arange(5)
    gain = weights @ [21, 10.5, 10.5, 10.5, 10.5] / (12 * weights.sum()) - 1
    assert [summary[f"deviation_{each}"] for each in ("response", "gain", "pays")] == approx(
        [-0.25, gain, 1]
    )


def settling():
    policy = {"name": "q-learning", "prices": 5, "exploration_decay": 0.01}
    scenario = market_of("cheapest", rounds=10**5, price=[2, 6], policy=policy) | {
        "stop_when_settled": 300
    }
    scenario["sellers"][1]["forced"] = [DEVIATION | {"for": 2}]
    return scenario


def test_deviation_comes_when_each_run_has_settled_and_a_sweep_averages_it():
    scenario = settling()
    singles = [simulate(scenario, "--seed", seed) for seed in range(1, 9)]
    assert len({each["rounds"] for each in singles}) > 1
    assert run(scenario)["digest"] == singles[0]["digest"]
    assert (
        singles[0]["rounds"] == simulate(scenario, "--set", "sellers.b.forced=null")["rounds"] + 11
    )
    (cell,) = sweep(scenario, 8, "--jobs", 1, out="s")["cells"]
    assert pd.read_csv("s/runs.csv")["digest"][::2].tolist() == [each["digest"] for each in singles]
    paths = [each["sellers"][0]["deviation_prices"] for each in singles]
    assert [step["mean"] for step in cell["sellers"][0]["deviation_prices"]] == approx(
        np.mean(paths, axis=0)
    )
    lowest = [each["closing_lowest_price"] for each in singles]
    assert cell["closing_lowest_price_quartiles"] == approx(np.percentile(lowest, [25, 50, 75]))


@pytest.mark.parametrize("lost", [12, 11, 4])
def test_run_resumes_within_its_deviation(lost):
    whole = simulate(settling(), "--out", "run")
    with closing(sqlite3.connect("run/run.db")) as journal, journal:
        journal.execute("DELETE FROM plays WHERE id > (SELECT max(id) FROM plays) - ?", [2 * lost])
        journal.execute("UPDATE run SET finished = 0")
    assert simulate(settling(), "--out", "run")["digest"] == whole["digest"]
    assert query("run", "SELECT sum(forced) FROM rounds") == [(2,)]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("stop_when_settled=null", "such as stop_when_settled"),
        ("sellers.a.forced=[{at: 9, price: 3, watch: 4}]", "one deviation"),
        ("sellers.b.forced=[{at: 99999, price: 3, watch: 4}]", "from round 2 to 99996"),
        ("sellers.b.forced=[{at: 9, for: 4, price: 3, watch: 4}]", "above 'for'"),
    ],
)
def test_deviation_that_cannot_be_watched_is_refused(change, words):
    assert words in market("check", write(settling()), "--set", change, status=2).stderr
