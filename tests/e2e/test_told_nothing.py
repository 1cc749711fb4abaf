"""Sellers that are told nothing, and the yardstick that they are held to."""

import csv
import json
import re
from math import exp, sqrt
from pathlib import Path

import numpy as np
import pytest
import yaml
from pytest import approx
from scipy.optimize import brentq
from scipy.special import lambertw
from scipy.stats import gmean, norm

from support.fresh import MISSING_ROUNDS, fresh_market, wide_market, with_boxes, with_wrong_families
from support.product import (
    DATA,
    EXAMPLES,
    check,
    column,
    digests,
    market,
    run,
    seller,
    simulate,
    sweep,
    write,
)
from support.scenarios import FAMILIES, FITTED, GENERATED, bot, choice_duopoly, duopoly

NOTHING = ["--set", "sellers.*.knows=nothing"]
PLANNED = ["--policy", "pml-planned"]
UNTOLD = ["pml-planned", "thompson", "greedy", "explore-then-commit"]


def alone(rounds=400, price=(0, 9), cost=0, **demand):
    return {
        "rounds": rounds,
        "sellers": [{"name": "a", "price": price, "cost": cost, "demand": demand}],
    }


# The yardstick of one seller is sd / (mean sqrt(T)) at its best price, with sqrt(T) = 20.
LOGISTIC = 1 - 1 / (1 + lambertw(exp(1)).real)
PROBIT = norm.cdf(brentq(lambda u: u + norm.cdf(u) / norm.pdf(u) - 2, -3, 3))
BY_HAND = [
    (alone(family="linear", intercept=10, beta=2, noise_sd=0.5, noise_slope=0.1, cost=1), 0.8 / 4),
    (alone(family="poisson", intercept=3, beta=1, dispersion=2), sqrt(2 / exp(2))),
    (alone(family="logistic", intercept=2, beta=1), sqrt((1 - LOGISTIC) / LOGISTIC)),
    (alone(family="probit", intercept=2, beta=1), sqrt((1 - PROBIT) / PROBIT)),
]


@pytest.mark.parametrize(("scenario", "ratio"), BY_HAND)
def test_yardstick_by_hand(scenario, ratio):
    assert check(scenario)["regret_yardstick"] == approx(ratio / 20)
    assert simulate(scenario)["regret_yardstick"] == approx(ratio / 20)
    assert sweep(scenario, 2)["cells"][0]["regret_yardstick"]["mean"] == approx(ratio / 20)


def test_yardstick_sums_over_sellers_and_is_shown(browser):
    # Each sells 6.25 at the Nash price of 3.125, with an sd of 1 and of 3.
    scenario = write(duopoly(rounds=100, south={"demand": {"noise_sd": 3}}))
    assert "yardstick: 3.2%" in market("check", scenario).stdout
    assert "learning is 3.2%" in market("run", scenario, "--virtual", "--out", "run").stdout
    assert " 3.20% " in market("sweep", scenario, "--seeds", 2, "--out", "sweep").stdout
    for folder in "run", "sweep":
        browser.open(Path(folder, "report.html"))
        assert re.search(r"3\.20?%", browser.text())


@pytest.mark.parametrize(
    "scenario",
    [
        alone(family="linear", intercept=10, beta=2, price=(3, 5)),
        alone(family="linear", intercept=10, beta=2, noise_sd=0),
        duopoly(north={"changes": [{"at": 50, "beta": 3}]}),
        choice_duopoly(50),
    ],
)
def test_no_yardstick_at_a_bound_without_noise_or_under_change(scenario):
    assert check(scenario)["regret_yardstick"] is simulate(scenario)["regret_yardstick"] is None


def seller_file(folder, **demand):
    north = {"knows": "nothing", "demand": demand}
    market(
        "init",
        write(duopoly(north=north, south={"price": [1, 5 + len(demand)]})),
        "--dir",
        folder,
        "--host",
        "h",
    )
    keys = yaml.safe_load(Path(folder, "sellers", "north.yaml").read_text())
    return keys | {"connection": None}


def test_sellers_file_does_not_change_when_the_truth_does():
    keys = seller_file("first")
    assert keys == seller_file(
        "second", intercept=14, beta=3, gamma=-1, noise_sd=2, noise_slope=0.1
    )
    assert (keys["demand"], keys["knows"]) == ({"family": "linear"}, "nothing")


def test_default_follows_what_a_seller_is_told():
    scenario = duopoly(north={"knows": "nothing"})
    assert [each["policy"] for each in check(scenario)["sellers"]] == [
        "pml-planned",
        "pml-glucb-tuned",
    ]
    assert run(scenario)["digest"] == simulate(scenario)["digest"]
    del scenario["defaults"]["knows"]
    assert simulate(scenario)["sellers"][1]["policy"] == "pml-planned"
    scenario["sellers"][1] |= bot("recorder.py")
    market("init", write(scenario), "--dir", "cluster", "--host", "h")
    assert "pml-glucb-tuned" in Path("cluster/sellers/south.yaml").read_text()


@pytest.mark.parametrize("policy", ["pml-glucb", "pml-glucb-tuned"])
def test_policy_that_needs_more_names_the_keys(policy):
    log = market("run", *NOTHING, "--policy", policy, status=2).stderr
    assert "needs demand.intercept, knows.beta and knows.gamma" in log


@pytest.mark.parametrize("policy", UNTOLD)
@pytest.mark.parametrize("family", FAMILIES)
def test_each_learns_when_told_nothing(family, policy):
    scenario = duopoly(family, 3000, north={"policy": policy}, south={"policy": "fixed"})
    sweep(scenario, 8, *NOTHING, "--vary", f"sellers.north.policy={policy},fixed", out="out")
    with open("out/cells.csv") as file:
        rows = [
            row
            for row in csv.DictReader(file)
            if (row["seller"], row["figure"]) == ("north", "regret_share")
        ]
    learner, blind = (float(row["mean"]) for row in rows)
    assert learner < blind / (1.5 if policy == "greedy" else 2.5)


ODD = {
    "all zeros": {"family": "poisson", "intercept": -60},
    "all ones": {"family": "logistic", "intercept": 60},
    "always nothing": {
        "family": "linear",
        "intercept": 0,
        "beta": 1e-300,
        "gamma": 0,
        "noise_sd": 0,
    },
    "no noise": {"family": "linear", "noise_sd": 0},
    "below zero": {"family": "linear", "intercept": -50},
    "billions": {"family": "poisson", "intercept": 28},
    "linear billions": {"family": "linear", "intercept": 1e10, "beta": 2e9, "noise_sd": 1e9},
    "probit's tail": {"family": "probit", "intercept": -30},
}


@pytest.mark.parametrize("knows", ["nothing", None])
@pytest.mark.parametrize("demand", ODD.values(), ids=ODD)
def test_odd_demand_beside_a_rival_who_never_moves_gives_prices_in_range(demand, knows):
    for policy in UNTOLD:
        north = {"demand": demand, "knows": knows, "policy": policy}
        scenario = duopoly(
            rounds=1500, north=north, south={"policy": "fixed", "price": [0, 1], "start": 0}
        )
        assert simulate(scenario)["sellers"][0]["rejected_prices"] == 0


@pytest.mark.parametrize("demand", [ODD["no noise"], ODD["billions"], ODD["linear billions"]])
def test_best_price_is_found_at_any_scale(demand):
    simulate(
        duopoly(
            rounds=5000,
            north={
                "demand": demand
                | {"beta": demand.get("beta", 0.5 if demand["family"] == "poisson" else 2)}
            },
        ),
        *NOTHING,
        "--out",
        "run",
    )
    late = np.mean(column("run", "price", "north")[-500:])
    assert late == approx(column("run", "best_response", "north")[-1], rel=0.05)


@pytest.mark.parametrize("family", ["linear", "poisson"])
def test_demand_that_rises_with_price_gives_the_top_of_the_range(family):
    rows = "".join(f"{1 + t % 5},{10 * (1 + t % 5) + t % 3}\n" for t in range(300))
    write(f"price_a,demand_a\n{rows}", "history.csv")
    keys = {
        "name": "a",
        "sellers": ["a"],
        "price": [1, 5],
        "demand": {"family": family},
        "knows": "nothing",
    }
    assert json.loads(seller("advise", write(keys), "history.csv", "--json").stdout)["price"] == 5


def test_first_demo_shows_learning_for_almost_any_seed():
    falls = 0
    for seed in range(1, 41):
        text = market("run", "--virtual", "--seed", seed).stdout
        assert (
            re.search(r"rounds +1-10 +11-100 +101-1000 +1001-10000", text) and "pml-glucb" in text
        )
        first, *_, last = map(
            float, re.findall(r"([\d.]+)%", re.search("^regret share .*", text, re.MULTILINE)[0])
        )
        falls += last < first / 2
    assert falls >= 36


def fresh_files(count, seed, wrong=False):
    rng = np.random.default_rng(seed)
    markets = [with_wrong_families(rng) if wrong else fresh_market(rng) for _ in range(count)]
    return [write(each, f"{number}.json") for number, each in enumerate(markets)]


def over_yardstick(files, seeds, *flags):
    cells = sweep(files, seeds, *flags)["cells"]
    return np.array(
        [cell["regret_share"]["mean"] / cell["regret_yardstick"]["mean"] for cell in cells]
    )


def shares(files, seeds, *flags):
    return np.array([cell["regret_share"]["mean"] for cell in sweep(files, seeds, *flags)["cells"]])


@pytest.mark.long
@pytest.mark.parametrize(("rounds", "seeds"), [(1000, 64), (10_000, 48), (100_000, 16)])
def test_told_nothing_it_loses_about_the_yardstick(rounds, seeds):
    fresh = over_yardstick(fresh_files(12, 2026), seeds, "--rounds", rounds)
    files = [EXAMPLES / "tuna.yaml", DATA / "real-markets" / "avocado.yaml"]
    real = over_yardstick(files, seeds, *NOTHING, "--rounds", rounds)
    assert max(gmean(fresh), gmean(real)) <= 1.2
    assert max(*fresh, *real) <= 2


@pytest.mark.long
@pytest.mark.parametrize(("rounds", "seeds"), [(100, 64), (1000, 32), (10_000, 16)])
def test_told_what_the_others_are_it_beats_them(rounds, seeds):
    planned, tuned, thompson = (
        shares(GENERATED + FITTED, seeds, "--rounds", rounds, "--policy", policy)
        for policy in ("pml-planned", "pml-glucb-tuned", "thompson")
    )
    assert gmean(planned / tuned) <= 0.7
    assert gmean(planned / thompson) <= 1
    assert max(planned / thompson) <= 2


@pytest.mark.long
@pytest.mark.parametrize(
    ("wrong", "flags"),
    [(True, []), (False, MISSING_ROUNDS), (False, ["--set", "sellers.*.price_lag=5"])],
    ids=["wrong family", "missed rounds", "lag"],
)
def test_it_stays_near_the_yardstick_in_adversity(wrong, flags):
    assert gmean(over_yardstick(fresh_files(12, 2027, wrong), 8, "--rounds", 10_000, *flags)) <= 1.5


def test_it_does_as_well_as_the_tuned_policy_under_choice_and_under_change():
    for example, flags in (
        ("choice", []),
        ("changing", ["--set", "sellers.*.policy.forgetting=0.9995"]),
    ):
        files = [EXAMPLES / f"{example}.yaml"]
        assert shares(files, 8, *PLANNED, *flags) <= shares(files, 8)


def test_it_goes_on_down_until_someone_buys():
    """The best price is 1 / beta, a hundredth of the range's middle."""
    demand = {"family": "poisson", "intercept": 2, "beta": 1}
    seller = {"name": "lone", "price": [0.01, 200], "knows": "nothing", "demand": demand}
    summary = simulate({"rounds": 20_000, "sellers": [seller]})
    assert summary["sellers"][0]["closing_price"] == approx(1, rel=0.3)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("times", [30, 500])
def test_it_finds_its_buyers_in_a_range_that_is_far_too_wide(family, times):
    rng = np.random.default_rng(2028)
    files = [write(wide_market(rng, family, times), f"{number}.json") for number in range(2)]
    assert max(over_yardstick(files, 16, "--rounds", 5000)) <= 4


def test_it_finds_them_in_seasons_too():
    def profit(top):
        scenario = alone(2999, (0, top), family="poisson", intercept=1.5, beta=0.2)
        scenario["sellers"][0] |= {"stock": 120, "knows": "nothing"}
        (cell,) = sweep(scenario | {"seasons": {"length": 100}}, 8)["cells"]
        return cell["sellers"][0]["profit"]["mean"]

    assert profit(3000) >= 0.97 * profit(15)


def test_rare_buyers_are_not_taken_for_a_wide_range():
    """One round in thirty sells at the best price, which is 1 / beta."""
    scenario = alone(20_000, (0, 10), family="poisson", intercept=-2.4, beta=0.2)
    assert max(over_yardstick([write(scenario)], 24, *NOTHING)) <= 2


def test_a_narrowed_range_does_not_depend_on_the_lanes():
    scenario = alone(300, (0, 1000), family="probit", intercept=1, beta=0.25)
    sweep(scenario, 8, *NOTHING, out="all")
    single = [simulate(scenario, *NOTHING, "--seed", seed)["digest"] for seed in range(1, 9)]
    assert [digest for *_, digest in digests("all")] == single


def test_a_rise_moves_no_best_price_of_linear_demand():
    scenario = alone(4999, (0, 50), family="linear", intercept=16, beta=2)
    (cell,) = sweep(scenario | {"seasons": {"length": 100, "rise": 1}}, 8, *NOTHING)["cells"]
    assert cell["sellers"][0]["closing_price"]["mean"] == approx(16 / (2 * 2), rel=0.04)


def test_an_undercutter_does_not_lead_it_down():
    repricer = {"name": "undercut", "ticks": 1, "floor": 3, "at_floor": "jump", "ceiling": 15}
    shares = {"shoppers": 0.4, "loyals": 0.3, "choosers": 0.3}
    scenario = {
        "rounds": 5000,
        "tick": 0.01,
        "segments": {"buyers": 30, "valuation": 8, "loyal_valuation": 14, **shares},
        "choice": {"outside": 0, "scale": 3},
        "defaults": {"price": [0, 30], "demand": {"family": "segments", "quality": 12}},
        "sellers": [{"name": "me", "knows": "nothing"}, {"name": "rival", "policy": repricer}],
    }
    fixed = ",".join(f"{{name: fixed, price: {price}}}" for price in (2.99, *range(4, 16)))
    fixed_cells = sweep(scenario, 2, "--vary", f"sellers.me.policy={fixed}")["cells"]
    planned, *others = (
        cell["sellers"][0]["profit"]["mean"] for cell in sweep(scenario, 24)["cells"] + fixed_cells
    )
    assert planned >= 0.9 * max(others)


def test_two_learners_do_not_take_each_other_for_followers():
    """Leading each other, they would lose some 3% of the best responses' payoff."""
    assert max(shares([EXAMPLES / "choice.yaml"], 24, *PLANNED)) < 0.0005


@pytest.mark.long
@pytest.mark.parametrize(("rounds", "seeds"), [(100, 64), (10_000, 8)])
@pytest.mark.parametrize("is_told", [False, True])
def test_at_a_bound_it_loses_no_more_than_thompson(rounds, seeds, is_told):
    rng = np.random.default_rng(2029)
    markets = [fresh_market(rng, bound=chance, powers=[0]) for chance in [0.3, 1] * 10]
    files = [
        write(with_boxes(each, rng) if is_told else each, f"{number}.json")
        for number, each in enumerate(markets)
    ]
    planned, thompson = (
        shares(files, seeds, "--rounds", rounds, "--policy", policy) + 1e-6
        for policy in ("pml-planned", "thompson")
    )
    assert gmean(planned / thompson) <= 1.1


@pytest.mark.parametrize(("top", "warns"), [(1000, True), (40, False)])
def test_check_warns_of_a_range_far_above_the_buyers(top, warns):
    scenario = write(alone(price=(0, top), family="linear", intercept=16, beta=2))
    warning = "the range of 'a' goes up to 1000, far above its buyers: its Nash price is 4."
    said = market("check", scenario).stderr
    assert (warning in said, "far above" in said) == (warns, warns)
