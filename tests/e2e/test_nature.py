"""Demand and measurement against closed forms and SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

from support.product import check, column, market, simulate, write
from support.scenarios import FAMILIES, INTERCEPTS, MEANS, duopoly

ROUNDS = 40_000


def demands(family, demand=None, **top_level):
    """Of two sellers that hold the prices 3 and 2.5, which gives the indices a - 4 and a - 2.6."""
    scenario = duopoly(family, ROUNDS, {"start": 3}, {"start": 2.5}, **top_level)
    scenario["defaults"]["demand"] |= demand or {}
    folder = simulate(scenario, "--policy", "fixed")["out"]
    return [np.array(column(folder, "demand", name)) for name in ("north", "south")]


def assert_average(sample, expected):
    assert sample.mean() == approx(expected, abs=4 * sample.std() / np.sqrt(len(sample)) + 1e-12)


@pytest.mark.parametrize(
    ("family", "demand", "variance"),
    [
        ("linear", {"noise_sd": 2}, lambda mean, price: 4),
        ("linear", {"noise_sd": 3, "noise_slope": 2}, lambda mean, price: (3 + 2 * price) ** 2),
        ("logistic", {}, lambda mean, price: mean * (1 - mean)),
        ("probit", {}, lambda mean, price: mean * (1 - mean)),
        ("poisson", {}, lambda mean, price: mean),
        ("poisson", {"dispersion": 20}, lambda mean, price: 20 * mean),
        ("poisson", {"dispersion": 0.001}, lambda mean, price: 0.001 * mean),
    ],
)
def test_mean_variance_and_independence(family, demand, variance):
    errors = []
    for sample, price, shift in zip(demands(family, demand), (3, 2.5), (-4, -2.6), strict=True):
        mean = MEANS[family](INTERCEPTS[family] + shift)
        errors.append(sample - mean)
        assert_average(sample, mean)
        assert_average(errors[-1] ** 2, variance(mean, price))
        assert_average(errors[-1][1:] * errors[-1][:-1], 0)
    assert_average(errors[0] * errors[1], 0)


def test_distributions_have_the_right_shape():
    assert stats.kstest(demands("linear")[0], stats.norm(6, 1).cdf).pvalue > 1e-3
    counts = demands("poisson", {"dispersion": 2})[0] / 2
    for level in range(10):
        assert_average(counts == level, stats.poisson.pmf(level, np.exp(2) / 2))


@pytest.mark.parametrize("rho", [0.6, -0.4])
@pytest.mark.parametrize("family", FAMILIES)
def test_correlation_is_that_of_a_gaussian_copula(family, rho):
    """Both demands are below their cuts as often as two correlated normals are below theirs."""
    cuts, levels = [], []
    for shift in (-4, -2.6):
        mean = MEANS[family](INTERCEPTS[family] + shift)
        cuts.append(np.floor(mean))
        law = {"linear": stats.norm, "poisson": stats.poisson}.get(family, stats.bernoulli)
        levels.append(special.ndtri(law(mean).cdf(cuts[-1])))
    north, south = demands(family, noise_correlation=rho)
    expected = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(levels)
    assert_average((north <= cuts[0]) & (south <= cuts[1]), expected)


def test_correlation_matrix_may_be_singular():
    matrix = [[1, 1, -0.3], [1, 1, -0.3], [-0.3, -0.3, 1]]
    scenario = duopoly(rounds=ROUNDS, north={"count": 2}, noise_correlation=matrix)
    folder = simulate(scenario, "--policy", "fixed")["out"]
    samples = [column(folder, "demand", name) for name in ("north1", "north2", "south")]
    assert np.corrcoef(samples) == approx(np.array(matrix), abs=0.02)


def test_linear_nash_solves_the_first_order_conditions():
    rng = np.random.default_rng(3)
    a, beta, cost = rng.uniform(8, 12, 5), rng.uniform(1.5, 3, 5), rng.uniform(0, 1, 5)
    gamma = rng.uniform(-0.2, 0.5, (5, 5)) * (1 - np.eye(5))
    sellers = []
    for i in range(5):
        rivals = {f"s{j}": gamma[i, j] for j in range(5) if j != i}
        demand = {"family": "linear", "intercept": a[i], "beta": beta[i], "gamma": rivals}
        sellers.append({"name": f"s{i}", "price": [0, 20], "cost": cost[i], "demand": demand})
    nash = np.linalg.solve(np.diag(2 * beta) - gamma, a + beta * cost)
    assert check({"sellers": sellers}, "--policy", "fixed")["nash"] == approx(nash, abs=1e-11)


@pytest.mark.parametrize(
    ("family", "condition"),
    [
        ("logistic", lambda p: 2 * p * (1 - special.expit(4 - 1.2 * p)) - 1),
        ("probit", lambda p: 2 * p * stats.norm.pdf(3 - 1.2 * p) - special.ndtr(3 - 1.2 * p)),
    ],
)
def test_symmetric_nash(family, condition):
    assert check(duopoly(family))["nash"] == approx([optimize.brentq(condition, 1, 3)] * 2)


def test_nash_respects_the_ranges():
    assert check(duopoly("poisson", north={"cost": 2}))["nash"] == approx([2.5, 1])
    assert check(duopoly(north={"price": [1, 2]}))["nash"] == approx([2, (10 + 0.8 * 2) / 4])


@pytest.mark.parametrize("family", FAMILIES)
def test_regret_and_distance_by_definition(family):
    summary = simulate(duopoly(family, 40, north={"cost": 1.2}))
    own, rival = (np.array(column(summary["out"], "price", n))[1:] for n in ("north", "south"))

    def payoff(price):
        return (price - 1.2) * MEANS[family](INTERCEPTS[family] - 2 * price + 0.8 * rival)

    best = payoff(np.linspace(1, 5, 40001)[:, None]).max(axis=0)
    demand = np.array(column(summary["out"], "demand", "north"))[1:]
    north = summary["sellers"][0]
    assert north["regret"] == approx((best - payoff(own)).sum(), abs=1e-7 * best.sum())
    assert north["regret_share"] == approx(north["regret"] / best.sum())
    assert north["mean_price"] == approx(own.mean())
    assert north["revenue"] == approx(own @ demand)
    assert north["profit"] == approx((own - 1.2) @ demand)
    squares = (own - summary["nash"][0]) ** 2 + (rival - summary["nash"][1]) ** 2
    assert summary["mean_squared_distance"] == approx(squares.mean())


def test_constants_and_assumptions_in_closed_form():
    report = check(duopoly())
    assert report["sellers"][0] == report["sellers"][0] | {
        "b_p": approx(50**0.5),
        "b_theta": approx(3.4),
        "c_mu": 1,
        "l_mu": 1,
        "lambda": approx(50),
    }
    first = {each["name"]: each["findings"][0] for each in report["assumptions"]}
    assert all(each["holds"] for each in report["assumptions"])
    assert first["non_negative_mean"]["least_mean"] == approx(10 - 2 * 5 + 0.8)
    assert first["strong_concavity"]["xi"] == approx(4)
    assert first["contraction"]["lipschitz"] == approx(0.8 / 4)

    poisson = check(duopoly("poisson"))["sellers"][0]
    assert (poisson["c_mu"], poisson["l_mu"]) == approx((np.exp(6 - 15), np.exp(6 - 1 + 8)))


@pytest.mark.parametrize(
    ("name", "family", "change"),
    [
        ("truth_in_box", "linear", "knows.beta=[2.5, 3]"),
        ("non_negative_mean", "linear", "price=[1, 8]"),
        ("slope_bounds", "poisson", "knows.beta=[1, 30]"),
        ("strong_concavity", "logistic", "cost=0"),
        ("contraction", "linear", "demand.gamma=4.5"),
    ],
)
def test_failed_assumption_is_a_warning(name, family, change):
    flags = ["--set", "sellers.*.price=[1, 50]"] if name == "contraction" else []
    flags += ["--set", f"sellers.*.{change}"]
    assumptions = {each["name"]: each for each in check(duopoly(family), *flags)["assumptions"]}
    assert not assumptions[name]["holds"]
    result = market("check", write(duopoly(family)), *flags)
    assert f"warning: the assumption '{assumptions[name]['title']}' fails" in result.stderr
