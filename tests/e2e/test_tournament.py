"""`market tournament`."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from support.product import market, write
from support.scenarios import duopoly

POLICIES = ["{name: fixed, price: 4.5}", "pml-glucb-tuned", "undercut"]


def tournament(*flags, out="cup"):
    markets = [write(duopoly(rounds=500), "a.json"), write(duopoly("logistic", 500), "b.json")]
    words = ["--policies", ",".join(POLICIES), "--seeds", 5, "--out", out, *flags]
    return market("tournament", *markets, *words).stdout


def test_standings_follow_from_the_games():
    results = json.loads(tournament("--json"))
    with open("cup/runs.csv", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert len({(row["scenario"], row["first"], row["second"]) for row in rows}) == 2 * 3 * 2
    assert results["standings"][0]["policy"] == "pml-glucb-tuned"
    means = []
    for standing in results["standings"]:
        own = [
            row
            for row in rows
            if row["first" if row["seller"] == "north" else "second"] == standing["policy"]
        ]
        by_seed = [
            np.mean([float(row["regret_share"]) for row in own if row["seed"] == str(seed)])
            for seed in range(1, 6)
        ]
        means.append(np.mean(by_seed))
        interval = stats.t.interval(0.95, 4, means[-1], stats.sem(by_seed))
        assert [standing["regret_share"][key] for key in ("low", "high")] == approx(interval)
        assert standing["wins"] + standing["draws"] + standing["losses"] == 4
    assert means == sorted(means)
    assert results["standings"][0]["against"][POLICIES[0]] == {"wins": 2, "draws": 0, "losses": 0}


def test_shards_merge_into_the_same_table():
    whole = tournament()
    for part in 1, 2:
        tournament("--shard", f"{part}/2", out=f"part{part}")
    assert (
        market("merge", "part1", "part2", "--out", "all").stdout.replace("in all", "in cup")
        == whole
    )


@pytest.mark.xdist_group("browser")
def test_page(browser):
    best = json.loads(tournament("--json"))["standings"][0]
    browser.open(Path("cup/report.html"))
    assert browser.charts()["regret_share"]["regret share"][0]["y"] == approx(
        100 * best["regret_share"]["mean"]
    )
    browser.assert_clean()


@pytest.mark.parametrize(("rank", "best"), [("revenue", 3), ("profit", 4.5)])
def test_any_number_of_seats_and_any_ranking(rank, best):
    """Each policy has two of the three seats in one game, and one in the other."""
    scenario = duopoly(rounds=10, north={"count": 2})
    scenario["defaults"] |= {"cost": 2.5}
    scenario["defaults"]["demand"] |= {"noise_sd": 0, "gamma": 0.2, "intercept": 13}
    policies = "{name: fixed, price: 3},{name: fixed, price: 4.5}"
    words = ["--policies", policies, "--seeds", 1, "--rank", rank, "--out", "cup", "--json"]
    first = json.loads(market("tournament", write(scenario), *words).stdout)["standings"][0]
    other = 7.5 - best
    demand = 13 - 2 * best + 0.2 * np.mean([best + other, 2 * other])
    assert first["policy"] == f"{{name: fixed, price: {best}}}"
    assert first["revenue"] == approx(10 * best * demand)
    assert first["profit"] == approx(10 * (best - 2.5) * demand)


def test_profit_is_set_against_the_nash_profit_of_each_round():
    """Two sellers of demand 10 - beta p + 0.8 q have the Nash price 10 / (2 beta - 0.8)."""
    scenario = duopoly(rounds=100)
    scenario["defaults"] |= {
        "changes": [{"at": 41, "beta": 3}, {"at": 81, "until": 100, "beta": 4}]
    }
    scenario["defaults"]["demand"]["noise_sd"] = 0
    policies = "{name: fixed, price: 2},{name: fixed, price: 2.5}"
    words = ["--policies", policies, "--seeds", 1, "--out", "cup", "--json"]
    standings = json.loads(market("tournament", write(scenario), *words).stdout)["standings"]
    beta = np.array([2] * 40 + [3] * 40 + [3 + k / 20 for k in range(1, 21)])
    at_nash = sum(beta * (10 / (2 * beta - 0.8)) ** 2)
    for standing in standings:
        own, rival = (2.5, 2) if "2.5" in standing["policy"] else (2, 2.5)
        profit = sum(own * (10 - beta * own + 0.8 * rival))
        assert standing["profit_over_nash"]["mean"] == approx(profit / at_nash)
