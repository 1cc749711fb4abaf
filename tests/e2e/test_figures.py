"""A figure says what it rests on, and is left out where it has no meaning."""

import csv
from pathlib import Path

import pytest

from support.product import market, query, simulate, sweep, write
from support.scenarios import duopoly

# Some seeds settle before the last round, and so have no growth exponent.
SETTLING = duopoly(rounds=3000, stop_when_settled=2100)
SETTLING["defaults"]["policy"] = {"name": "q-learning", "prices": 3, "exploration_decay": 0.001}


def test_each_mean_of_a_sweep_has_its_own_count():
    (cell,) = sweep(SETTLING, 12, out="out")["cells"]
    ((count,),) = query(
        "out/sweep.db", "SELECT count(*) FROM results WHERE seat = 0 AND rounds = 3000"
    )
    assert 1 < count < 12
    assert (cell["growth_exponent"]["runs"], cell["regret_share"]["runs"]) == (count, 12)
    with open("out/cells.csv", newline="") as stream:
        rows = [row for row in csv.DictReader(stream) if row["figure"] == "growth_exponent"]
    assert [int(row["runs"]) for row in rows] == [count] * 3
    table = market("sweep", write(SETTLING), "--seeds", 12, "--out", "out").stdout
    assert "up to 12 seeds" in table
    assert table.count("runs)") == table.count(f"({cell['cycle_length']['runs']} runs)") == 1


@pytest.mark.xdist_group("browser")
def test_page_gives_the_count_too(browser):
    (cell,) = sweep(SETTLING, 12, out="out")["cells"]
    browser.open(Path("out/report.html"))
    assert f"({cell['cycle_length']['runs']} runs)" in browser.text()
    assert "ended early" in browser.text()


def test_firm_that_monopoly_would_hurt_has_no_profit_gain():
    """South's price helps north, and north's does nothing for south."""
    scenario = duopoly(south={"demand": {"gamma": 0}})
    summary = simulate(scenario)
    north, south = summary["sellers"]
    assert south["monopoly_profit"] < south["nash_profit"] == pytest.approx(12.5)
    assert south["profit_gain"] is None
    assert None not in (north["profit_gain"], summary["profit_gain"])
    gain = sweep(scenario, 2)["cells"][0]["sellers"][1]["profit_gain"]
    assert (gain["mean"], gain["runs"]) == (None, 0)
