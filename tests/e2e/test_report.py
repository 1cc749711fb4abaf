"""report.html in a browser, against the journal."""

import csv
import shlex
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from support.browser import xy
from support.product import EXAMPLES, column, market, simulate, write
from support.scenarios import duopoly

pytestmark = pytest.mark.xdist_group("browser")

LATE = duopoly(
    rounds=5000,
    north={"cost": 0.5},
    south={"link": {"latency": "8ms", "jitter": "5ms"}},
    timing={"mode": "clock", "period": "20ms"},
)


def test_plotted_values_are_the_journals(browser):
    summary = simulate(LATE, "--out", "run")
    browser.open(Path("run/report.html"))
    charts = browser.charts()
    south = {
        key: np.array(column("run", key, "south"), float)
        for key in ("price", "regret", "revenue", "missed", "response_ms")
    }
    north = np.array(column("run", "price", "north"))

    buckets = [south["price"][first : first + 8] for first in range(0, 5001, 8)]
    for label, extreme in ("south, lowest", min), ("south, highest", max):
        rounds, prices = xy(charts["prices"][label])
        assert prices == approx(south["price"][rounds])
        assert prices == approx([extreme(bucket) for bucket in buckets])
    assert xy(charts["prices"]["south, Nash"]) == ([0, 5000], approx([summary["nash"][1]] * 2))
    assert xy(charts["recent"]["south"])[1] == approx(south["price"][-64:])

    rounds, regret = xy(charts["regret"]["south"])
    assert regret == approx(np.cumsum(south["regret"])[rounds])
    for label, slope in ("√t", 0.5), ("t", 1):
        assert np.polyfit(*np.log(xy(charts["regret"][label])), 1)[0] == approx(slope)

    def means_up_to(values, ends, first):
        return [part.mean() for part in np.split(values[first:], np.add(ends[:-1], 1 - first))]

    squares = (north - summary["nash"][0]) ** 2 + (south["price"] - summary["nash"][1]) ** 2
    ends, distance = xy(charts["distance"]["all sellers"])
    assert distance == approx(means_up_to(squares, ends, 1))
    for key, scale in ("price", 1), ("revenue", 1), ("missed", 100):
        ends, means = xy(charts["prices" if key == "price" else key]["south"])
        assert means == approx(means_up_to(scale * south[key], ends, 0))
    assert charts["responses"]["median"][1]["y"] == approx(
        np.nanmedian(south["response_ms"]), rel=0.02
    )

    rival, response = xy(charts["path"]["south's best response"])
    assert response == approx((10 + 0.8 * np.array(rival)) / 4)
    assert xy(charts["path"]["path"][:16]) == (approx(north[:16]), approx(south["price"][:16]))
    assert "contraction: holds" in browser.text()
    browser.assert_clean()


def test_command_on_the_page_repeats_the_run(browser):
    first = simulate(LATE | {"seed": "random"}, "--set", "sellers.*.price=[1, 4]", "--out", "run")
    written = Path("run/report.html").read_bytes()
    Path("run/report.html").unlink()
    market("report", "run")
    assert Path("run/report.html").read_bytes() == written
    browser.open(Path("run/report.html"))
    program, *words = shlex.split(
        browser.evaluate("document.querySelector('#command pre').innerText")
    )
    assert program == "market"
    assert first["digest"] in market(*words).stdout


def test_thinning_keeps_a_cycle(browser):
    simulate(EXAMPLES / "price-cycle.yaml", "--out", "run")
    browser.open(Path("run/report.html"))
    prices = browser.charts()["prices"]
    assert max(xy(prices["north, lowest"])[1]) < 3
    assert min(xy(prices["north, highest"])[1]) == 5


def test_names_stay_text_and_charts_can_be_saved(browser):
    names = ["</script><img src=x onerror=alert(1)>", '=HYPERLINK("x"),<!--']
    scenario = duopoly(name=names[0]) | {"sellers": [{"name": name} for name in names]}
    simulate(scenario, "--out", "run")
    browser.open(Path("run/report.html"))
    assert all(name in browser.text() for name in names)
    assert browser.evaluate("document.images.length") == 0
    with browser.save("prices", "csv").open(newline="") as stream:
        rows = [row for row in csv.DictReader(stream) if row["series"] == "'" + names[1]]
    assert [float(row["price"]) for row in rows] == approx(column("run", "price", names[1]))
    image = browser.save("regret", "png").read_bytes()
    assert image.startswith(b"\x89PNG")
    assert len(image) > 20_000
    browser.assert_clean()


@pytest.mark.parametrize(("count", "rounds"), [(1, 1), (64, 300)])
def test_smallest_and_crowded_markets(browser, count, rounds):
    entry = {"name": "s", "count": count, "demand": {"gamma": 0.01}}
    simulate(duopoly(rounds=rounds) | {"sellers": [entry]}, "--out", "run")
    browser.open(Path("run/report.html"))
    assert sum(label.startswith("s") for label in browser.charts()["revenue"]) == count

    def coloured():
        return browser.evaluate("Chart.getChart('revenue').legend.legendItems.length")

    before = coloured()
    assert before == min(count, 3)
    browser.driver.find_element("css selector", "input:checked").click()
    assert coloured() == before - 1
    assert sum(chart.startswith("prices-") for chart in browser.charts()) == (
        48 if count > 3 else 0
    )
    assert not {"missed", "responses"} & set(browser.charts())
    browser.assert_clean()


@pytest.mark.long
def test_report_of_a_million_rounds_is_small():
    scenario = write(duopoly(rounds=10**6, north={"count": 7, "demand": {"gamma": 0.1}}))
    market("run", scenario, "--virtual", "--policy", "explore-then-gradient", "--out", "run")
    Path("run/run.db").unlink()
    assert Path("run/report.html").stat().st_size < 3e6
