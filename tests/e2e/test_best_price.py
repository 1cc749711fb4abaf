"""The best price of `seller advise`, its interval, and what is said with it."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, special

from support.product import DATA, advice, fit, seller, shared
from support.stores import COST, FLAGS, saved, stores

SALES = DATA / "sales"
NORTH = ["--for", "north", "--family", "poisson"]


def alone(prices, demands, *flags, family="poisson"):
    path = saved(pd.DataFrame({"price": prices, "demand": demands}))
    return advice(path, "--family", family, *flags)


def test_best_price_comes_first_and_the_policys_is_explained():
    words = SALES / "ceiling.yaml", SALES / "ceiling.csv"
    text = seller("advise", *words).stdout
    assert text.startswith("Best price for north: 0.69")
    assert "explores" in text
    got = advice(*words)
    assert (got["price"], got["latest_round"]) == (0.97, "61")
    assert got["interval"][0] < got["best_price"] == approx(0.7, abs=0.005)


def test_counts_give_cost_plus_one_over_beta():
    path = saved(stores())
    north = fit(path, *FLAGS)["north"]
    got = advice(path, *NORTH, *FLAGS, "--cost", COST)
    assert got["best_price"] == got["price"] == approx(COST - 1 / north["theta"][0])
    assert got["interval"] == approx(COST + 1 / np.array(north["beta_interval"][::-1]))
    assert (got["policy"], got["experiment"], got["notes"]) == ("pml-planned", None, [])


@pytest.mark.parametrize(("family", "link"), [("linear", lambda u: u), ("logistic", special.expit)])
def test_next_round_moves_the_best_price(family, link):
    frame = stores(count=8)
    frame["units"] /= frame["units"].max() if family == "logistic" else 1
    north = fit(saved(frame), *FLAGS, family=family)["north"]
    promo = north["controls"]["promo"]
    level = north["intercept"] + 2.4 * north["theta"][1] + promo["effect"] * (1 - promo["mean"])
    best = optimize.minimize_scalar(
        lambda p: (1 - p) * link(level + north["theta"][0] * p), bounds=(1, 5)
    )
    flags = ["--cost", 1, "--range", "1,5", "--next", "promo=1,south=2.4", "--family", family]
    assert advice("sales.csv", "--for", "north", *FLAGS, *flags)["best_price"] == approx(
        best.x, abs=1e-4
    )


@pytest.mark.long
def test_interval_covers_the_best_price_of_linear_demand_from_few_rounds():
    rng = np.random.default_rng(1)
    covered = []
    for _ in range(500):
        prices = rng.uniform(2, 4, 30).round(2)
        demands = 100 - 20 * prices + rng.normal(0, 3 * prices)
        low, high = alone(prices, demands, "--cost", 1, "--range", "1,9", family="linear")[
            "interval"
        ]
        covered.append(low < 3 < high)
    assert np.mean(covered) == approx(0.95, abs=0.03)


def test_limits_of_the_advice_are_said():
    got = advice(SALES / "base.csv", *NORTH)
    assert (got["best_price"], got["interval"], got["range_binds"]) == (1.49, [1.49, 1.49], True)
    assert "the range binds" in got["notes"][0]
    assert "cost is taken as 0" in got["notes"][1]
    assert "has been tried" in advice(SALES / "base.csv", *NORTH, "--range", "0.5,3")["notes"][0]
    table = seller("advise", SALES / "base.csv", "--family", "poisson").stdout
    assert table.count("the range binds") == 2


@pytest.mark.parametrize(
    ("prices", "demands", "words"),
    [
        ([2] * 9, range(50, 59), "never changed"),
        ([1.9, 2], [50, 40], "needs 3"),
        ([1, 3, 1, 3, 2], [40, 60, 42, 57, 50], "does not fall"),
        ([1.9, 2.1, 1.9, 2.1, 2], [60, 42, 46, 48, 50], "anywhere from"),
    ],
)
def test_data_that_cannot_tell_say_so_and_call_for_an_experiment(prices, demands, words):
    got = alone(prices, demands, "--range", "1,3", "--cost", 0.5)
    assert not got["can_tell"]
    assert words in got["notes"][0]
    assert got["interval"][1] == 3
    assert got["price"] == got["experiment"]["price"] != got["best_price"]


def test_experiment_brings_the_movement_of_price_to_what_the_horizon_repays():
    """J* = m s sqrt(T) / |R''|, as in docs/learners.md."""
    prices = np.tile([2.9, 3.1], 100)
    demands = 100 - 20 * prices + np.tile([5, 5, -5, -5], 50)
    flags = ["--cost", 1, "--range", "1,5", "--horizon"]
    got = alone(prices, demands, *flags, 10000, family="linear")
    plan = got["experiment"]
    added = plan["rounds"] * (plan["price"] - got["best_price"]) ** 2
    assert added + 200 * 0.1**2 == approx(2 * 5 * 100 / 40, rel=0.02)
    assert plan["saving"] > plan["cost"] == approx(20 * added / (10000 * 80))
    assert alone(prices, demands, *flags, 50, family="linear")["experiment"] is None


@pytest.mark.long
def test_weekly_advice_on_tuna_loses_little():
    frame = pd.read_csv(shared("tuna.csv"))
    losses = []
    for i, (name, truth) in enumerate(fit(shared("tuna.csv")).items()):
        beta, cost, (low, high) = -truth["theta"][i], truth["cost"], truth["price"]
        flags = ["--for", name, "--family", "poisson", "--range", f"{low},{high}"]
        lines = shared("tuna.csv").read_text().splitlines(keepends=True)
        prices = [np.clip(cost + 1 / beta, low, high)]
        for week in range(50, len(frame)):
            with open("sales.csv", "w") as file:
                file.writelines(lines[: week + 1])
            prices.append(advice("sales.csv", *flags)["best_price"])
        profits = (np.array(prices) - cost) * np.exp(-beta * np.array(prices))
        losses.append(1 - profits[1:].mean() / profits[0])
    print(np.round(losses, 4), np.mean(losses))
    assert np.mean(losses) <= 0.025
