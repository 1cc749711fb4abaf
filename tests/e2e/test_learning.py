"""What the learners achieve over long runs."""

import math

import numpy as np
import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

from support.fresh import MISSING_ROUNDS
from support.product import DATA, EXAMPLES, column, simulate, sweep
from support.scenarios import FAMILIES, GENERATED, LEARNERS


def means(results, figure):
    return [cell[figure]["mean"] for cell in results["cells"]]


@pytest.mark.long
def test_default_policy_on_the_generated_markets():
    results = sweep(GENERATED, 10)
    assert len(results["cells"]) == 9
    for path, share in zip(GENERATED, means(results, "regret_share"), strict=True):
        assert share <= (0.0040 if "logistic" in path.name else 0.0012), path.name
    assert np.mean(means(results, "growth_exponent")) <= 0.62


@pytest.mark.long
def test_default_policy_still_learns_with_rounds_missed():
    results = sweep(GENERATED, 4, *MISSING_ROUNDS)
    assert means(results, "missed_share") == approx([0.3] * 9, abs=0.005)
    assert np.mean(means(results, "growth_exponent")) <= 0.7


@pytest.mark.long
def test_default_policy_still_learns_with_a_lag():
    results = sweep(GENERATED, 4, "--set", "sellers.*.price_lag=5")
    assert np.mean(means(results, "growth_exponent")) <= 0.7


def test_staggered_repricing_breaks_the_cycle():
    flags = ["--policy", "pml-glucb", "--vary", "sellers.*.reprice.probability=1,0.5"]
    together, staggered = means(
        sweep(DATA / "markets" / "linear-2.yaml", 2, *flags), "regret_share"
    )
    assert staggered < together / 3


@pytest.mark.parametrize(
    "path", [path for path in GENERATED if "3" in path.stem], ids=lambda p: p.stem
)
def test_units_of_price_do_not_matter(path):
    scenario = yaml.safe_load(path.read_text()) | {"rounds": 5000}
    before = simulate(scenario)
    for each in scenario["sellers"]:
        demand = each["demand"]
        each["price"] = [100 * price for price in each["price"]]
        each["knows"] = {key: [end / 100 for end in ends] for key, ends in each["knows"].items()}
        demand["beta"] /= 100
        demand["gamma"] = {name: gamma / 100 for name, gamma in demand["gamma"].items()}
    after = simulate(scenario)
    assert after["nash"] == approx([100 * price for price in before["nash"]])
    assert after["regret_share"] == approx(before["regret_share"], rel=0.01)


def test_printed_algorithm_locks_into_a_cycle():
    """The figures are those of an independent NumPy implementation on the same market."""
    folder = simulate(EXAMPLES / "price-cycle.yaml")["out"]
    north, south = (
        np.array(column(folder, "price", name)[1000:3000]) for name in ("north", "south")
    )
    assert sorted([north[::2].mean(), north[1::2].mean()]) == approx([2.8, 5.0], abs=0.1)
    assert np.corrcoef(north, south)[0, 1] > 0.99
    assert np.mean(column(folder, "regret", "north")[1:3001]) == approx(2.36, abs=0.1)


@settings(
    max_examples=60,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@given(
    family=st.sampled_from(FAMILIES),
    policy=st.sampled_from(LEARNERS),
    count=st.integers(1, 5),
    unit=st.sampled_from([1e-6, 1, 1e6]),
    intercept=st.floats(-5, 20),
    low=st.sampled_from([0, 0.5, 1.999]),
    cost=st.floats(0, 3),
    box=st.sampled_from([(1, 1), (0, 2), (0.01, 300), (5, 6)]),
    spread=st.sampled_from([1e-9, 1, 1e4]),
)
def test_odd_markets_stay_finite(family, policy, count, unit, intercept, low, cost, box, spread):
    demand = {"family": family, "intercept": intercept, "beta": 1 / unit, "gamma": 0.1 / unit}
    entry = {
        "name": "s",
        "count": count,
        "policy": policy,
        "price": [low * unit, 2 * unit],
        "cost": cost * unit,
        "demand": demand | {"noise_sd" if family == "linear" else "dispersion": spread},
        "knows": {"beta": [end / unit for end in box], "gamma": [0, (box[1] - box[0]) / unit]},
    }
    for each in simulate({"rounds": 300, "sellers": [entry]})["sellers"]:
        assert each["rejected_prices"] == 0
        assert math.isfinite(each["regret"] + each["revenue"])
