"""A sweep's report.html in a browser, against sweep.db."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from selenium.webdriver.support.select import Select

from support.browser import xy
from support.cheapest import market_of
from support.product import query, sweep
from support.scenarios import duopoly

pytestmark = pytest.mark.xdist_group("browser")

SVG = "{http://www.w3.org/2000/svg}"
COLOURS = """[...cards.values()].flatMap(({spec}) => spec.datasets)
    .filter(({isGuide, isHeat}) => !isGuide && !isHeat)
    .map(({label, borderColor}) => [label, borderColor])"""


def lagged(browser, name="north"):
    vary = ["--vary", "sellers.*.price_lag=0,3,4", "--vary", "policy=fixed,pml-glucb-tuned"]
    results = sweep(duopoly(rounds=1000, north={"name": name}), 20, *vary, out="s")
    browser.open(Path("s/report.html"))
    return results["cells"]


def test_bands_outcomes_and_heat_map_are_the_sweeps(browser):
    share = lagged(browser)[3]["regret_share"]
    charts = browser.charts()
    sql = "SELECT sum(regret) FROM curves WHERE cell = 3 AND round = 100 GROUP BY replicate"
    values = np.ravel(query("s/sweep.db", sql))
    low, high = stats.t.interval(0.95, 19, values.mean(), stats.sem(values))
    for suffix, expected in ("", values.mean()), (", low", low), (", high", high):
        rounds, curve = xy(charts["regret"]["price lag 3, pml-glucb-tuned" + suffix])
        assert curve[rounds.index(100)] == approx(expected)
    point = charts["regret_share-0"]["pml-glucb-tuned"][1]
    assert [point["x"], point["y"], point["high"]] == approx(
        [3, 100 * share["mean"], 100 * share["high"]]
    )
    (spot,) = (
        each for each in charts["heat-0"]["regret share"] if (each["x"], each["y"]) == (1, 1)
    )
    assert spot["value"] == approx(100 * share["mean"])
    assert not any(chart.startswith("missed") for chart in charts)
    assert "sellers.*" not in browser.text().partition("To reproduce")[0]
    browser.assert_clean()


def test_a_colour_means_one_value_of_one_key(browser):
    lagged(browser)
    for pattern, count in ("fixed|tuned", 2), (r"lag \d", 3):
        meanings = {
            (re.search(pattern, label)[0], colour) for label, colour in browser.evaluate(COLOURS)
        }
        assert len(meanings) == len(dict(meanings)) == len(set(dict(meanings).values())) == count
        Select(browser.driver.find_element("css selector", "select")).select_by_visible_text(
            "price lag"
        )
    browser.assert_clean()


def test_svg_holds_the_lines_and_keeps_names_as_text(browser):
    lagged(browser, name="<i>&")
    picture = ElementTree.parse(browser.save("sellers-regret_share-0", "svg"))
    assert {"<i>&", "price lag", "fixed"} < {each.text for each in picture.iter(SVG + "text")}
    drawn = [
        each.get("d") for each in picture.iter(SVG + "path") if each.get("stroke") == "#0072b2"
    ]
    pixels = browser.evaluate(
        "Chart.getChart('sellers-regret_share-0').getDatasetMeta(1).data.map(({x, y}) => [x, y])"
    )
    lines = [np.array(re.findall(r"[\d.]+", each), float) for each in drawn if each.count("L") == 2]
    assert any(line == approx(np.ravel(pixels), abs=0.01) for line in lines)
    browser.assert_clean()


@pytest.mark.parametrize(
    ("mean", "margin", "texts"),
    [
        (0.84812, 0.0143, ["0.848", "0.014"]),
        (12345, 612, ["12,300", "600"]),
        (-0.001, 0.5, ["0.0", "0.5"]),
        (2, 0, ["2"]),
    ],
)
def test_figures_are_rounded_to_their_intervals(browser, mean, margin, texts):
    sweep(duopoly(rounds=20), 2, out="s")
    browser.open(Path("s/report.html"))
    assert browser.evaluate(f"roundedToInterval({mean}, {margin})") == texts


def test_many_sellers_get_panels_a_deviation_its_chart_and_all_fits(browser):
    scenario = market_of("segments", 5)
    scenario["sellers"][0] |= {"name": "n" * 80, "forced": [{"at": 100, "price": 1, "watch": 9}]}
    vary = [
        "--vary",
        "sellers.*.policy.prices=3,5,9",
        "--vary",
        "sellers.b.reprice.probability=1,0.5",
    ]
    cells = sweep(scenario, 3, *vary, out="s")["cells"]
    browser.open(Path("s/report.html"))
    charts = browser.charts()
    assert sum(chart.startswith("seller-") for chart in charts) == 5
    path = [step["mean"] for step in cells[0]["sellers"][1]["deviation_prices"]]
    assert xy(charts["deviation-0"]["prices 3, chance to reprice of b 1, b"]) == (
        [*range(-1, 9)],
        approx(path),
    )
    for width in 1280, 360:
        browser.assert_fits(width)
    browser.assert_clean()
