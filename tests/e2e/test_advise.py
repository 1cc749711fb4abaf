"""`seller advise` against the reference cases and against formulas worked here in NumPy."""

import json

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, lsq_linear
from scipy.special import ndtr

from support.product import DATA, column, market, seller, simulate, write
from support.scenarios import duopoly

CASES = [json.loads(line) for line in (DATA / "pml_glucb_cases.jsonl").read_text().splitlines()]


def advise(prices, demand, own, /, **keys):
    names = [f"s{i}" for i in range(np.shape(prices)[1])]
    header = [f"price_{name}" for name in names] + [f"demand_{names[own]}"]
    table = np.column_stack([prices, demand])
    np.savetxt("history.csv", table, "%.17g", ",", header=",".join(header), comments="")
    file = write({"name": names[own], "sellers": names, **keys}, "seller.json")
    return json.loads(seller("advise", file, "history.csv", "--json").stdout)


@pytest.mark.parametrize("case", CASES, ids=range(len(CASES)))
def test_reference_case(case):
    given, expect = case["seller"], case["expect"]
    settings = {key: given[key] for key in ("lambda", "delta", "radius_scale")}
    got = advise(
        case["prices"],
        case["demand"],
        given["index"],
        rounds=given["rounds"],
        price=given["price"],
        demand={key: given[key] for key in ("family", "intercept")},
        knows={key: given[key] for key in ("b_p", "b_theta", "c_mu", "l_mu")},
        policy={"name": "pml-glucb", "tolerance": 0, **settings},
    )
    assert got["theta_hat"] == approx(expect["theta_hat"], abs=1e-7)
    assert got["theta"] == approx(expect["theta"], abs=1e-5)
    assert got["radius"] == approx(expect["radius"], rel=1e-6)
    assert got["ucb"] == approx(expect["ucb"], rel=1e-6)
    assert got["price"] == approx(expect["price"], abs=1e-4)


def test_probit_solves_the_printed_equation():
    rng = np.random.default_rng(1)
    prices = rng.uniform(0.5, 2.5, 300)
    demand = rng.random(300) < ndtr(1.5 - 1.2 * prices)
    got = advise(
        prices[:, None],
        demand,
        0,
        price=[0.5, 2.5],
        demand={"family": "probit", "intercept": 1.5},
        knows={"b_p": 2.5, "b_theta": 3, "c_mu": 0.01, "l_mu": 0.4},
        policy={"name": "pml-glucb", "lambda": 2, "tolerance": 0},
    )
    root = brentq(lambda x: (demand - ndtr(1.5 + x * prices)) @ prices - 2 * x, -3, 0, xtol=1e-14)
    assert got["theta_hat"] == approx([root], abs=1e-10)


@pytest.mark.parametrize("seed", range(5))
def test_tuned_follows_its_definition(seed):
    rng = np.random.default_rng(seed)
    prices = rng.uniform(1, 5, (12, 5))
    demand = 10 + prices @ [0.9, -2, -0.5, 0.1, 0.3] + rng.normal(0, 2, 12)
    got = advise(
        prices,
        demand,
        1,
        price=[1, 5],
        cost=1.5,
        demand={"family": "linear", "intercept": 10, "noise_sd": 2},
        knows={"beta": [1, 3], "gamma": [0, 0.5]},
    )
    low, high = np.array([0, -3, 0, 0, 0]), np.array([0.5, -1, 0.5, 0.5, 0.5])
    precision = 4 * 2**2 / (high - low) ** 2
    hessian = np.diag(precision) + prices.T @ prices
    theta_hat = np.linalg.solve(hessian, prices.T @ (demand - 10) + precision * (low + high) / 2)
    root = np.linalg.cholesky(hessian).T
    theta = lsq_linear(root, root @ theta_hat, (low, high), method="bvls").x
    assert got["theta_hat"] == approx(theta_hat, abs=1e-10)
    assert got["theta"] == approx(theta, abs=1e-9)

    x = np.tile(prices[-1], (40001, 1))
    x[:, 1] = np.linspace(1, 5, 40001)
    norm = np.sqrt(np.sum(x @ np.linalg.inv(hessian) * x, axis=1))
    ucb = (x[:, 1] - 1.5) * (10 + x @ theta) + got["radius"] * abs(x[:, 1] - 1.5) * norm
    assert got["ucb"] == approx(ucb.max(), rel=1e-8)
    assert got["price"] == approx(x[ucb.argmax(), 1], abs=1e-4)


def test_advice_on_an_export_is_the_price_played_next():
    policy = {"name": "pml-glucb", "radius_scale": 0.02}
    knows = {"b_p": 7.07, "b_theta": 3.4, "c_mu": 1, "l_mu": 1}
    simulate(duopoly(rounds=60, south={"policy": policy, "knows": knows}), "--out", "run")
    history = write("\n".join(market("export", "run").stdout.splitlines()[:-2]), "history.csv")
    file = {
        "name": "south",
        "sellers": ["north", "south"],
        "rounds": 60,
        "price": [1, 5],
        "demand": {"family": "linear", "intercept": 10},
        "knows": knows,
        "policy": policy,
    }
    got = json.loads(seller("advise", write(file), history, "--json").stdout)
    assert 1 < got["price"] < 5
    assert got["price"] == approx(column("run", "price", "south")[-1], abs=1e-9)
    assert f"{got['price']:.6g}" in seller("advise", write(file), history).stdout
