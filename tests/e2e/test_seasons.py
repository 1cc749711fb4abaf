"""Seasons and stock: the rules, the yardstick, and a learner against the dynamic programme."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from support.cheapest import mean_demand
from support.cluster import Cluster, summary_of
from support.policies import program_policy, python_policy
from support.product import EXAMPLES, market, query, run, simulate, sweep, write
from support.scenarios import POLICIES, duopoly
from support.seasons import by_round, seasonal

FAMILIES = ["linear", "poisson", "segments", "cheapest"]


def at_prices(scenario, *prices):
    for seller, price in zip(scenario["sellers"], prices, strict=True):
        seller["policy"] = {"name": "fixed", "price": price}
        seller["start"] = price
    return scenario


@pytest.mark.parametrize("family", FAMILIES)
def test_sales_never_pass_the_stock(family):
    scenario = seasonal(family, 399)
    simulate(at_prices(scenario, 2, 2.5), "--out", "run")
    sales, left, season, period = by_round("run", "demand", "stock", "season", "period")
    stock = scenario["defaults"]["stock"]
    sold = sales.reshape(40, 10, 2).cumsum(axis=1)
    assert sold.max() == approx(stock)
    assert left.min() == 0
    assert left == approx(stock - sold.reshape(-1, 2), abs=1e-9)
    assert list(10 * (season[:, 0] - 1) + period[:, 0] - 1) == list(range(400))
    stored = query("run", "SELECT stock FROM seasons WHERE seller IN ('a', 'north') ORDER BY round")
    assert np.ravel(stored) == approx(left[:, 0], abs=1e-9)


def test_demand_rises_and_a_sold_out_price_counts_as_the_top():
    scenario = at_prices(seasonal("linear", 9), 2, 3)
    scenario["defaults"]["demand"]["noise_sd"] = 0
    scenario["sellers"][0]["stock"], scenario["sellers"][1]["stock"] = 20, 1000
    simulate(scenario, "--out", "run")
    (sales,) = by_round("run", "demand")
    size = 1 + np.arange(10) / 9
    first, second = 8.4 * size[:2]
    assert sales[:, 0] == approx([first, second, 20 - first - second] + [0] * 7)
    assert sales[:, 1] == approx(size * (10 - 2 * 3 + 0.8 * np.array([2] * 3 + [5] * 7)))


@pytest.mark.parametrize("family", ["segments", "cheapest"])
def test_buyers_of_a_sold_out_seller_go_elsewhere(family):
    scenario = at_prices(seasonal(family, 3999, 100, 0), 2, 4)
    scenario["sellers"][1]["stock"] = 10**6
    simulate(scenario, "--out", "run")
    sales, left, period = by_round("run", "demand", "stock", "period")
    alone = sales[1:, 1][(left[:-1, 0] == 0) & (period[1:, 0] > 1)]
    assert len(alone) > 3000
    assert alone.mean() == approx(mean_demand(family, 4, []), abs=4 * stats.sem(alone) + 1e-9)


@pytest.mark.parametrize("family", ["segments", "cheapest"])
def test_regret_is_against_the_fluid_bound(family):
    """The bound is a linear programme over mixtures of prices, one mixture for each period."""
    scenario = seasonal(family, 29)
    scenario["sellers"][1]["stock"] = 25
    simulate(scenario, "--out", "run")
    prices, left, regret, profit = by_round("run", "price", "stock", "regret", "profit")
    grid = np.arange(10, 401) / 20
    for rounds in np.arange(10, 30).reshape(2, 10):
        rivals = [[prices[t, 0]] if t % 10 == 0 or left[t - 1, 0] else [] for t in rounds]
        sales = np.ravel([(1 + k / 9) * mean_demand(family, grid, rivals[k]) for k in range(10)])
        limits = np.vstack([sales, np.kron(np.eye(10), np.ones(len(grid)))])
        best = optimize.linprog(-np.tile(grid - 0.43, 10) * sales, limits, [25] + [1] * 10)
        assert regret[rounds, 1].sum() + profit[rounds, 1].sum() == approx(-best.fun, rel=1e-5)


def optimum(means, prices, stock, cost):
    """The dynamic programme for Poisson demand, with `means` by period and price."""
    value, units = np.zeros(stock + 1), np.arange(stock + 1)
    for mean in means[::-1]:
        chance = stats.poisson.pmf(units, mean[:, None])
        sales = np.cumsum(stats.poisson.sf(units - 1, mean[:, None]), axis=1) - 1
        later = np.array([np.convolve(each, value)[: stock + 1] for each in chance])
        value = ((prices[:, None] - cost) * sales + later).max(axis=0)
    return value[stock]


@pytest.mark.parametrize(
    ("intercept", "beta", "cost", "stock", "length", "rise", "top"),
    [
        (2.5, 0.05, 0, 80, 100, 1, 150),
        pytest.param(1, 0.04, 0, 10, 30, 0, 150, marks=pytest.mark.long),
        pytest.param(4, 0.08, 10, 60, 20, 2, 150, marks=pytest.mark.long),
        pytest.param(1, 0.03, 5, 200, 50, 0.5, 150, marks=pytest.mark.long),
        pytest.param(2, 0.06, 3, 40, 50, 1, 999, marks=pytest.mark.long),
    ],
)
def test_a_lone_seller_against_the_dynamic_programme(
    intercept, beta, cost, stock, length, rise, top
):
    prices = np.linspace(1, 150, 597)
    means = np.outer(1 + rise * np.arange(length) / (length - 1), np.exp(intercept - beta * prices))
    best = 100 * optimum(means, prices, stock, cost)
    seller = {
        "name": "lone",
        "price": [1, top],
        "cost": cost,
        "stock": stock,
        "policy": "pml-planned",
    }
    seller["demand"] = {"family": "poisson", "intercept": intercept, "beta": beta}
    for knows, share in ({"beta": [beta, beta]}, 0.98), ("nothing", 0.95):
        scenario = {
            "rounds": 100 * length - 1,
            "seasons": {"length": length, "rise": rise},
            "sellers": [seller | {"knows": knows}],
        }
        profit = sweep(scenario, 8 if length < 100 else 2)["cells"][0]["sellers"][0]["profit"][
            "mean"
        ]
        assert share < profit / best < 1.01


@pytest.mark.parametrize("family", ["poisson", "segments"])
def test_every_driver_plays_the_same_run(family):
    scenario = seasonal(family)
    scenario["sellers"][0]["policy"] = "pml-planned"
    scenario["sellers"][1]["policy"] = {"name": "fixed", "price": 2}
    digest = simulate(scenario)["digest"]
    assert run(scenario)["digest"] == digest
    sweep(scenario, 1, out="sweep")
    assert digest in Path("sweep/runs.csv").read_text()


def test_a_market_and_a_seller_resume_within_a_season(start):
    scenario = seasonal(rounds=599, length=25)
    scenario["sellers"][0] |= {"policy": "pml-planned", "think": "2ms"}
    scenario["sellers"][1]["policy"] = python_policy(
        "return 1 + self.season.sold_out[0] + 3 / (1 + self.season.stock)"
    )
    digest = simulate(scenario)["digest"]
    cluster = Cluster(start, scenario)
    for is_last in False, True:
        processes = [cluster.serve(), cluster.seller("north"), cluster.seller("south")]
        cluster.wait_for_rounds(60)
        for each in [] if is_last else processes:
            each.kill()
            each.wait()
    assert summary_of(processes[0])["digest"] == digest


def test_a_program_is_told_its_stock():
    scenario = seasonal()
    scenario["sellers"][1]["policy"] = program_policy(
        "print(json.dumps(event), file=open('told', 'a'))"
    )
    simulate(scenario, "--out", "run")
    (left,) = by_round("run", "stock")
    told = [json.loads(line) for line in Path("told").read_text().splitlines()]
    assert [each["stock"] for each in told] == [left[t - 1, 1] if t % 10 else 12 for t in range(60)]


@pytest.mark.parametrize(
    ("top", "seller", "words"),
    [
        ({}, {"stock": 5}, "stock is for one season"),
        ({"seasons": {"rise": 1}}, {}, "needs the key 'length'"),
        ({"seasons": {"length": 0}}, {}, "length"),
        ({"seasons": {"length": 5}}, {"stock": -1}, "stock"),
    ],
)
def test_bad_keys(top, seller, words):
    assert words in market("check", write(duopoly(north=seller, **top)), status=2).stderr


@pytest.mark.parametrize(("stock", "first"), [(None, "1-10"), (600, "1-100")])
def test_only_stock_makes_the_first_stage_wait_for_a_season(stock, first):
    scenario = duopoly(rounds=1000, seasons={"length": 50})
    scenario["defaults"]["stock"] = stock
    lines = market("run", write(scenario), "--virtual").stdout.splitlines()
    assert ["rounds", first] in [line.split()[:2] for line in lines]


@pytest.mark.xdist_group("browser")
def test_report_of_the_example(browser):
    simulate(EXAMPLES / "seasons.yaml", "--rounds", 499, "--out", "run")
    browser.open(Path("run/report.html"))
    (left,) = by_round("run", "stock")
    drawn = [point["y"] for point in browser.charts()["season-stock"]["north"]]
    assert drawn == approx(left[:, 0].reshape(5, 100).mean(axis=0))
    browser.assert_clean()


@pytest.mark.parametrize(
    "noise", [{}, {"noise": "uniform"}, {"noise_slope": 0.3}, {"noise_sd": 0.2}]
)
def test_fluid_bound_counts_the_noise_that_is_sold(noise):
    demand = {"family": "linear", "intercept": 10, "beta": 2, "noise_sd": 3} | noise
    seller = {"name": "a", "price": [1, 10], "stock": 6, "demand": demand, "policy": "fixed"}
    simulate(
        {"rounds": 19, "seasons": {"length": 10, "rise": 1}, "sellers": [seller]}, "--out", "run"
    )
    regret, profit = by_round("run", "regret", "profit")
    grid, levels = np.linspace(1, 10, 901), (np.arange(4000) + 0.5) / 4000
    shocks = (levels - 0.5) * 12**0.5 if "noise" in noise else stats.norm.ppf(levels)
    spread = np.outer(demand["noise_sd"] + demand.get("noise_slope", 0) * grid, shocks)
    sales = [
        np.maximum((1 + k / 9) * (10 - 2 * grid)[:, None] + spread, 0).mean(1) for k in range(10)
    ]
    limits = np.vstack([np.ravel(sales), np.kron(np.eye(10), np.ones(len(grid)))])
    best = optimize.linprog(-np.tile(grid, 10) * np.ravel(sales), limits, [6] + [1] * 10)
    assert regret[10:].sum() + profit[10:].sum() == approx(-best.fun, rel=1e-3)


def test_forced_best_response_allows_for_a_rival_that_is_sold_out():
    forced = [{"at": 5, "price": "best-response"}]
    scenario = duopoly(
        rounds=9, north={"forced": forced}, south={"stock": 1}, seasons={"length": 10}
    )
    simulate(scenario, "--out", "run")
    assert by_round("run", "price")[0][5, 0] == approx((10 + 0.8 * 5) / 4)


@pytest.mark.parametrize("policy", POLICIES)
def test_warning_names_every_learner_that_ignores_stock(policy):
    log = market("check", write(seasonal("linear")), "--policy", policy).stderr
    assert ("no account of stock" in log) == (policy not in ("pml-planned", "undercut", "fixed"))


@pytest.mark.parametrize(("top", "warns"), [(100, True), (4, False)])
def test_warning_where_a_sold_out_seller_hands_over_more_than_it_sold(top, warns):
    scenario = seasonal()
    scenario["defaults"] |= {"price": [0, top], "knows": "nothing"}
    scenario["defaults"]["demand"] |= {"intercept": 2, "beta": 0.5, "gamma": 0.2}
    assert ("top of its range" in market("check", write(scenario)).stderr) == warns
