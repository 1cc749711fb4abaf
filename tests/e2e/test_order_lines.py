"""Exports of orders, and other files for which the right command is not the first to hand."""

import shlex

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

from support.product import advice, fit, market, seller, write


def orders(discounts=False):
    rng = np.random.default_rng(1)
    days = pd.date_range("2024-01-01", periods=140).repeat(4)
    prices = rng.uniform(2, 4, 20).round(2).repeat(28)
    frame = pd.DataFrame({"InvoiceDate": days + pd.to_timedelta(rng.integers(0, 86400, 560), "s")})
    frame["Quantity"] = 1 + rng.poisson(40 * np.exp(-0.5 * prices))
    frame["UnitPrice"] = prices * np.where(discounts & (frame["Quantity"] > 10), 0.8, 1)
    frame.loc[50, "Quantity"] = -3
    frame.to_csv("orders.csv", index=False)
    return frame


def suggested(path):
    said = market("fit", path, "--family", "poisson", status=2).stderr
    return shlex.split(said.split("Try: ")[1])[5:]


@pytest.mark.parametrize(
    ("flags", "period"), [("--every day", "D"), ("--round week", "W"), ("--every month", "M")]
)
def test_lines_are_summed_and_returns_netted(flags, period):
    frame = orders()
    frame["sold"] = frame["Quantity"].clip(lower=0)
    frame["money"] = frame["sold"] * frame["UnitPrice"]
    sums = frame.groupby(frame.pop("InvoiceDate").dt.to_period(period)).sum()
    prices = sm.add_constant((sums["money"] / sums["sold"]).to_numpy())
    expected = sm.GLM(sums["Quantity"].to_numpy(), prices, sm.families.Poisson()).fit().params
    found = fit("orders.csv", *flags.split())["seller"]
    assert (found["rounds"], found["theta"]) == (len(sums), approx(expected[1:]))
    said = market("fit", "orders.csv", "--family", "poisson", *flags.split()).stderr
    assert "netted 1 return(s)" in said


def test_single_orders_and_bulk_discounts_get_a_warning():
    orders(discounts=True)
    assert suggested("orders.csv") == ["--every", "day"]
    for flags, words in ([], "single orders"), (["--every", "day"], "get a discount"):
        assert words in " ".join(advice("orders.csv", "--family", "linear", *flags)["notes"])


@pytest.mark.parametrize(
    "condition", ["Quantity>0", "Quantity <= 8", "UnitPrice>=3", "InvoiceDate<2024-03-01"]
)
def test_where_compares(condition):
    expected = len(orders().query(condition.replace("2024-03-01", "'2024-03-01'")))
    found = fit("orders.csv", "--where", condition, "--repeats", "keep", family="linear")
    assert found["seller"]["rounds"] == expected


def test_a_comparison_needs_a_number_or_a_date():
    orders()
    said = market("fit", "orders.csv", "--family", "linear", "--where", "Quantity>x", status=2)
    assert "'x' is neither a number nor a date" in said.stderr


def rows(header, line, count=30):
    return write("\n".join([header, *map(line, range(count))]), "sales.csv")


def test_a_pair_of_columns_tells_games_apart():
    def line(i):
        return f"g{i // 100},{i // 20 % 5 + 1},{i % 20 + 1},{3 + i % 7},{50 - 4 * (i % 7) + i % 3}"

    path = rows("game_id,selling_season,selling_period,price,demand", line, 300)
    assert suggested(path) == ["--market", "game_id", "--round", "selling_season,selling_period"]


def test_the_column_that_tells_rows_apart_names_the_sellers():
    def line(i):
        return f"{i // 3},{(8, 25, 26)[i % 3]},{(3, 8, 8)[i % 3]},{3 + i * i % 7},{90 - i * i % 7}"

    path = rows("week,sku,vendor,price,units", line, 90)
    assert list(fit(path)) == ["8", "25", "26"]
    assert advice(path, "--family", "poisson", "--where", "sku=25")["seller"] == "25"


@pytest.mark.parametrize(
    ("header", "line", "rounds"),
    [
        (
            "Name,Created at,Lineitem quantity,Lineitem price,Lineitem compare at price,Note",
            lambda i: f"#{1000 + i},2024-03-{i + 1:02},{9 - i % 4},{8 + i % 4},,",
            30,
        ),
        ("week,product,price,units", lambda i: f"{i},{'a' * (i != 9)},{8 + i % 4},{9 - i % 4}", 29),
        ("week,price,units", lambda i: f"{i},{8 + i % 4 if i else -5},{9 - i % 4}", 29),
        ("week,price,units", lambda i: f"{i},{8 + i % 4},{9 - i % 4 if i else -1}", 29),
    ],
)
def test_a_refusal_has_a_command_that_works(header, line, rounds):
    path = rows(header, line)
    assert [each["rounds"] for each in fit(path, *suggested(path)).values()] == [rounds]


def test_a_cost_may_be_a_control_too():
    path = rows("week,cost,price,units", lambda i: f"{i},{1 + i % 2},{3 + i % 5},{80 - i % 5 * 9}")
    assert advice(path, "--family", "linear", "--controls", "cost")["cost"] == approx(1.5)


def test_logarithms_get_a_warning():
    def line(i):
        price = 0.5 + i / 30
        return f"{i},{np.log(price):.4f},{np.log(3000 / price**2):.4f},{100 * price:.0f}"

    path = rows("day,price,qty,cents", line)
    refusal = seller("advise", path, "--family", "poisson", status=2).stderr
    assert "may hold logarithms" in refusal
    assert "The columns are: day, price, qty, cents" in refusal
    assert "holds logarithms" in " ".join(fit(path, "--price", "cents")["seller"]["warnings"])


def test_a_line_without_a_price_keeps_its_units():
    frame = orders()
    expected = fit("orders.csv", "--every", "week")["seller"]["theta"]
    frame.loc[::5, "UnitPrice"] = None
    frame.to_csv("orders.csv", index=False)
    assert fit("orders.csv", "--every", "week")["seller"]["theta"] == approx(expected)
