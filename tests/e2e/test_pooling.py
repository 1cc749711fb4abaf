"""Many markets in one sweep, slopes and warnings, against pandas and statsmodels."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from statsmodels.stats.weightstats import DescrStatsW

from support.product import check, market, sweep, write
from support.scenarios import duopoly

GRID = ["--vary", "rounds=100,3e2,1000", "--vary", "policy=thompson,explore-then-commit"]


def shops(intercept=10, count=2, **top_level):
    demand = {"family": "linear", "intercept": intercept, "beta": 2, "gamma_total": 0.8}
    return {
        "sellers": [{"name": "s", "count": count, "price": [1, 5], "demand": demand}]
    } | top_level


def markets(count=4):
    return [write(shops(8 + k, 2 + k % 2, seed=100 * k), f"m{k}.json") for k in range(count)]


def interval(values):
    return [np.mean(values), *DescrStatsW(values).tconfint_mean()]


def regrets(folder):
    runs = pd.read_csv(f"{folder}/runs.csv").rename(columns={"sellers.*.policy": "played"})
    keys = [key for key in ("scenario", "played", "rounds", "replicate") if key in runs]
    return runs, runs.groupby(keys)["regret"].sum()


def slope_of(means):
    return sm.OLS(np.log(means.to_numpy()), sm.add_constant(np.log(means.index))).fit().params[1]


@pytest.mark.parametrize("count", [1, 2, 7])
def test_gamma_total_is_shared_among_the_rivals(count):
    assert check(shops(count=count))["nash"] == approx([10 / (4 - 0.8 * (count > 1))] * count)


def test_gamma_and_its_total_exclude_each_other():
    flags = ["--set", "sellers.*.demand.gamma_total=1"]
    assert "gamma: null" in market("check", write(duopoly()), *flags, status=2).stderr


def test_pooled_means_intervals_and_slopes():
    results = sweep(markets(), 3, "--pool", *GRID, out="s")
    runs, totals = regrets("s")
    by_market = totals.groupby(["played", "rounds", "scenario"]).mean()
    pooled = pd.read_csv("s/pooled.csv").fillna({"seller": ""})
    pooled = pooled.set_index(["sellers.*.policy", "rounds", "seller", "figure"])
    for (policy, rounds), means in by_market.groupby(["played", "rounds"]):
        row = pooled.loc[policy, rounds, "", "regret"]
        assert row[["mean", "low", "high", "markets"]].tolist() == approx([*interval(means), 4])
        third = runs.query("played == @policy and rounds == @rounds and seller == 's3'")
        row = pooled.loc[policy, rounds, "s3", "regret_share"]
        expected = interval(third.groupby("scenario")["regret_share"].mean())
        assert row[["mean", "low", "high", "markets"]].tolist() == approx([*expected, 2])
    slopes = [
        it for it in results["pooled"]["slopes"] if (it["seller"], it["figure"]) == (None, "regret")
    ]
    assert len(slopes) == 2
    for slope in slopes:
        own = by_market[slope["settings"]["sellers.*.policy"]].unstack()
        expected = interval([slope_of(own[name]) for name in own])
        assert [slope["slope"], slope["low"], slope["high"]] == approx(expected)
    merged = json.loads(market("merge", "s", "--out", "again", "--json").stdout)
    assert merged["pooled"] == results["pooled"]


def test_slope_over_seeds_and_its_interval_against_the_jackknife():
    sweep(shops(), 200, *GRID, out="s")
    slopes = pd.read_csv("s/slopes.csv").query("seller.isna() and figure == 'regret'")
    assert len(slopes) == 2
    for policy, row in slopes.set_index("sellers.*.policy").iterrows():
        table = regrets("s")[1][policy].unstack()
        left_out = [slope_of(table.drop(columns=seed).mean(axis=1)) for seed in table]
        assert row["slope"] == approx(slope_of(table.mean(axis=1)))
        assert row["high"] - row["slope"] == approx(1.972 * np.std(left_out) * 199**0.5, rel=0.05)


def test_regret_of_a_fixed_price_has_the_slope_1_over_rounds_and_sellers():
    scenario = shops(defaults={"policy": "fixed", "start": 2})
    words = [
        write(scenario),
        "--seeds",
        2,
        "--vary",
        "rounds=10,100",
        "--vary",
        "sellers.s.count=2,4,8",
    ]
    printed = market("sweep", *words, "--out", "s").stdout
    assert "slope of log regret on log sellers.s.count" in printed
    slopes = pd.read_csv("s/slopes.csv")
    assert slopes[slopes["seller"].isna()]["slope"].tolist() == approx([1] * 10)
    assert slopes.query("seller == 's1' and over != 'rounds'")["slope"].tolist() == approx([0, 0])


def test_markets_that_cannot_be_pooled_say_why():
    words = ["--pool", "--seeds", 1, "--out", "s"]
    assert "two or more" in market("sweep", write(shops()), *words, status=2).stderr
    files = [write(shops(rounds=rounds), f"t{rounds}.json") for rounds in (10, 20)]
    assert "t10 has 10 rounds and t20 has 20" in market("sweep", *files, *words, status=2).stderr
    assert not Path("s").exists()
    market("sweep", *files, *words, "--rounds", 10)


@pytest.mark.parametrize(
    ("vary", "cells", "words"),
    [
        ("sellers.north.demand.beta=2,3.5", [1], "beta is 3.5, outside [1, 3]"),
        ("sellers.*.price=[1, 5],[1, 3],[1, 2]", [1, 2], "north at the ceiling, 3"),
    ],
)
def test_warnings_name_the_cells_and_the_cause(browser, vary, cells, words):
    result = market("sweep", write(duopoly()), "--seeds", 2, "--vary", vary, "--out", "s", "--json")
    (warning,) = json.loads(result.stdout)["warnings"]
    assert warning["cells"] == cells
    assert words in warning["text"] and vary.partition("=")[0] in warning["text"]
    assert warning["text"] in " ".join(result.stderr.split())
    browser.open(Path("s/report.html"))
    assert warning["text"][1:] in browser.text()


def test_report_of_pooled_markets_has_the_slopes(browser):
    pooled = sweep(markets(), 3, "--pool", *GRID, out="s")["pooled"]
    browser.open(Path("s/report.html"))
    browser.assert_clean()
    assert "4 markets × 3 seeds" in browser.text()
    (name, points), _ = sorted(browser.charts()["slope-0-0"].items(), reverse=True)
    assert name.startswith("thompson: slope")
    assert [it["y"] for it in points] == approx(
        [it["regret"]["mean"] for it in pooled["cells"][::2]]
    )
