"""`--leaderboard`: a page for everyone, which gives nothing away."""

import json
import re
import signal
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from support.browser import fetch, xy
from support.cluster import Cluster
from support.product import MARKET, wait_for, write
from support.scenarios import duopoly
from support.seasons import by_round

pytestmark = pytest.mark.threads

MARKUP = '<img src=x onerror="document.title=1">'
PUBLIC = {
    "name",
    "round",
    "rounds",
    "ranked_by",
    "ranked_at",
    "rank_every",
    "is_over",
    "is_finished",
}
PUBLIC_OF_SELLER = {"name", "rank", "price", "sold_out", "connected"}


def address_of(process):
    return wait_for(lambda: re.search(r"leaderboard: (http://\S+)", process.log()))[1].rstrip("/")


def data_at(address):
    return json.loads(fetch(f"{address}/data")[1])


@pytest.mark.xdist_group("browser")
def test_nothing_secret_is_shown_or_fetched(start, browser):
    scenario = duopoly(rounds=10**6, north={"think": "5ms"}, south={"name": MARKUP}, seed=918273645)
    scenario["defaults"]["demand"] |= {"intercept": 10.4321, "beta": 2.1357, "gamma": 0.8642}
    cluster = Cluster(start, scenario)
    address = address_of(cluster.serve("--leaderboard", 0, "--rank-every", 10))
    cluster.seller("north")
    wait_for(lambda: [each["connected"] for each in data_at(address)["sellers"]] == [True, False])
    cluster.seller(
        next(each.stem for each in cluster.folder.glob("sellers/*") if each.stem != "north")
    )
    wait_for(lambda: data_at(address)["ranked_at"] > 0)
    browser.open(f"{address}/")
    assert MARKUP in browser.text()
    assert "every 10 rounds" in browser.text()
    assert browser.evaluate("document.images.length") == 0
    fetched = browser.evaluate("performance.getEntriesByType('resource').map((each) => each.name)")
    assert set(fetched) == {f"{address}/data"}
    everything = fetch(f"{address}/")[1] + fetch(fetched[0])[1] + browser.text()
    assert not re.search(
        r"918273645|10\.4321|2\.1357|0\.8642|nash|\bseed", everything, re.IGNORECASE
    )
    data = data_at(address)
    assert data.keys() == PUBLIC | {"sellers"}
    assert all(each.keys() == PUBLIC_OF_SELLER for each in data["sellers"])
    assert data["ranked_at"] % 10 == 9
    assert {fetch(address + path)[0] for path in ("/metrics", "/run.db", "/report.html")} == {404}
    browser.assert_clean()


@pytest.mark.xdist_group("browser")
def test_forty_sellers_after_the_last_round(start, browser):
    scenario = duopoly(rounds=50)
    scenario["defaults"] |= {"knows": "nothing"}
    scenario["defaults"]["demand"]["gamma"] = 0.02
    scenario["sellers"] = [
        {
            "name": f"team {'with a long name ' * (k % 3)}{k}",
            "policy": {"name": "fixed", "price": 1 + k / 10},
        }
        for k in range(40)
    ]
    process = start(MARKET, "run", write(scenario), "--virtual", "--leaderboard", 0, "--out", "run")
    address = address_of(process)
    wait_for(Path("run/leaderboard.html").exists)
    totals = by_round("run", "revenue")[0][1:].sum(axis=0)
    sellers = data_at(address)["sellers"]
    assert [each["score"] for each in sellers] == approx(totals)
    assert [each["rank"] for each in sellers] == list(np.argsort(np.argsort(-totals)) + 1)
    for place in f"{address}/", Path("run/leaderboard.html"):
        browser.open(place)
        assert browser.evaluate("document.querySelectorAll('li').length") == 40
        assert browser.evaluate("document.documentElement.scrollHeight <= innerHeight")
        browser.assert_fits(360)
    process.send_signal(signal.SIGINT)
    process.finish()


@pytest.mark.xdist_group("browser")
def test_it_plots_the_prices_that_every_seller_has_seen(start, browser):
    scenario = duopoly(rounds=50, south={"price_lag": 3})
    start(MARKET, "run", write(scenario), "--virtual", "--leaderboard", 0, "--out", "run")
    wait_for(Path("run/leaderboard.html").exists)
    browser.open(Path("run/leaderboard.html"))
    _, prices = xy(browser.charts()["prices"]["north"])
    assert prices[:48] == approx(by_round("run", "price")[0][:48, 0])
