"""Features in pairs, against truths that equal digests cannot show. Demand is linear and alike for
both sellers, so that every benchmark has a closed form."""

import itertools
import random

import numpy as np
import pytest
from pytest import approx

from support.product import simulate, sweep
from support.scenarios import duopoly
from support.witness import assert_told_the_record, record_of, witness

FEATURES = ["rise", "stock", "drift", "jump", "lag", "reprice", "forced", "clock", "noise"]
PAIRS = list(itertools.combinations(FEATURES, 2))
ROUNDS, WINDOW, COST = 120, 40, 0.5


class Market:
    def __init__(self, *features):
        draw = random.Random(" ".join(features))
        self.length = draw.randint(7, 50) if {"rise", "stock"} & {*features} else None
        self.rise = draw.choice([-0.5, 1, 2]) if "rise" in features else 0
        self.lag = draw.randint(1, 9) if "lag" in features else 0
        self.scenario = duopoly(rounds=ROUNDS, closing_window=WINDOW, seed=draw.randint(1, 999))
        self.intercepts = np.full(ROUNDS + 1, 10.0)
        keys = self.scenario["defaults"]
        keys |= {"cost": COST, "price_lag": self.lag, "changes": []}
        if self.length:
            self.scenario["seasons"] = {"length": self.length, "rise": self.rise}
        if "stock" in features:
            keys["stock"] = self.length * draw.choice([1, 3])
        if "drift" in features:
            at, until = draw.randint(50, 85), draw.randint(105, 110)
            keys["changes"].append({"at": at, "until": until, "intercept": 11})
            self.intercepts += np.clip((np.arange(ROUNDS + 1) - at + 1) / (until - at + 1), 0, 1)
        if "jump" in features:
            at = draw.randint(111, 114)
            keys["changes"].append({"at": at, "intercept": 11.5})
            self.intercepts[at:] = 11.5
        if "reprice" in features:
            keys["reprice"] = {"every": 2, "probability": 0.7}
        if "forced" in features:
            self.scenario["sellers"][1]["forced"] = [{"at": 30, "for": 3, "price": "best-response"}]
        if "clock" in features:
            self.scenario["timing"] = {"mode": "clock", "period": "10ms"}
            keys["link"] = {
                "model": draw.choice(["tcp", "messages"]),
                "latency": "8ms",
                "loss": 0.05,
            }
        if "noise" in features:
            keys["demand"] |= {"noise_sd": 4, "noise": draw.choice(["normal", "uniform"])}
            self.scenario["noise_correlation"] = 0.5

    def payoffs(self, rounds, own, rival):
        sizes = 1 + self.rise * (rounds % self.length) / (self.length - 1) if self.length else 1
        return sizes * (own - COST) * (self.intercepts[rounds] - 2 * own + 0.8 * rival)

    def hold_at(self, prices):
        for seller in self.scenario["sellers"]:
            seller["policy"] = "fixed"
            seller["forced"] = [{"at": t, "price": prices[t]} for t in range(1, ROUNDS + 1)]


@pytest.mark.parametrize("pair", PAIRS, ids="-".join)
def test_policy_is_told_what_is_recorded(pair):
    market = Market(*pair)
    market.scenario["sellers"][0] |= witness("program")
    simulate(market.scenario, "--out", "run")
    least = ROUNDS if "clock" in pair else None
    assert_told_the_record(record_of("run"), 0, market.lag, market.length, least=least)


@pytest.mark.parametrize("pair", PAIRS, ids="-".join)
def test_gain_is_0_at_each_rounds_nash_prices_and_1_at_monopoly(pair):
    market = Market(*pair)
    nash, monopoly = (market.intercepts + 2 * COST) / 3.2, market.intercepts / 2.4 + COST / 2
    market.scenario["defaults"]["price"] = [1, 6]
    closing = np.arange(ROUNDS + 1 - WINDOW, ROUNDS + 1)
    for prices, gain, field in (nash, 0, "nash_profit"), (monopoly, 1, "monopoly_profit"):
        market.hold_at(prices)
        summary = simulate(market.scenario)
        if "stock" in pair:
            assert summary["profit_gain"] is None
            assert "stock" in summary["undefined"]["profit_gain"]
            continue
        assert summary["profit_gain"] == approx(gain, abs=1e-7)
        expected = market.payoffs(closing, prices[closing], prices[closing]).mean()
        assert summary["sellers"][0][field] == approx(expected)


@pytest.mark.parametrize("pair", PAIRS, ids="-".join)
def test_deviation_that_can_only_lose_does_not_pay(pair):
    """The price 3 is below every round's best response, so one of 2.9 loses."""
    market = Market(*pair)
    market.scenario["defaults"] |= {"policy": "fixed", "start": 3}
    market.scenario["sellers"][0]["forced"] = [{"at": 100, "for": 2, "watch": 18, "price": 2.9}]
    summary = simulate(market.scenario, "--out", "run")
    if "stock" in pair:
        assert (summary["deviation_gain"], summary["deviation_pays"]) == (None, None)
        assert "state" in summary["undefined"]["deviation_gain"]
        return
    rounds, weights = np.arange(100, 118), 0.95 ** np.arange(18)
    prices = np.array([rows[0]["price"] for rows in record_of("run")[100:]])
    gain = (
        weights @ market.payoffs(rounds, prices, 3) / (weights @ market.payoffs(rounds, 3, 3)) - 1
    )
    assert (summary["deviation_gain"], summary["deviation_pays"]) == (approx(gain), 0)


@pytest.mark.parametrize("feature", [each for each in FEATURES if each != "stock"])
def test_no_policy_beats_the_fluid_bound_on_average(feature):
    """At the price 7, mean demand is below zero unless the rival is dear: it sells its noise."""
    scenario = Market("stock", feature).scenario
    scenario["defaults"] |= {"price": [1, 8]}
    scenario["defaults"]["demand"] |= {"noise_sd": 4}
    policies = "pml-planned,undercut,{name: fixed, price: 7},{name: fixed, price: 5.5}"
    cells = sweep(scenario, 30, "--rounds", 400, "--vary", f"sellers.north.policy={policies}")[
        "cells"
    ]
    for cell in cells:
        assert cell["sellers"][0]["regret_share"]["mean"] > 0
