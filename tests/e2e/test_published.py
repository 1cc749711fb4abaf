"""The figures of docs/published.md that are quick enough to test. The benchmarks have them all."""

import pandas as pd
import pytest
from pytest import approx

from support.product import EXAMPLES, sweep

pytestmark = pytest.mark.long


def cells(name, seeds, *flags):
    return sweep(EXAMPLES / f"{name}.yaml", seeds, *flags, out="s")["cells"]


def test_brown_and_mackay():
    cells("brown-mackay", 16)
    prices = pd.read_csv("s/runs.csv").groupby("seller")["closing_price"]
    for name, expected in ("slow", 1.5), ("fast", 1.25):
        assert prices.get_group(name).tolist() == approx([expected] * 16, abs=0.05)


def test_klein():
    coarse, fine = cells("klein", 80, "--vary", "tick=1/6,1/24")
    assert sum(each["closing_profit"]["mean"] for each in coarse["sellers"]) / 2 == approx(
        0.109, abs=0.004
    )
    assert fine["cycle_length"]["low"] > 4
    assert fine["cycle_depth"]["low"] > 0.3


def test_asker_and_others():
    (cell,) = cells("asker", 1000)
    assert cell["closing_lowest_price_quartiles"] == approx([7.28, 8.39, 9.29], abs=0.3)


def test_calvano_and_the_answer_to_a_deviation():
    (cell,) = cells(
        "calvano", 96, "--set", "sellers.first.forced=[{at: settled, price: best-response}]"
    )
    assert cell["profit_gain"]["mean"] == approx(0.849, abs=0.03)
    assert cell["profit_gain"]["sd"] == approx(0.112, abs=0.03)
    assert cell["deviation_response"]["mean"] == approx(-0.127, abs=0.03)


@pytest.mark.parametrize(("name", "gain"), [("hidden-shock", 0.797), ("kinked", 0.770)])
def test_calvano_in_other_markets(name, gain):
    """With so few seeds, two standard errors are added to the 0.03 that 400 seeds must meet."""
    (cell,) = cells(name, 24)
    margin = cell["profit_gain"]["high"] - cell["profit_gain"]["mean"]
    assert cell["profit_gain"]["mean"] == approx(gain, abs=0.03 + margin)
