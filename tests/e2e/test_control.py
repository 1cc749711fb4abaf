"""`--control` and `--hold`: steering a run from its live view."""

import json
import operator
import signal
import time
from pathlib import Path

import pytest
from pytest import approx

from support.browser import fetch
from support.cluster import CLIENTS, Cluster, kill, summary_of
from support.live import LiveView, card, control, press, slide, state_shown
from support.product import (
    EXAMPLES,
    MARKET,
    call,
    column,
    events,
    market,
    query,
    simulate,
    wait_for,
    write,
)
from support.scenarios import duopoly

pytestmark = pytest.mark.threads

ENDLESS = duopoly(rounds=10**6, timing={"mode": "clock", "period": "20ms"})
STEERED = ["--http", 0, "--control"]


def launch(start, scenario, *flags):
    process = start(MARKET, "run", write(scenario), "--out", "run", "--json", *flags)
    return process, LiveView(process.log)


def stop(process):
    process.send_signal(signal.SIGTERM)
    return json.loads(process.finish(143))


def round_trips(folder, name, first):
    """In milliseconds, of the answers from that round on."""
    return [each for each in column(folder, "response_ms", name)[first:] if each is not None]


def test_nothing_changes_without_the_flag(start):
    _, view = launch(start, ENDLESS, "--http", 0)
    status, answer = view.post({"action": "pause"})
    assert (status, "--control" in answer) == (405, True)
    view.wait_for_rounds(5)
    assert events("run", None) == []


def test_refusals_name_the_cause_and_change_nothing(start):
    process, view = launch(start, ENDLESS, *STEERED, "--leaderboard", 0)
    view.wait_for_rounds(2)
    pause = {"action": "pause"}
    for headers in {}, {"Authorization": "Bearer " + "0" * 32}, {"Cookie": f"token={view.token}"}:
        assert view.post(pause, headers, f"?token={view.token}")[0] == 401
    assert fetch(f"{view.origin}/control?token={view.token}&action=pause")[0] == 405
    board = process.log().partition("leaderboard: ")[2].split()[0].rstrip("/")
    bearer = {"Authorization": f"Bearer {view.token}"}
    assert fetch(f"{board}/control", data=json.dumps(pause).encode(), headers=bearer)[0] == 405

    def link(keys, seller="north"):
        return {"action": "link", "seller": seller, "link": keys}

    for body, status, cause in [
        (b"", 400, "JSON"),
        (b"action=pause", 400, "JSON"),
        (b"\xff\xfe", 400, "JSON"),
        (b" " * 10**6, 413, "too large"),
        ([], 400, "action"),
        ({"action": "paws"}, 400, "paws"),
        (pause | {"seller": "north"}, 400, "seller"),
        (link({}, "nort"), 400, "north"),
        ({"action": "link", "seller": "north"}, 400, "link"),
        (link("slow"), 400, "link"),
        (link({"latency": "-1ms"}), 400, "latency"),
        (link({"latency": "20ms", "loss": 1.5}), 400, "loss"),
        (link({"lateny": "20ms"}), 400, "latency"),
        (link({"trace": "scenario.json"}), 400, "trace"),
    ]:
        answer = view.post(body)
        assert answer[0] == status, body
        assert cause in json.loads(answer[1])["error"]
    view.wait_for_rounds(5)
    assert {kind for (kind,) in query("run", "SELECT kind FROM events")} == {"join"}


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--control"], "--http"), (["--hold"], "--control"), ([*STEERED, "--virtual"], "real time")],
)
def test_flags_that_do_not_go_together(flags, cause):
    assert cause in market("run", *flags, status=2).stderr


@pytest.mark.parametrize("mode", ["lockstep", "deadline", "clock"])
def test_time_held_or_paused_counts_against_nobody(start, mode):
    timing = {"mode": mode, "patience": "3s"} | ({} if mode == "lockstep" else {"period": "50ms"})
    scenario = duopoly(rounds=10**6, timing=timing, north={"think": "5ms"})
    process, view = launch(start, scenario, *STEERED, "--hold")
    view.wait_for_sellers()
    time.sleep(3.5)  # past the patience, which is what is tested
    assert (view.state(), column("run", "price", "north")) == ("held", [])
    view.act("start")
    view.wait_for_rounds(10)
    view.act("pause")
    played = len(column("run", "price", "north"))
    time.sleep(3.5)
    assert (view.state(), len(column("run", "price", "north"))) == ("paused", played)
    view.act("resume")
    view.wait_for_rounds(10)
    summary = stop(process)
    assert events("run", None)[:3] == ["start", "pause", "resume"]
    seconds = column("run", "seconds", "north")
    assert max(map(operator.sub, seconds, [0, *seconds])) < 3
    for seller in summary["sellers"]:
        assert seller["response_ms"]["max"] < 3000
        assert seller["disconnections"] == 0


@pytest.mark.parametrize("client", CLIENTS)
def test_link_comes_and_goes_on_a_seat_that_heard_pub_sub(start, client):
    cluster = Cluster(start, ENDLESS)
    process = cluster.serve(*STEERED)
    view = LiveView(process.log)
    cluster.invited("north", program=CLIENTS[client])
    cluster.invited("south")
    view.wait_for_rounds(10)
    view.link("north", {"model": "tcp", "latency": "100ms"})
    slowed = view.wait_for_rounds(40)
    view.wait_for_rounds(20)
    assert min(round_trips(cluster.out, "north", slowed)) > 199
    assert min(round_trips(cluster.out, "south", slowed)) < 100
    view.link("north", None)
    freed = view.wait_for_rounds(40)
    view.wait_for_rounds(20)
    assert min(round_trips(cluster.out, "north", freed)) < 100


def test_killed_run_resumes_with_its_links_as_they_were_left(start):
    cluster = Cluster(start, ENDLESS, "--set", "sellers.south.link.latency=90ms")
    process = cluster.serve(*STEERED)
    view = LiveView(process.log)
    cluster.invited("north")
    cluster.invited("south")
    view.wait_for_rounds(5)
    view.link("north", {"latency": "60ms"})
    view.link("north", {"loss": 0.01})
    view.link("south", None)
    view.wait_for_rounds(5)
    kill(process)
    process = cluster.serve("--http", 0)
    view = LiveView(process.log)
    resumed = view.wait_for_rounds(40)
    view.wait_for_rounds(30)
    north, south = view.data()["live"]["links"]
    assert (north["latency_ms"], north["loss"], south["is_perfect"]) == (60, 0.01, True)
    assert min(round_trips(cluster.out, "north", resumed)) > 119
    assert min(round_trips(cluster.out, "south", resumed)) < 119
    process.send_signal(signal.SIGTERM)
    digest = summary_of(process)["digest"]
    assert json.loads(market("replay", cluster.out, "--json").stdout)["digest"] == digest


@pytest.mark.parametrize("model", ["tcp", "messages"])
def test_cut_in_lockstep_ends_by_the_patience_and_is_resumed(start, model):
    scenario = duopoly(rounds=600, timing={"patience": "3s"}, north={"think": "5ms"})
    process, view = launch(start, scenario, *STEERED)
    view.wait_for_rounds(5)
    view.link("south", {"model": model, "loss": 1})
    process.finish(1)
    assert "south" in process.log().splitlines()[-1]
    resumed = json.loads(market("run", "--resume", "--out", "run", "--json").stdout)
    assert resumed["digest"] == simulate(scenario)["digest"]


@pytest.mark.xdist_group("browser")
def test_page_steers_and_its_report_repeats_the_run(start, browser, monkeypatch):
    flags = [*STEERED, "--hold", "--set", "timing.period=20ms"]
    process, view = launch(start, EXAMPLES / "price-war.yaml", *flags)
    browser.open(view.page)
    wait_for(lambda: state_shown(browser) == "Waiting to start")
    press(browser, "Start")
    wait_for(lambda: state_shown(browser) == "Live")
    slide(browser, "latency of slow", 80)
    wait_for(lambda: view.data()["live"]["links"][1]["latency_ms"] == 80)
    wait_for(lambda: browser.charts().get("lately-round_trip_ms", {}).get("slow"))
    wait_for(lambda: browser.charts()["lately-round_trip_ms"]["slow"][-1]["y"] > 159)
    assert "connected" in card(browser, 1)
    assert "missed" not in browser.text()
    assert "slow: latency 80ms" in browser.text()
    control(browser, "cut off slow").click()
    wait_for(lambda: "cut off" in card(browser, 1))
    press(browser, "Pause")
    wait_for(lambda: state_shown(browser) == "Paused")
    browser.assert_clean()
    browser.assert_fits(390)
    digest = stop(process)["digest"]

    Path("run").rename("moved here")
    browser.open(Path("moved here/report.html"))
    command = browser.evaluate("document.querySelector('#command pre').innerText")
    monkeypatch.setenv("PATH", str(Path(MARKET).parent), prepend=":")
    assert json.loads(call("bash", "-c", f"{command} --json").stdout)["digest"] == digest


@pytest.mark.xdist_group("browser")
def test_report_leads_with_the_learners_own_figures(browser):
    summary = simulate(EXAMPLES / "three-sellers.yaml", "--rounds", 2000, "--out", "run")
    browser.open(Path("run/report.html"))
    sql = "SELECT sum(regret) / sum(best_payoff) FROM rounds WHERE seller != 'east' AND round > 0"
    shown = browser.evaluate("document.querySelector('.tile b').innerText")
    assert float(shown.rstrip("%")) == approx(100 * query("run", sql)[0][0], rel=0.01)
    assert float(shown.rstrip("%")) < 100 * summary["regret_share"]
    assert set(browser.charts()["learning"]) == {"north", "south"}
