"""`--http`: the page, its token, the metrics and the health check."""

import json
import shutil
import signal
import socket

import pytest
from pytest import approx

from support.browser import fetch, xy
from support.cluster import Cluster, summary_of
from support.live import LiveView, state_shown
from support.product import (
    MARKET,
    ROOT,
    call,
    column,
    market,
    needs_bubblewrap,
    rounds_closed,
    simulate,
    wait_for,
    write,
)
from support.scenarios import duopoly

pytestmark = pytest.mark.threads

PROMTOOL = shutil.which("promtool") or shutil.which(ROOT / "build/tools/usr/bin/promtool")
SLOW = duopoly(rounds=10**6, north={"think": "2ms"}, south={"name": 'a"b\\c'})


def address_of(process):
    view = LiveView(process.log)
    return view.origin, view.token


@pytest.fixture
def watched(start):
    process = start(MARKET, "run", write(SLOW), "--http", 0, "--out", "run")
    wait_for(lambda: rounds_closed("run") > 20)
    return address_of(process)


def test_token_guards_all_that_is_private(watched):
    origin, token = watched
    for path in "/", "/data", "/run.db":
        for query in "", "?token=", f"?token={token[:-1]}", f"?token={'0' * 32}":
            status, body = fetch(origin + path + query)
            assert status == 401
            assert "north" not in body
    assert fetch(f"{origin}/data", headers={"Authorization": f"Bearer {token}"})[0] == 200
    assert fetch(f"{origin}/data?token={token}", method="POST", data=b"x")[0] == 405
    assert fetch(f"{origin}/healthz") == (200, "ok\n")
    assert fetch(f"{origin}/metrics?token=wrong")[0] == 401
    wait_for(lambda: "bertrand_sellers_connected 2" in fetch(f"{origin}/metrics")[1])
    assert "north" not in fetch(f"{origin}/metrics")[1]
    assert 'bertrand_seller_revenue{seller="north"}' in fetch(f"{origin}/metrics?token={token}")[1]
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", origin.rpartition(":")[2]))


@pytest.mark.skipif(not PROMTOOL, reason="promtool is not installed")
def test_promtool_accepts_the_metrics(watched):
    origin, token = watched
    for query in "", f"?token={token}":
        result = call(PROMTOOL, "check", "metrics", input=fetch(f"{origin}/metrics{query}")[1])
        assert result.stderr == ""


def test_stalled_browsers_hold_up_nothing(watched):
    origin, token = watched
    stalled = []
    for request in [f"GET /?token={token} HTTP/1.1\r\nHost: x\r\n\r\n" * 50, "GET /da"] * 10:
        stalled.append(socket.create_connection(("127.0.0.1", origin.rpartition(":")[2])))
        stalled[-1].sendall(request.encode())
    target = rounds_closed("run") + 200
    wait_for(lambda: rounds_closed("run") > target, 8)  # before the server drops them
    assert fetch(f"{origin}/healthz")[0] == 200
    for each in stalled:
        each.close()


def test_watching_a_virtual_run_loses_no_round(start):
    scenario = duopoly(rounds=300_000)
    process = start(MARKET, "run", write(scenario), "--virtual", "--http", 0, "--json")
    origin, token = address_of(process)
    while not (data := json.loads(fetch(f"{origin}/data?token={token}")[1]))["live"]["is_over"]:
        pass
    assert (
        data["summary"]["digest"] == summary_of(process)["digest"] == simulate(scenario)["digest"]
    )


@pytest.mark.xdist_group("browser")
def test_page_follows_the_run(start, browser):
    cluster = Cluster(start, duopoly(rounds=10**6, north={"think": "20ms"}))
    process = cluster.serve("--http", "127.0.0.1:0")
    origin, token = address_of(process)
    cluster.seller("north")
    browser.open(f"{origin}/?token={token}")

    def states():
        return browser.evaluate(
            "[...document.querySelectorAll('#table td:nth-child(2)')].map(c => c.innerText)"
        )

    wait_for(lambda: states() == ["connected", "not connected"])
    assert state_shown(browser) == "Waiting for south"
    cluster.seller("south")
    wait_for(lambda: states() == ["connected", "connected"])
    for _ in range(2):
        seen = len(browser.charts()["regret"]["south"])
        wait_for(lambda seen=seen: len(browser.charts()["regret"]["south"]) > seen)
    process.send_signal(signal.SIGTERM)
    last = summary_of(process)["rounds"]
    wait_for(lambda: state_shown(browser).startswith("Paused"))
    rounds, prices = xy(browser.charts()["recent"]["south"])
    assert rounds[-1] == last
    assert prices == approx(column(cluster.out, "price", "south")[-len(prices) :])
    cluster.serve("--http", origin.rpartition(":")[2])
    wait_for(lambda: state_shown(browser) == "Live")
    wait_for(lambda: xy(browser.charts()["recent"]["south"])[0][-1] > last)


@pytest.mark.xdist_group("browser")
def test_page_says_when_the_run_has_finished(start, browser):
    flags = ["--http", 0, "--control", "--hold"]
    view = LiveView(start(MARKET, "run", write(duopoly(rounds=50)), *flags).log)
    browser.open(view.page)
    view.act("start")
    wait_for(lambda: state_shown(browser) == "Finished")
    browser.assert_clean()


def test_seller_that_holds_up_the_round_is_late(start):
    cluster = Cluster(start, duopoly(south={"think": "1min"}))
    origin, token = address_of(cluster.serve("--http", 0))
    cluster.seller("north")
    cluster.seller("south")
    expected = [{"connected": True, "late": False}, {"connected": True, "late": True}]
    wait_for(
        lambda: json.loads(fetch(f"{origin}/data?token={token}")[1])["live"]["sellers"] == expected
    )


@needs_bubblewrap
def test_confined_seller_cannot_read_the_token(start):
    script = 'found=$(cat "$0" /proc/*/environ /proc/*/cmdline /dev/stderr); echo "$found"; exit 3'
    scenario = duopoly(south={"command": ["sh", "-c", script]})
    process = start(MARKET, "run", write(scenario), "--isolate", "--http", 0)
    process.finish(1)
    assert "secret_key" in process.log()
    assert process.log().count(address_of(process)[1]) == 1


def test_bad_address_is_refused():
    assert "expected PORT" in market("run", "--http", "localhost", status=2).stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "in use" in market("run", "--http", taken.getsockname()[1], status=1).stderr
