"""Markets, controls and effects, against statsmodels with a column for every intercept."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import yaml
from pytest import approx

from support.product import advice, fit, market, shared, simulate
from support.stores import BEST_PRICE, BETA, COST, FLAGS, saved, stores

LAWS = {
    "poisson": sm.families.Poisson(),
    "linear": sm.families.Gaussian(),
    "logistic": sm.families.Binomial(),
    "probit": sm.families.Binomial(sm.families.links.Probit()),
}


def uneven_stores(family):
    frame = stores(1, count=12, weeks=60)
    frame["week"] = pd.Timestamp("2024-01-06") + pd.to_timedelta(5 * frame["week"], "D")
    if family in ("logistic", "probit"):
        frame["units"] = (frame["units"] % 7 + frame["promo"] > 2 * frame["price"] - 1) * 1
    return frame[(frame["store"] * frame["week"].dt.day) % 11 != 3]


@pytest.mark.parametrize("effects", [[], ["month"], ["month", "weekday"]], ids=str)
@pytest.mark.parametrize("family", LAWS)
def test_absorbed_intercepts_give_the_fit_of_explicit_ones(family, effects):
    frame = uneven_stores(family)
    flags = ["--effects", ",".join(effects)] if effects else []
    got = fit(saved(frame), *FLAGS, *flags, family=family)["south"]

    wide = frame.pivot(index=["store", "week"], columns="brand").reset_index()
    factors = [
        wide["store"],
        *(wide["week"].dt.strftime({"month": "%m", "weekday": "%u"}[each]) for each in effects),
    ]
    dummies = [pd.get_dummies(each, drop_first=i > 0) for i, each in enumerate(factors)]
    x = np.column_stack([wide["price"], wide["promo", "south"], *dummies]).astype(float)
    model = sm.GLM(wide["units", "south"].to_numpy(), x, LAWS[family])
    plain = model.fit(tol=1e-13, scale="X2" if family in ("poisson", "linear") else 1.0)
    assert [*got["theta"], got["controls"]["promo"]["effect"]] == approx(plain.params[:3], rel=1e-6)
    assert got["standard_errors"][1:] == approx(plain.bse[:2], rel=1e-5)
    assert got["dispersion"] == approx(plain.scale)

    link = LAWS[family].link
    index = x[:, 3:] @ plain.params[3:] + x[:, :3].mean(axis=0) @ plain.params[:3]
    centre = link(link.inverse(index).mean())
    assert got["intercept"] + np.dot(got["theta"], got["mean_prices"]) == approx(centre, abs=1e-6)
    share = link.inverse_deriv(centre) / link.inverse(centre)
    assert got["elasticities"] == approx(plain.params[:2] * x[:, :2].mean(axis=0) * share, rel=1e-5)
    if family == "probit":  # statsmodels' sandwich uses the observed information there
        return
    grouping = {"groups": wide["store"].to_numpy(), "use_correction": False}
    clustered = model.fit(tol=1e-13, cov_type="cluster", cov_kwds=grouping)
    assert got["clustered_standard_errors"] == approx(clustered.bse[:2], rel=1e-5)
    robust = model.fit(tol=1e-13, cov_type="HC0")
    assert got["robust_standard_errors"] == approx(robust.bse[:2], rel=1e-5)


def test_avocado_matches_statsmodels():
    for flags, sellers in json.loads(shared("avocado_poisson_fit.json").read_text()).items():
        got = fit(shared("avocado.csv"), *flags.split())
        assert list(got) == list(sellers)
        for name, expected in sellers.items():
            assert got[name]["rounds"] == expected["rounds"]
            assert got[name]["theta"] == approx(expected["theta"], rel=1e-6)
            errors = "clustered_standard_errors"
            assert got[name][errors] == approx(expected[errors], rel=1e-4)


@pytest.mark.long
@pytest.mark.parametrize(("count", "weeks"), [(12, 40), (2, 52)])
def test_intervals_cover_the_truth(count, weeks):
    betas, covered = [], []
    for seed in range(500):
        path = saved(stores(seed, count, weeks))
        north = fit(path, *FLAGS)["north"]
        told = ["--for", "north", "--family", "poisson", "--cost", COST, "--range", "1.1,4"]
        (low, high), prices = north["beta_interval"], advice(path, *told, *FLAGS)["interval"]
        betas.append(-north["theta"][0])
        covered.append([low < BETA < high, prices[0] < BEST_PRICE < prices[1]])
    print(count, np.mean(betas), np.mean(covered, axis=0))
    assert np.mean(betas) == approx(BETA, rel=0.02)
    assert np.mean(covered, axis=0) == approx([0.95, 0.95], abs=0.03)


def test_store_that_never_sells_and_effects_that_add_nothing_change_no_estimate():
    frame = stores(2, count=6)
    expected = fit(saved(frame), *FLAGS)["north"]
    frame = pd.concat([frame, frame[frame["store"] == 101].assign(store=7, units=0)])
    got = fit(saved(frame.assign(area=frame["store"] // 2)), *FLAGS, "--effects", "area")["north"]
    assert "dropped 40 rounds" in got["warnings"][0]
    for key in "theta", "standard_errors", "clustered_standard_errors", "dispersion":
        assert got[key] == approx(expected[key], rel=1e-7)


def test_price_that_moves_only_with_a_control_has_no_estimate():
    frame = stores(3, count=4)
    frame["price"] = 2 - frame["promo"] / 2
    got = fit(saved(frame), *FLAGS)["north"]
    assert got["beta_interval"] == [None, None]
    assert "beta cannot be estimated" in got["warnings"][-1]


def test_scenario_stands_for_the_mean_market_and_holds_rivals_without_sales_at_their_means():
    frame = stores(4, count=5).astype({"units": float})
    frame.loc[frame["brand"] == "south", "units"] = np.nan
    market("fit", saved(frame), "--family", "linear", *FLAGS, "--out", "fitted.yaml")
    with open("fitted.yaml") as file:
        (north,) = (scenario := yaml.safe_load(file))["sellers"]
    own = frame[frame["brand"] == "north"].mean(numeric_only=True)
    demand = north["demand"]
    assert demand["intercept"] - demand["beta"] * own["price"] == approx(own["units"])
    assert len(simulate(scenario, "--rounds", 20)["sellers"]) == 1
