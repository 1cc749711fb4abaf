"""One suite that every policy passes, and what each one does in particular."""

import json
import re

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from support.cluster import Cluster, summary_of
from support.product import column, market, seller, simulate, write
from support.scenarios import FAMILIES, choice_duopoly, duopoly

# From the program itself, so that a new policy cannot miss the suite.
POLICIES = re.search(r"valid: (.*)\)", market("run", "--policy", "x", status=2).stderr)[1].split(
    ", "
)


@pytest.mark.parametrize("family", [*FAMILIES, "choice"])
@pytest.mark.parametrize("policy", POLICIES)
def test_prices_are_in_range_and_follow_from_the_seed(policy, family):
    scenario = (
        choice_duopoly(400) if family == "choice" else duopoly(family, 400, south={"price_lag": 2})
    )
    scenario["sellers"][0] |= {"price": [1.5, 2.25], "cost": 1.6}
    first, again, other = (simulate(scenario, "--policy", policy, "--seed", s) for s in (1, 1, 2))
    assert [each["rejected_prices"] for each in first["sellers"]] == [0, 0]
    assert first["digest"] == again["digest"] != other["digest"]


@pytest.mark.parametrize("policy", [*POLICIES, "{name: thompson, forgetting: 0.99}"])
def test_recovery_after_a_kill(start, policy):
    scenario = duopoly("poisson", 600, north={"think": "2ms"})
    cluster = Cluster(start, scenario, "--policy", policy)
    process, north = cluster.serve(), cluster.seller("north")
    cluster.seller("south")
    cluster.wait_for_rounds(80)
    for victim in north, process:
        victim.kill()
        victim.wait()
    cluster.seller("north")
    assert summary_of(cluster.serve())["digest"] == simulate(scenario, "--policy", policy)["digest"]


def posterior(prices, demand, weights=1):
    """Of a linear seller of the test duopoly in the first seat: the mean, and the precision."""
    weighted = prices.T * weights
    precision = np.diag([4 / 2**2, 4 / 1.6**2])
    hessian = precision + weighted @ prices
    return np.linalg.solve(hessian, precision @ [-2, 0.8] + weighted @ (demand - 10)), hessian


def played(policy, rounds=300):
    """North's prices beside those of a rival that prices at random, and north's demand."""
    rival = {"policy": {"name": "explore-then-gradient", "explore": 10**6}}
    folder = simulate(duopoly(rounds=rounds, north={"policy": policy, "cost": 0.5}, south=rival))[
        "out"
    ]
    prices = [column(folder, "price", name) for name in ("north", "south")]
    return np.transpose(prices), np.array(column(folder, "demand", "north"))


def best_response(theta, rival_price):
    return np.clip((10 + theta[1] * rival_price) / (-2 * theta[0]) + 0.25, 1, 5)


def test_greedy_best_responds_to_its_estimate():
    prices, demand = played("greedy")
    assert prices[-1, 0] == approx(
        best_response(posterior(prices[:-1], demand[:-1])[0], prices[-2, 1])
    )


def test_forgetting_discounts_old_rounds():
    prices, demand = played({"name": "greedy", "forgetting": 0.97})
    theta, _ = posterior(prices[:-1], demand[:-1], 0.97 ** np.arange(299, -1, -1))
    assert prices[-1, 0] == approx(best_response(theta, prices[-2, 1]))


def test_explore_then_commit_keeps_one_estimate():
    prices, demand = played({"name": "explore-then-commit", "explore": 100})
    assert stats.kstest(prices[:100, 0], stats.uniform(1, 4).cdf).pvalue > 1e-3
    theta, _ = posterior(prices[:100], demand[:100])
    assert prices[100:, 0] == approx(best_response(theta, prices[99:-1, 1]))


def test_explore_then_gradient_takes_the_documented_steps():
    prices, demand = played({"name": "explore-then-gradient", "explore": 100}, 5000)
    own = prices[:, 0]
    slope = -np.polyfit(own[:100], demand[:100], 1)[0]
    gradient = demand[100:-1] - slope * (own[100:-1] - 0.5)
    assert own[101:] == approx(np.clip(own[100:-1] + gradient / (slope * np.arange(1, 4901)), 1, 5))
    assert own[-1] == approx(best_response([-2, 0.8], 3), abs=0.15)


def test_thompson_draws_from_the_laplace_posterior():
    prices, demand = played("greedy", 200)
    np.savetxt(
        "h.csv",
        np.column_stack([prices, demand]),
        delimiter=",",
        comments="",
        header="price_north,price_south,demand_north",
    )
    file = duopoly()["defaults"] | {
        "name": "north",
        "sellers": ["north", "south"],
        "policy": "thompson",
    }
    file["demand"] = {"family": "linear", "intercept": 10}
    draws = [
        json.loads(seller("advise", write(file | {"seed": seed}), "h.csv", "--json").stdout)[
            "theta"
        ]
        for seed in range(100)
    ]
    mean, hessian = posterior(prices, demand)
    whitened = (draws - mean) @ np.linalg.cholesky(hessian)
    assert stats.kstest(whitened.ravel(), "norm").pvalue > 1e-3
    assert abs(np.corrcoef(whitened.T)[0, 1]) < 0.35


def test_undercut_stops_at_its_floor():
    prices, _ = played({"name": "undercut", "by": 0.1, "floor": 2})
    assert prices[1:, 0] == approx(np.maximum(0.9 * prices[:-1, 1], 2))


def test_q_learning_matches_a_plain_implementation():
    policy = {
        "name": "q-learning",
        "prices": 5,
        "discount": 0.9,
        "exploration_decay": 0.02,
        "initial": 150,
    }
    prices, demand = played(policy, 3000)
    cells = np.rint(prices - 1).astype(int)
    values = np.full((5, 5, 5), 150.0)
    for t in range(1, 3001):
        before = values[tuple(cells[t - 1])]
        if t > 1000:  # exploration is below 1e-8 by now
            assert cells[t, 0] == before.argmax()
        target = (prices[t, 0] - 0.5) * demand[t] + 0.9 * values[tuple(cells[t])].max()
        before[cells[t, 0]] += 0.15 * (target - before[cells[t, 0]])


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (duopoly(north={"count": 9, "policy": "q-learning"}), "Q-table for 15 prices and 10"),
        (duopoly(north={"policy": {"name": "q-learning", "initial": [1, 2]}}), "each of the 15"),
        (duopoly(north={"policy": {"name": "thompson", "forgetting": 0.001}}), "0.999 remembers"),
        (duopoly(north={"believes": {"family": "logistic", "intercept": 1}}), "serve linear"),
        (choice_duopoly(10, believes=None), "cannot serve the family choice"),
    ],
)
def test_policy_that_cannot_serve_is_refused_at_check(scenario, words):
    assert words in market("check", write(scenario), status=2).stderr
