"""Policies that keep a table, against the same learning done in NumPy from the journal."""

import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support.cheapest import market_of, mean_demand
from support.product import EXAMPLES, column, market, simulate, write

GRID = np.arange(1.0, 6)


def played(settings, seller=None, rounds=400, **top_level):
    policy = {"name": "q-learning", "prices": 5, "learning_rate": 0.3, "discount": 0.8, **settings}
    scenario = market_of("segments", tick=1, rounds=rounds, price=[1, 5]) | top_level
    scenario["sellers"][1] |= {"policy": policy, **(seller or {})}
    simulate(scenario, "--out", "run")
    own, rival = (np.array(column("run", "price", name)) for name in "ba")
    return own, rival, (own - 0.43) * column("run", "demand", "b")


def table(name="b"):
    return pd.read_csv(io.StringIO(market("export", "run", "--table", name).stdout))


@pytest.mark.parametrize(
    ("settings", "reprice", "titles"),
    [
        ({}, {}, "a_1 b_1"),
        ({"state": "none"}, {}, ""),
        ({"state": "rivals", "memory": 3}, {}, "a_3 a_2 a_1"),
        ({"memory": 2, "delay": 3}, {}, "a_2 b_2 a_1 b_1"),
        ({"state": "rivals", "updates": "moves"}, {"every": 3, "offset": 2}, "a_1"),
        ({"updates": "moves"}, {"probability": 0.4}, "a_1 b_1"),
    ],
)
def test_table_is_what_the_updates_give(settings, reprice, titles):
    own, rival, profit = played(settings | {"initial": 7}, {"reprice": reprice})
    every, chance, delay = (
        reprice.get("every", 1),
        reprice.get("probability", 1),
        settings.get("delay", 0),
    )
    parts = [({"a": rival, "b": own}[title[0]], int(title[2]) + delay) for title in titles.split()]
    values = np.full((5,) * (len(parts) + 1), 7.0)

    def state(round):
        return tuple(int(prices[round - age]) - 1 for prices, age in parts)

    for round in range(settings.get("memory", 1) + delay, len(own) - every + 1):
        if round % every == reprice.get("offset", 0):
            action, ahead = int(own[round]) - 1, values[state(round + every)]
            later = chance * ahead.max() + (1 - chance) * ahead[action]
            target = profit[round : round + every] @ 0.8 ** np.arange(every) + 0.8**every * later
            values[state(round)][action] += 0.3 * (target - values[state(round)][action])
    got = table()
    assert list(got) == [*titles.split(), "price", "value", "is_best"]
    assert got["value"].to_numpy() == approx(values.ravel())
    assert (
        got["is_best"].tolist() == (values == values.max(axis=-1, keepdims=True)).ravel().tolist()
    )


@pytest.mark.parametrize(
    ("ties", "shares"), [("lowest", [0, 1, 0, 0, 0]), ("random", [0, 1 / 3, 0, 1 / 3, 1 / 3])]
)
def test_ties(ties, shares):
    frozen = {"learning_rate": 0, "exploration": 0, "initial": [0, 1, 0, 1, 1], "ties": ties}
    own, *_ = played(frozen, rounds=3000)
    assert [np.mean(own[1:] == price) for price in GRID] == approx(shares, abs=0.03)


def test_starting_values_by_mean_profit():
    played({"learning_rate": 0, "initial": "mean-profit", "state": "none", "rival_grid": [2, 4]})
    means = np.mean([mean_demand("segments", GRID, [rival]) for rival in (2, 3, 4)], axis=0)
    assert table()["value"].to_numpy() == approx((GRID - 0.43) * means / 0.2)


def test_starting_values_at_random():
    played({"learning_rate": 0, "initial_range": [10, 20], "memory": 2})
    values = table()["value"]
    assert values.is_unique
    assert values.quantile([0, 0.3, 1]).tolist() == approx([10, 13, 20], abs=0.3)


def test_rivals_grid_is_its_own_or_else_there_is_a_warning():
    costs = EXAMPLES / "calvano-costs.yaml"
    assert (
        "rival_grid" not in market("run", costs, "--virtual", "--rounds", 9, "--out", "run").stderr
    )
    assert np.unique(table("first")["second_1"]) == approx(np.linspace(1.052295, 1.687003, 15))
    lacking = ["--set", "sellers.*.policy.rival_grid=null", "--rounds", 9]
    for words in ["check"], ["sweep", "--seeds", 2, "--out", "s", "--vary", "closing_window=1,9"]:
        assert market(*words, costs, *lacking).stderr.count("rival_grid: [1.052295, 1.687003]") == 1
    stray = "sellers.first.policy.rival_grid={secund: [1, 2]}"
    assert "did you mean 'second'" in market("check", costs, "--set", stray, status=2).stderr


def test_bandit_plays_the_arm_of_the_highest_bound():
    scenario = market_of("segments", 1, tick=1, rounds=3000, price=[1, 5])
    simulate(scenario, "--out", "run")
    own = np.array(column("run", "price", "a"))
    profit = own * column("run", "demand", "a")
    assert sorted(own[:5]) == list(GRID)
    for round in range(5, 3000, 7):
        seen = [profit[:round][own[:round] == price] / np.ptp(profit[:round]) for price in GRID]
        doubts = [np.log(round) / len(each) for each in seen]
        bounds = [
            x.mean() + (d * min(x.var() + (2 * d) ** 0.5, 0.25)) ** 0.5
            for x, d in zip(seen, doubts, strict=True)
        ]
        assert bounds[int(own[round]) - 1] == approx(max(bounds))
    got = table("a")
    assert (
        got["price"][got["is_best"].idxmax()]
        == GRID[np.argmax(GRID * mean_demand("segments", GRID, []))]
    )


def test_seller_without_a_table_or_with_needless_updates_is_told():
    scenario = market_of("cheapest", policy="q-learning", reprice={"every": 2})
    scenario["sellers"][1]["policy"] = "fixed"
    assert "updates: moves" in market("run", write(scenario), "--virtual", "--out", "run").stderr
    assert "keeps none" in market("export", "run", "--table", "b", status=2).stderr
