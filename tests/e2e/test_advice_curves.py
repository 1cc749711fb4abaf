"""Advice for the coming round, under either curve, and for many products."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

from support.product import advice, fit, market, seller, shared

CONSTANT = "--curve", "constant-elasticity"


def save(**columns):
    pd.DataFrame(columns).to_csv("sales.csv", index=False)
    return "sales.csv"


def weekly(rng, mean_at, count=156, low=2, high=8):
    """Counts whose mean is given by price and year, and the trend that the years make."""
    dates = pd.date_range("2021-01-02", periods=count, freq="7D")
    years = (dates.year - 2021).to_numpy()
    prices = rng.uniform(low, high, count).round(2)
    return save(date=dates, price=prices, units=rng.poisson(mean_at(prices, years)))


@pytest.mark.parametrize("family", ["linear", "poisson"])
def test_constant_elasticity_matches_statsmodels(family):
    rng = np.random.default_rng(1)
    own, rival, promo = rng.uniform(2, 5, 90), rng.uniform(2, 5, 90), rng.integers(0, 2, 90)
    units = rng.poisson(900 * own**-1.7 * rival**0.4 * 1.3**promo)
    path = save(week=range(90), price=own, competitor_price=rival, promo=promo, units=units)
    columns = sm.add_constant(np.column_stack([np.log(own), np.log(rival), promo]))
    counts = sm.GLM(units, columns, sm.families.Poisson())
    model = sm.OLS(np.log(units), columns) if family == "linear" else counts
    expected = model.fit(cov_type="HC0")
    found = fit(path, *CONSTANT, "--controls", "promo", family=family)["seller"]
    assert found["theta"] == found["elasticities"] == approx(expected.params[1:3], abs=1e-6)
    assert found["robust_standard_errors"] == approx(expected.bse[1:3], abs=1e-6)
    assert found["controls"]["promo"]["effect"] == approx(expected.params[3], abs=1e-6)


# The best price in the latest year, at a cost of 2.
TRUTHS = {
    "constant elasticity": (
        ["poisson", *CONSTANT],
        lambda p, year: 2000 * 1.2**year * p**-2.0,
        4,
    ),
    "poisson": (["poisson"], lambda p, year: 600 * 1.2**year * np.exp(-0.4 * p), 4.5),
    "linear": (["linear"], lambda p, year: 90 + 15 * year - 10 * p, 7),
}


@pytest.mark.long
@pytest.mark.parametrize(("flags", "mean_at", "best"), TRUTHS.values(), ids=TRUTHS)
def test_interval_covers_the_coming_years_best_price(flags, mean_at, best):
    rng, covered = np.random.default_rng(2), 0
    for _ in range(500):
        words = "--family", *flags, "--cost", 2, "--effects", "year", "--range", "2,12"
        low, high = advice(weekly(rng, mean_at, count=150), *words)["interval"]
        covered += low <= best <= high
    assert 0.92 <= covered / 500 <= 0.98


# At a cost of 2, the two curves' best prices lie over 10% apart in each.
CURVES = {
    "poisson": lambda p, year: 900 * np.exp(-0.35 * p),
    "constant-elasticity": lambda p, year: 700 * p**-1.35,
}


@pytest.mark.parametrize("truth", CURVES)
@pytest.mark.parametrize("assumed", CURVES)
def test_it_says_when_the_advice_rests_on_the_curve(truth, assumed):
    rng = np.random.default_rng(3)
    words = "--family", "poisson", "--cost", 2, "--curve", assumed
    trials = [advice(weekly(rng, CURVES[truth]), *words) for _ in range(40)]
    gaps = [abs(np.log(it["other_best_price"] / it["best_price"])) for it in trials]
    said = np.mean([any("choice of curve" in note for note in it["notes"]) for it in trials])
    assert np.median(gaps) > 0.1
    assert said <= 0.1 if truth == assumed else said >= 0.9


def test_it_says_when_the_plain_mean_predicts_better():
    rng = np.random.default_rng(4)
    noise = {f"x{i}": rng.normal(size=30) for i in range(12)}
    path = save(week=range(30), price=rng.uniform(2, 4, 30), units=rng.poisson(50, 30), **noise)
    found = advice(path, "--family", "poisson", "--controls", ",".join(noise))
    assert found["held_out"]["poisson"] > found["held_out"]["mean"]
    assert any("worse than the plain mean" in note for note in found["notes"])


def seasonal_stores():
    """Without noise, the best price is (100 + 20 a year + 5 a month + 40 in North) / 20."""
    rng = np.random.default_rng(5)
    dates = pd.date_range("2021-01-01", "2023-10-01", freq="MS").repeat(2)
    stores, prices = np.tile(["North", "South"], len(dates) // 2), rng.uniform(3, 9, len(dates))
    levels = 100 + 20 * (dates.year - 2021) + 5 * dates.month + 40 * (stores == "North")
    return save(date=dates, Store=stores, price=prices, units=levels - 10 * prices)


@pytest.mark.parametrize(
    ("told", "level", "assumed"),
    [
        ([], 140 + 55 + 20, {"year": "2023", "month": "November"}),
        (["store=north"], 140 + 55 + 40, {"Store": "North", "year": "2023", "month": "November"}),
        (["year=2021,month=3"], 100 + 15 + 20, {"year": "2021", "month": "March"}),
    ],
)
def test_advice_is_for_the_coming_round(told, level, assumed):
    flags = "--family", "linear", "--market", "Store", "--effects", "year,month", "--range", "1,20"
    found = advice(seasonal_stores(), *flags, *(f"--next={each}" for each in told))
    assert (found["best_price"], found["next"]) == (approx(level / 20), assumed)


def test_a_level_that_the_sales_lack_is_refused():
    flags = "--family", "linear", "--market", "Store", "--next", "Store=Nort"
    said = seller("advise", seasonal_stores(), *flags, status=2).stderr
    assert "the sales have no Store 'Nort'" in said
    assert "North" in said.split("'Nort'")[1]


def test_a_control_that_counts_time_goes_on():
    prices = np.random.default_rng(6).uniform(3, 9, 40)
    path = save(price=prices, units=100 + 2 * np.arange(40) - 10 * prices, t=range(40))
    found = advice(path, "--family", "linear", "--controls", "t", "--range", "1,20")
    assert (found["best_price"], found["next"]) == (approx(180 / 20), {"t": 40})


def products(count=12, weeks=40, missing=0.0):
    rng = np.random.default_rng(7)
    frame = pd.DataFrame(
        [(week, f"item{k}") for week in range(weeks) for k in range(count)], columns=["week", "sku"]
    )
    frame["price"] = rng.uniform(3, 8, len(frame)).round(2)
    frame["units"] = rng.poisson(300 * np.exp(-0.2 * frame["price"]))
    frame = frame[rng.random(len(frame)) >= missing]
    frame.to_csv("sales.csv", index=False)
    return frame


def test_many_terms_get_one_warning():
    products()
    said = market("fit", "sales.csv", "--family", "poisson").stderr
    assert said.count("there are 13 terms for 40 rounds") == 1


def test_without_rivals_each_product_keeps_all_its_rounds():
    frame = products(count=30, missing=0.3)
    said = seller("advise", "sales.csv", "--family", "poisson", status=2).stderr
    assert said.rstrip().endswith("--family poisson --rivals none")
    fitted = fit("sales.csv", "--rivals", "none")
    advised = advice("sales.csv", "--family", "poisson", "--rivals", "none")
    for name, rows in frame.groupby("sku"):
        model = sm.GLM(rows["units"], sm.add_constant(rows["price"]), sm.families.Poisson())
        slope, own = model.fit().params["price"], fitted[name]
        assert own["theta"] == approx([slope * (each == name) for each in own["sellers"]])
        assert (own["rounds"], advised[name]["best_price"]) == (len(rows), approx(-1 / slope))


def test_a_real_file_gives_one_table_for_all_its_products():
    path = shared("retail_price.csv")
    flags = "--family", "poisson", "--demand", "qty", "--rivals", "none"
    lines = {
        line.split()[0]: line for line in seller("advise", path, *flags).stdout.split("\n") if line
    }
    for name, rows in pd.read_csv(path).groupby("product_id"):
        assert f" {len(rows)} " in lines[name]
        assert rows["unit_price"].nunique() > 1 or "cannot tell" in lines[name]
