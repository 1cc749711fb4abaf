"""What a run over sockets keeps beside its rounds: policies, events, round trips and the clock."""

import json
import re
import signal

import pytest

from support.browser import fetch
from support.cluster import CLIENTS, Cluster, kill, summary_of
from support.product import column, events, market, query, run, simulate, wait_for
from support.scenarios import duopoly, python_bot
from support.wire import Peer

CLOCK = {"mode": "clock", "period": "20ms"}


def test_silences_returns_and_restarts_are_events_and_marks(start, browser):
    cluster = Cluster(start, duopoly(rounds=10**6, timing=CLOCK))
    process, south = cluster.serve(), cluster.seller("south")
    cluster.seller("north")
    cluster.wait_for_rounds(5)
    south.send_signal(signal.SIGSTOP)
    wait_for(lambda: "silence" in events(cluster.out, "south"))
    south.send_signal(signal.SIGCONT)
    wait_for(lambda: "return" in events(cluster.out, "south"))
    kill(south)
    cluster.seller("south", "--policy", "fixed")
    wait_for(lambda: events(cluster.out, "south").count("policy") == 2)
    kill(process)
    process = cluster.serve()
    cluster.wait_for_rounds(5)
    process.terminate()
    summary = summary_of(process)
    kinds = " ".join(events(cluster.out, "south"))
    assert re.fullmatch("join policy silence return (silence )?restart policy return", kinds)
    assert events(cluster.out, "north") == ["join", "policy", "return"]
    assert events(cluster.out, None)[-1] == "pause"
    assert events(cluster.out, None).count("restart") == 1
    figures = [(each["policy"], each["disconnections"]) for each in summary["sellers"]]
    assert figures == [("pml-glucb-tuned", 0), ("pml-glucb-tuned, then fixed", 2)]
    assert (
        json.loads(market("report", cluster.out, "--json").stdout)["sellers"] == summary["sellers"]
    )

    ((round, seconds),) = query(
        cluster.out, "SELECT round, seconds FROM events WHERE kind = 'silence' LIMIT 1"
    )
    closes = column(cluster.out, "seconds", "south")
    assert closes[round - 1] <= seconds <= closes[round]
    browser.open(cluster.out / "report.html")
    marks = browser.evaluate("cards.get('prices').spec.marks")
    assert (round, "south silent since") in [(mark["x"], mark["text"][:18]) for mark in marks]
    assert "market restarted" in browser.text()
    assert "market restarted" in browser.save("prices", "svg").read_text()
    browser.assert_clean()
    browser.assert_fits(390)


@pytest.mark.parametrize("declared", ["", "two\nlines", "x" * 81])
def test_policy_that_is_not_declared_is_unknown(start, declared):
    cluster = Cluster(start, duopoly(rounds=5))
    process = cluster.serve()
    cluster.seller("north")
    with Peer(cluster.file("south")) as peer:
        peer.send(hello={"name": "south", "policy": declared})
        peer.expect("status")
        peer.play(lambda round: 2)
    south = summary_of(process)["sellers"][1]
    assert (south["policy"], south["round_trip_ms"]) == ("unknown", None)
    assert query(cluster.out, "SELECT policy FROM sellers") == [("pml-glucb-tuned",), ("unknown",)]


@pytest.mark.parametrize(
    "south",
    [
        lambda: {"think": "200ms"},
        lambda: python_bot("time.sleep(0.2)"),
        lambda: python_bot("pass") | {"think": "200ms"},
    ],
)
def test_round_trip_is_the_path_without_the_thinking(south):
    figures = run(duopoly(rounds=8, south=south() | {"link": {"latency": "15ms"}}))["sellers"][1]
    assert figures["round_trip_ms"] >= 28
    assert figures["response_ms"]["p50"] - figures["round_trip_ms"] >= 190


@pytest.mark.threads
def test_metrics_have_round_trips_disconnections_and_the_clock(start):
    cluster = Cluster(
        start, duopoly(rounds=10**6, timing=CLOCK, south={"link": {"latency": "30ms"}})
    )
    process = cluster.listening("--http", 0)
    cluster.seller("north"), cluster.seller("south")
    cluster.wait_for_rounds(30)
    text = fetch(re.search(r"live view: (\S+)", process.log())[1].replace("/?", "/metrics?"))[1]
    values = dict(line.rsplit(" ", 1) for line in text.splitlines() if line[0] != "#")
    assert float(values['bertrand_seller_round_trip_seconds{seller="south"}']) >= 0.058
    assert values['bertrand_seller_disconnections_total{seller="south"}'] == "0"
    assert float(values["bertrand_clock_ratio"]) >= 1


def test_market_that_cannot_keep_its_clock_says_so(start):
    cluster = Cluster(start, duopoly(rounds=2000, timing={"mode": "clock", "period": "1us"}))
    cluster.seller("north"), cluster.seller("south")
    process = cluster.serve()
    summary = summary_of(process)
    assert summary["clock_ratio"] == pytest.approx(summary["duration_seconds"] / 2001e-6)
    assert summary["clock_ratio"] > 2
    assert "did not keep its clock" in process.log()
    assert simulate(duopoly(timing=CLOCK))["clock_ratio"] == 1
    assert simulate(duopoly())["clock_ratio"] is None


def test_leader_is_the_slowest_as_measured(start):
    scenario = duopoly(rounds=30, timing=CLOCK)
    cluster = Cluster(start, scenario)
    start(*CLIENTS["c"], cluster.altered("south", think="200ms"))
    cluster.seller("north")
    assert summary_of(cluster.serve())["leader"] == "south"


@pytest.mark.long
@pytest.mark.parametrize("timing", [{}, {"mode": "clock", "period": "500ms"}])
def test_both_clients_play_over_a_round_trip_of_three_seconds(start, timing):
    scenario = duopoly(rounds=40 if timing else 4, timing=timing)
    with Cluster(start, scenario) as cluster:
        process = cluster.listening()
        for name in "north", "south":
            cluster.proxy(name, "requests", 1.5), cluster.proxy(name, "prices", 1.5)
        sellers = [cluster.seller("north"), cluster.seller("south", program=CLIENTS["python"])]
        summary = summary_of(process)
        for each in sellers:
            each.finish()
    for figures in summary["sellers"]:
        assert figures["round_trip_ms"] >= 2950
        assert figures["disconnections"] == 0
        assert len(set(column(cluster.out, "price", figures["name"]))) > 2
