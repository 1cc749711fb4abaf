"""`market fit` against statsmodels, SciPy and known truths."""

import csv
import io
import json

import numpy as np
import pytest
import yaml
from pytest import approx
from scipy import optimize, special, stats

from support.product import fit, market, shared, simulate, write
from support.scenarios import FAMILIES, INTERCEPTS, duopoly

RNG = np.random.default_rng(5)
PRICES = RNG.uniform(1, 3, (200, 2)).round(2)
INDEX = 2 + PRICES @ [[-1.5, 0.4], [0.5, -1.4]]


def to_csv(rows):
    stream = io.StringIO()
    csv.writer(stream).writerows(rows)
    return write(stream.getvalue(), "sales.csv")


def wide(prices, demands, names=("a", "b")):
    header = [f"{kind}_{name}" for kind in ("price", "demand") for name in names]
    return to_csv([header, *np.column_stack([prices, demands]).tolist()])


def fit_and_run(path, family):
    """Returns the scenario, and the warnings."""
    result = market("fit", path, "--family", family)
    summary = simulate(result.stdout, "--rounds", 300)
    assert all(each["rejected_prices"] == 0 for each in summary["sellers"])
    return yaml.safe_load(result.stdout), result.stderr


@pytest.mark.parametrize("form", ["wide", "long"])
def test_tuna_matches_statsmodels(form):
    expected = json.loads(shared("tuna_poisson_fit.json").read_text())
    path = shared("tuna.csv")
    weeks = list(csv.DictReader(path.read_text().splitlines()))
    if form == "long":
        kinds = ["price", "demand", "cost"]
        rows = [
            [week["week"], name, *(week[f"{kind}_{name}"] for kind in kinds)]
            for name in expected
            for week in weeks
        ]
        path = to_csv([["week", "seller", *kinds], *rows])
    got = fit(path, family="poisson")
    assert list(got) == list(expected)
    for name, figures in expected.items():
        for key, value in figures.items():
            assert got[name][key] == approx(value, rel=1e-5), (name, key)

    scenario, _ = fit_and_run(path, "poisson")
    box = scenario["defaults"]["knows"]
    assert scenario["defaults"]["policy"] == "pml-planned"
    for each in scenario["sellers"]:
        prices, costs = (
            [float(week[f"{kind}_{each['name']}"]) for week in weeks] for kind in ("price", "cost")
        )
        assert each["price"] == [min(prices), max(prices)]
        assert each["cost"] == approx(np.mean(costs), rel=1e-5)
        beta = each["demand"]["beta"]
        assert "knows" not in each
        assert box["beta"][0] <= beta / 2 < 2 * beta <= box["beta"][1]
        assert abs(np.mean(box["beta"]) / beta - 1) > 0.15
        assert max(map(abs, each["demand"]["gamma"].values())) < box["gamma"][1]


@pytest.mark.parametrize("family", FAMILIES)
def test_fit_of_an_export_recovers_the_truth(family):
    """Over many runs, errors in units of the standard errors must look standard normal."""
    scenario = duopoly(family, 2000)
    scenario["defaults"] |= {"reprice": {"probability": 0.5}, "price": [1, 3]}
    scenario["defaults"]["demand"] |= {"linear": {"noise_sd": 2}, "poisson": {"dispersion": 4}}.get(
        family, {}
    )
    scenario["defaults"]["policy"] = {"name": "pml-glucb-tuned", "radius_scale": 300}
    errors = []
    for seed in range(10):
        folder = simulate(scenario, "--seed", seed)["out"]
        got = fit(write(market("export", folder).stdout, "export.csv"), family=family)
        for name, theta in ("north", [-2, 0.8]), ("south", [0.8, -2]):
            miss = np.subtract(
                [got[name]["intercept"], *got[name]["theta"]], [INTERCEPTS[family], *theta]
            )
            errors += list(miss / got[name]["standard_errors"])
            assert got[name]["dispersion"] == approx(
                4 if family in ("linear", "poisson") else 1, rel=0.2
            )
    assert np.abs(errors).max() < 4
    assert np.sqrt(np.mean(np.square(errors))) == approx(1, abs=0.35)


def test_linear_is_least_squares():
    demands = 1e6 * (INDEX + RNG.normal(size=INDEX.shape))
    got = fit(wide(PRICES, demands), family="linear")["b"]
    x = np.column_stack([np.ones(200), PRICES])
    coefficients, (squares,), *_ = np.linalg.lstsq(x, demands[:, 1])
    assert [got["intercept"], *got["theta"]] == approx(coefficients)
    assert got["dispersion"] == approx(squares / 197)
    assert got["standard_errors"] == approx(
        np.sqrt(np.diag(np.linalg.inv(x.T @ x)) * squares / 197)
    )


@pytest.mark.parametrize(("family", "law"), [("logistic", stats.logistic), ("probit", stats.norm)])
def test_binary_is_maximum_likelihood(family, law):
    sold = np.random.default_rng(1).random(INDEX.shape) < special.expit(INDEX)
    got = fit(wide(PRICES, sold), family=family)["a"]
    x = np.column_stack([np.ones(200), PRICES])
    signs = 2 * sold[:, 0] - 1
    best = optimize.minimize(lambda b: -law.logcdf(signs * (x @ b)).sum(), np.zeros(3), tol=1e-9).x
    weights = law.pdf(x @ best) ** 2 / (law.cdf(x @ best) * law.sf(x @ best))
    assert [got["intercept"], *got["theta"]] == approx(best, abs=1e-5)
    assert got["standard_errors"] == approx(
        np.sqrt(np.diag(np.linalg.inv(x.T * weights @ x))), rel=1e-4
    )


COUNTS = RNG.poisson(np.exp(2 + INDEX))
TWINS = PRICES[:, [0, 0]] * [1, 2]


@pytest.mark.parametrize(
    ("family", "prices", "demands", "words"),
    [
        ("poisson", TWINS, COUNTS, "collinear"),
        ("poisson", TWINS + RNG.normal(0, 1e-4, TWINS.shape), COUNTS, "nearly collinear"),
        ("linear", PRICES * [1, 0] + [0, 2], COUNTS, "b: its own price never changes"),
        ("logistic", PRICES, INDEX > 0, "separation"),
        ("probit", PRICES, np.ones_like(INDEX), "separation"),
        ("poisson", PRICES, COUNTS * [1, 0], "b: separation"),
        ("linear", PRICES, COUNTS[:, ::-1], "wrong sign"),
        ("linear", PRICES, np.where(COUNTS[0, 0] == COUNTS, np.nan, COUNTS), "a: dropped"),
    ],
)
def test_doubtful_data_get_a_warning_and_a_scenario_that_runs(family, prices, demands, words):
    assert words in fit_and_run(wide(prices, demands), family)[1]


def test_sellers_are_not_taken_for_totals_or_comments():
    names = ["Total", "#1"]
    rows = [
        [name, t, PRICES[t, i], COUNTS[t, i]] for t in range(200) for i, name in enumerate(names)
    ]
    long = fit(to_csv([["seller", "week", "price", "demand"], *rows]), family="poisson")
    assert long == fit(wide(PRICES, COUNTS, names), family="poisson")


def test_sound_data_get_no_warning_and_names_stay_text():
    names = ['x: "y" # \\z', "=1+1 <b>"]
    scenario, warnings = fit_and_run(wide(PRICES, COUNTS, names), "poisson")
    assert [each["name"] for each in scenario["sellers"]] == names
    assert not any(f"warning: {name}" in warnings for name in names)


@pytest.mark.parametrize(
    ("family", "prices", "demands", "words"),
    [
        ("logistic", PRICES, COUNTS + 2, ["row 2", "'a'", "logistic"]),
        ("linear", -PRICES, COUNTS, ["row 2", "negative"]),
        ("linear", PRICES[:3], COUNTS[:3], ["at least 4"]),
        ("logit", PRICES, COUNTS, ["did you mean 'logistic'"]),
    ],
)
def test_data_that_cannot_be_fitted_are_refused(family, prices, demands, words):
    result = market("fit", wide(prices, demands), "--family", family, status=2)
    assert all(word in result.stderr for word in words), result.stderr
    assert result.stdout == ""
