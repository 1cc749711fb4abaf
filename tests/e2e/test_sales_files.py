"""Sales files as their owners keep them. Each gives the fit of its clean twin, or says why not."""

import shlex

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support.product import DATA, advice, check, fit, market, seller, shared, write
from support.stores import FLAGS, saved, stores

SALES = DATA / "sales"
LONG = pd.read_csv(SALES / "long_right.csv")
WIDE = pd.read_csv(SALES / "base.csv")


def said(path, *flags, status=0):
    return market("fit", path, "--family", "poisson", *flags, status=status).stderr


def follow(message):
    """Runs the command that the message says to try."""
    program, *words = shlex.split(message.rpartition("Try: ")[2])
    assert program == "market"
    return fit(words[1], *words[2:])


def beta(result):
    return -next(iter(result.values()))["theta"][0]


@pytest.mark.parametrize(
    ("name", "twin"),
    [
        ("zero_price", "zero_price_right"),
        ("bare_cost", "bare_cost_right"),
        ("column_names", "long_right"),
    ],
)
def test_file_fits_as_its_twin(name, twin):
    assert fit(SALES / f"{name}.csv") == fit(SALES / f"{twin}.csv")


def test_account_comes_with_every_result():
    account = said(SALES / "zero_price.csv")
    for words in (
        "round = week",
        "sellers: north, south",
        "from 1 to the latest, 24",
        "zero",
        "row 7",
    ):
        assert words in account
    assert "unused: promo_north" in said(SALES / "promotion.csv")
    assert beta(fit(SALES / "promotion.csv", "--controls", "promo_north")) == approx(
        1.176, abs=5e-4
    )
    assert fit(SALES / "zero_price.csv", "--keep-zero-prices")["north"]["rounds"] == 24


@pytest.mark.parametrize("name", ["two_stores_wide.csv", "two_stores_long.csv"])
def test_repeated_weeks_point_to_the_stores(name):
    message = said(SALES / name, status=2)
    assert message.endswith("--market store\n")
    assert beta(follow(message)) == approx(1.172, abs=5e-4)


def test_missing_costs_and_nash_at_a_bound_are_said():
    result = market("fit", SALES / "base.csv", "--family", "poisson")
    for text in result.stderr, " ".join(check(result.stdout)["notes"]):
        assert "no cost" in text
        assert "north at the floor" in text
    assert "floor" in market("check", write(result.stdout)).stdout
    result = market("fit", SALES / "base.csv", "--family", "poisson", "--cost", "1.05")
    assert "warning" not in result.stderr
    assert check(result.stdout)["notes"] == []


def test_own_sales_alone_fit():
    assert fit(SALES / "own_sales_only.csv") == {"north": fit(SALES / "base.csv")["north"]}
    alone = fit(SALES / "one_product.csv")
    assert fit(saved(pd.read_csv(SALES / "one_product.csv").drop(columns="week"))) == alone
    assert beta(alone) == approx(1.2, abs=0.01)


def test_stray_and_sparse_sellers_are_named():
    message = said(SALES / "one_typo.csv", status=2)
    assert "row 8: the seller 'north.'" in message
    assert follow(message)["north"]["rounds"] == 23
    assert "no round has a row for more than one" in said(SALES / "sparse_memory.csv", status=2)


def test_cafe_gets_a_command_that_fits():
    assert list(follow(said(shared("cafe.csv"), status=2))) == ["1070", "2051", "2052", "2053"]


def renamed(frame, *titles):
    return frame.set_axis(titles, axis="columns")


MONEY = (LONG["price"] * LONG["demand"]).round(2)
OWN = WIDE.drop(columns="demand_south")
TWINS = {
    "retail": (renamed(LONG, "Week Ending", "Product", "Unit Price ($)", "Qty"), []),
    "camel case": (renamed(LONG, "WeekNo", "Item", "AveragePrice", "UnitsSold"), []),
    "flags": (
        renamed(LONG, "a", "b", "c", "d, e"),
        ["--round=a", "--seller=b", "--price=c", "--demand=d, e"],
    ),
    "sales in units": (LONG.rename(columns={"demand": "Sales"}), []),
    "sales in money": (LONG.drop(columns="demand").assign(sales=MONEY), []),
    "money beside units": (LONG.assign(sales=MONEY), []),
    "no price": (LONG.drop(columns="price").assign(revenue=MONEY), []),
    "a list price too": (LONG.assign(list_price=9), []),
    "other rows": (
        pd.concat([LONG.assign(area="a"), LONG.assign(area="b", demand=1)]),
        ["--where", "area=A"],
    ),
    "lines to add up": (
        pd.concat([LONG.assign(demand=LONG["demand"] - 5), LONG.assign(demand=5)]),
        ["--repeats", "sum"],
    ),
    "corrections": (pd.concat([LONG.assign(demand=1), LONG]), ["--repeats", "last"]),
    "names first": (
        renamed(WIDE, "week", "North price", "South price", "North units", "South units"),
        [],
    ),
    "wide sales": (
        renamed(WIDE, "week", "price_north", "price_south", "sales_north", "sales_south"),
        [],
    ),
    "a competitor": (renamed(OWN, "week", "price", "competitor_price", "units"), []),
    "a rival by flag": (renamed(OWN, "week", "price", "acme", "units"), ["--rival-prices", "acme"]),
    "a type that is no seller": (
        renamed(OWN, "week", "price", "rival price", "qty").assign(type=["a", "b"] * 12),
        [],
    ),
    "weeks that come round": (WIDE.assign(week=list(range(1, 13)) * 2), []),
}


@pytest.mark.parametrize("name", TWINS)
def test_headings_and_flags(name):
    frame, flags = TWINS[name]
    got = next(iter(fit(saved(frame), *flags).values()))
    assert got["theta"] == approx(fit(SALES / "base.csv")["north"]["theta"], rel=1e-9)


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (
            renamed(LONG, "week", "brand", "p", "q"),
            ["week, brand, p, q", "--price COLUMN --demand COLUMN"],
        ),
        (
            LONG.drop(columns="demand").assign(sales=MONEY * 1.013),
            ["money or units", "--demand sales"],
        ),
        (
            LONG.rename(columns={"demand": "units"}).assign(qty=1),
            ["'units' and 'qty'", "--demand units"],
        ),
        (renamed(OWN, "week", "price_a", "price_b", "units"), ["whose demand", "--price price_a"]),
        (pd.concat([LONG, LONG[4:6]]), ["row 50", "row 6", "--repeats keep"]),
    ],
)
def test_what_cannot_be_decided_is_asked(frame, words):
    message = said(saved(frame), status=2)
    assert all(word in message for word in words), message
    assert "COLUMN" in message or beta(follow(message)) > 0


def test_controls_may_be_words_and_each_sellers_own():
    frame = stores(count=3)
    expected = fit(saved(frame), *FLAGS)
    assert fit(saved(frame.assign(promo=np.where(frame["promo"], "Yes", "no"))), *FLAGS) == expected
    wide = frame.pivot(index=["store", "week"], columns="brand")
    wide.columns = map("_".join, wide.columns)
    assert fit(saved(wide.reset_index()), *FLAGS) == expected


HISTORY = pd.read_csv(SALES / "order_right.csv", parse_dates=["date"])
SPELLINGS = [
    "%d/%m/%Y",
    "%m/%d/%y",
    "%d.%m.%y",
    "%y-%m-%d",
    "%Y%m%d",
    "%d %B %Y",
    "%b %d, %Y",
    "%a %d-%b-%y",
    "%G-W%V",
    "Week %V %G",
    "%G%V",
    "%d %b",
    "%m/%d",
    "%V",
    "%Y-%m-%dT10:00:00+01:00",
    "w/e %d/%m/%Y",
]


def next_price(path, *flags):
    return advice(SALES / "linear.yaml", path, *flags)["price"]


@pytest.mark.parametrize(
    "name", ["order_right.csv", "order_year_week.csv", "order_newest_first.csv"]
)
def test_history_is_put_in_order(name):
    assert next_price(SALES / name) == approx(2.99662, abs=1e-5)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_order_whatever_the_spelling(spelling):
    has_year = any(mark in spelling for mark in "yYG") and spelling != "%G%V"
    labels = HISTORY["date"].dt.strftime(spelling)
    frame = HISTORY.assign(date=labels).rename(columns={"date": "as of" if has_year else "week"})
    for rows in frame, frame[::-1], *([frame.sample(frac=1, random_state=1)] * has_year):
        got = advice(SALES / "linear.yaml", saved(rows))
        assert got["price"] == approx(2.99662, abs=1e-5)
        assert got["latest_round"] == labels.iloc[-1]


def test_doubt_of_the_order_is_never_silent():
    def told(labels, *flags, status=2):
        path = saved(HISTORY[: len(labels)].assign(date=labels))
        return seller("advise", SALES / "linear.yaml", path, *flags, status=status).stderr

    assert "year's end" in told([1, 51, 3, 52, 2, 50])
    assert "row 4, column 'date': 'tbd'" in told(
        [*HISTORY["date"][:2], "tbd", *HISTORY["date"][3:9]]
    )
    mixed = ["02/02/2024", "01/03/2024", "03/01/2024"]
    assert "--dates dmy" in told(mixed)
    assert "latest, 01/03/2024" in told(mixed, "--dates", "dmy", status=0)
    assert "taken as written" in told(["spring", "summer", "autumn"], status=0)
