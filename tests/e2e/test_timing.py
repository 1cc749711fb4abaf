"""Each timing setting changes the outcome by what it should, in both drivers."""

import signal
import struct

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from support.cluster import Cluster, summary_of
from support.product import column, export, market, run, simulate, wait_for, write
from support.scenarios import duopoly
from support.wire import Peer

CLOCK = {"mode": "clock", "period": "20ms"}
DEADLINE = {"mode": "deadline", "period": "20ms"}


def south(summary, field):
    return np.array(column(summary["out"], field, "south")[1:], dtype=float)


def missed_share(summary):
    return summary["sellers"][1]["missed_rounds"] / summary["rounds"]


@pytest.mark.parametrize(
    ("timing", "keys", "ms_a_round", "missed"),
    [
        ({}, {}, 0, 0),
        ({}, {"link": {"latency": "15ms"}}, 30, 0),
        ({}, {"think": "7ms"}, 7, 0),
        (DEADLINE, {"link": {"latency": "3ms"}, "think": "2ms"}, 8, 0),
        (DEADLINE, {"link": {"latency": "11ms"}}, 20, 1),
        (DEADLINE, {"link": {"loss": 1}}, 20, 1),
        (CLOCK, {}, 20, 0),
        (CLOCK, {"link": {"latency": "9ms"}}, 20, 0),
        (CLOCK, {"link": {"latency": "9ms"}, "think": "3ms"}, 20, 1),
    ],
)
def test_length_of_a_round_and_who_misses_it(timing, keys, ms_a_round, missed):
    summary = simulate(duopoly(south=keys, timing=timing))
    assert np.diff(south(summary, "seconds")) * 1000 == approx([ms_a_round] * 199)
    assert missed_share(summary) == missed
    assert summary["sellers"][0]["missed_rounds"] == 0


@pytest.mark.parametrize(
    ("shape", "law"),
    [
        ("uniform", stats.uniform(8, 4)),
        ("normal", stats.norm(10, 2)),
        ("exponential", stats.expon(10, 2)),
        ("pareto", stats.lomax(2, 10, 2)),
    ],
)
def test_delay_has_the_configured_distribution(shape, law):
    link = {"latency": "10ms", "jitter": "2ms", "distribution": shape}
    summary = simulate(
        duopoly(rounds=5000, south={"link": link}, timing={"mode": "clock", "period": "900ms"})
    )
    measured = south(summary, "response_ms")
    round_trips = law.rvs((2, 200_000), random_state=1).sum(axis=0)
    assert stats.ks_2samp(measured[~np.isnan(measured)], round_trips).pvalue > 1e-3
    for name, level in ("p50", 50), ("p90", 90), ("p99", 99):
        assert summary["sellers"][1]["response_ms"][name] == approx(
            np.nanpercentile(measured, level), rel=0.02
        )


def test_loss_has_the_configured_rate():
    """A round is met if the last outcome and the price get through. After an outcome that was lost,
    a request for history and its answer must as well."""
    loss = 0.1
    kept = 1 - loss
    in_step = kept**3 / (1 - kept + kept**3)
    summary = simulate(
        duopoly(
            rounds=20000, south={"link": {"loss": loss}}, timing={"mode": "clock", "period": "1ms"}
        )
    )
    assert missed_share(summary) == approx(1 - in_step * kept, abs=0.012)


def test_outages_cost_the_rounds_that_they_cover():
    outages = [{"at": "210ms", "for": "100ms", "every": "2s"}, {"at": "1010ms", "for": "40ms"}]
    summary = simulate(duopoly(south={"link": {"outages": outages}}, timing=CLOCK))
    missed = np.flatnonzero(south(summary, "missed")) + 1
    assert list(missed) == [*range(11, 16), 51, 52, *range(111, 116)]
    prices = column(summary["out"], "price", "south")
    assert prices[11:16] == [prices[10]] * 5
    assert prices[16] != prices[10]
    assert list(south(summary, "information_age")[9:16]) == [1, 2, 3, 4, 5, 6, 1]


def test_slow_thinker_reprices_as_often_as_it_can():
    summary = simulate(duopoly(rounds=1000, south={"think": "50ms"}, timing=CLOCK))
    assert np.mean(~np.isnan(south(summary, "response_ms"))) == approx(20 / 50, abs=0.01)
    assert south(summary, "information_age").max() == 5


def test_late_seller_learns_from_the_price_in_force():
    """Without noise it can only find the truth if each demand meets its own round's prices."""
    link = {"latency": "30ms", "jitter": "30ms", "distribution": "exponential", "loss": 0.1}
    scenario = duopoly(rounds=1000, south={"link": link, "price_lag": 2}, timing=CLOCK)
    scenario["defaults"]["demand"] |= {"noise_sd": 0, "beta": 2.4, "gamma": 0.3}
    summary = simulate(scenario)
    assert missed_share(summary) == 1
    assert south(summary, "price")[-1] == approx(10 / (2 * 2.4 - 0.3), abs=1e-3)


def test_reprice_every():
    summary = simulate(duopoly(south={"reprice": {"every": 5, "offset": 2}}))
    changes = np.flatnonzero(np.diff(column(summary["out"], "price", "south"))) + 1
    assert list(changes) == list(range(2, 201, 5))
    assert south(summary, "information_age")[1:11].mean() == 3
    assert missed_share(summary) == 0


def test_reprice_with_a_probability():
    scenario = duopoly(rounds=10000)
    scenario["defaults"]["reprice"] = {"probability": 0.3}
    folder = simulate(scenario)["out"]
    one, other = (np.diff(column(folder, "price", name)) != 0 for name in ("north", "south"))
    assert [one.mean(), other.mean(), (one & other).mean()] == approx([0.3, 0.3, 0.09], abs=0.015)


def test_lag_shows_in_the_age_of_information():
    summary = simulate(duopoly(south={"price_lag": 3}))
    assert list(south(summary, "information_age")) == [2, 3] + [4] * 198
    assert len(set(column(summary["out"], "price", "south")[:4])) == 1
    assert {row["information_age"] for row in export(summary["out"])[-2:]} == {"1", "4"}


@pytest.mark.parametrize("play", [simulate, run])
def test_lockstep_is_slowed_and_not_changed(play):
    rules = {"price_lag": 2, "reprice": {"probability": 0.7}}
    link = {"latency": "2ms", "jitter": "1ms", "distribution": "pareto", "loss": 0.1}
    plain = simulate(duopoly("poisson", 100, south=rules))
    slowed = play(duopoly("poisson", 100, {"link": link, "think": "1ms"}, rules | {"link": link}))
    assert slowed["digest"] == plain["digest"]
    assert slowed["duration_seconds"] > 100 * 0.005


def test_real_timers_delay_and_drop():
    """Only lower bounds, since a busy machine can always be slower."""
    summary = run(
        duopoly(rounds=40, south={"link": {"latency": "12ms"}, "think": "2ms"}, timing=CLOCK)
    )
    responses = south(summary, "response_ms")
    # The first price may set out before play begins, in answer to a status that no link delays.
    assert min(responses[~np.isnan(responses)][1:]) >= 26
    assert south(summary, "missed").mean() > 0.9
    assert summary["duration_seconds"] >= 41 * 20 / 1000
    cut_off = run(duopoly(rounds=10, south={"link": {"loss": 1}, "start": 2}, timing=DEADLINE))
    assert missed_share(cut_off) == 1
    assert set(south(cut_off, "price")) == {2}


def test_market_binds_a_third_party_to_its_lag_and_its_turns(start):
    cluster = Cluster(start, duopoly(rounds=30, south={"price_lag": 3, "reprice": {"every": 4}}))
    process = cluster.serve()
    cluster.seller("north")
    seen_by_round = []
    with Peer(cluster.file("south")) as peer:
        assert not peer.join().status.is_public
        peer.subscribe()

        def pry(round):
            for first in range(round + 1):
                peer.send(first, catch_up={})
                peer.expect("history")
            seen_by_round.append(b"".join(peer.frames))
            return 1 + round / 10

        peer.play(pry)
    process.finish()
    assert not peer.received("prices")
    assert column(cluster.out, "price", "south") == [1 + (t - t % 4) / 10 for t in range(31)]
    north = column(cluster.out, "price", "north")
    for round, seen in enumerate(seen_by_round):
        allowed = set(north[: max(round - 3, 0)])
        assert {price for price in north if struct.pack("<d", price) in seen} == allowed


def test_seller_drops_out_and_comes_back_and_a_stall_brings_no_burst(start):
    cluster = Cluster(start, duopoly(rounds=10**6, timing=CLOCK))
    process, first = cluster.serve(), cluster.seller("south")
    cluster.seller("north")
    cluster.wait_for_rounds(5)
    first.kill()
    first.wait()
    cluster.wait_for_rounds(20)
    assert column(cluster.out, "missed", "south")[-10:] == [1] * 10
    second = cluster.seller("south")
    wait_for(lambda: column(cluster.out, "missed", "south")[-1] == 0)

    process.send_signal(signal.SIGSTOP)
    wait_for(lambda: "waiting for the market" in second.log())
    process.send_signal(signal.SIGCONT)
    cluster.wait_for_rounds(20)
    process.terminate()
    gaps = np.diff(south(summary_of(process), "seconds"))
    assert gaps.max() > 4
    assert gaps.min() >= 0.015


def test_months_play_as_milliseconds_do():
    """Ten thousand months are three times what 64 bits of nanoseconds hold."""

    def play(unit):
        timing = {"mode": "clock", "period": f"30{unit}"}
        return simulate(duopoly(rounds=10_000, timing=timing, south={"think": f"40{unit}"}))

    fast, slow = play("ms"), play("d")
    assert slow["digest"] == fast["digest"]
    assert slow["missed_share"] == fast["missed_share"] > 0
    assert slow["duration_seconds"] == approx(10_001 * 30 * 86400, rel=1e-12)
    assert np.diff(south(slow, "seconds")) == approx(30 * 86400)
    for key, milliseconds in slow["sellers"][1]["response_ms"].items():
        assert milliseconds == approx(86400e3 * fast["sellers"][1]["response_ms"][key], rel=0.02)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("timing.mode=clock", "needs a period"),
        ("timing.period=20", "needs a unit"),
        ("sellers.south.link.latency=-1ms", "not a duration"),
        ("sellers.south.link.loss=-0.1", "at least 0"),
        ("sellers.south.link.distribution=cauchy", "pareto"),
        ("sellers.south.reprice={every: 3, offset: 3}", "less than 'every'"),
        ("sellers.south.link.loss=1", "never finish"),
        ("sellers.south.link.outages=[{at: 1s, for: 2s, every: 2s}]", "never ends"),
        ("sellers.south.think=1h", "patience"),
    ],
)
def test_bad_timing_is_refused(change, words):
    assert words in market("run", write(duopoly()), "--set", change, status=2).stderr
