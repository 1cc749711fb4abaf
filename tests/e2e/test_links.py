"""The link model `tcp`, directions, bursts, traces and changes, against closed forms."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from support.product import column, market, query, run, simulate, write
from support.scenarios import duopoly

PINGS = """PING example.org (192.0.2.1) 56(84) bytes of data.
64 bytes from 192.0.2.1: icmp_seq=1 ttl=57 time=20.5 ms
64 bytes from 192.0.2.1: icmp_seq=2 ttl=57 time=60.0 ms
64 bytes from 192.0.2.1: icmp_seq=3 ttl=57 time=40.0 ms

--- example.org ping statistics ---
3 packets transmitted, 3 received, 0% packet loss, time 2000ms
rtt min/avg/max/mdev = 20.500/40.167/60.000/16.126 ms
"""
WINDOWS_PINGS = """\r
Pinging 192.0.2.1 with 32 bytes of data:\r
Reply from 192.0.2.1: bytes=32 time=20.5ms TTL=57\r
Reply from 192.0.2.1: bytes=32 time=60ms TTL=57\r
Reply from 192.0.2.1: bytes=32 time=40ms TTL=57\r
\r
    Minimum = 20ms, Maximum = 60ms, Average = 40ms\r
"""


def over(link, rounds=1000, period=None, play=simulate, **keys):
    timing = {"mode": "clock", "period": period} if period else {}
    scenario = duopoly(rounds=rounds, south={"link": link, **keys}, timing=timing)
    scenario["defaults"]["policy"] = "undercut"
    return play(scenario)


def south(summary, field="response_ms"):
    return np.array(column(summary["out"], field, "south")[1:], dtype=float)


def test_directions_add_up_and_the_round_trip_leaves_out_thinking():
    link = {"model": "tcp", "latency": "7ms", "up": {"latency": "60ms"}}
    summary = over(link, 50, think="5ms")
    assert set(south(summary)) == {72}
    assert summary["sellers"][1]["round_trip_ms"] == approx(67, rel=0.01)


def test_jitter_never_makes_a_seller_faster_over_tcp():
    def age(model, jitter):
        link = {"model": model, "latency": "100ms", "jitter": jitter}
        return over(link, 5000, "5ms")["sellers"][1]["mean_information_age"]

    assert age("tcp", "50ms") > age("tcp", "0ms") + 5
    assert age("tcp", "0ms") == age("messages", "0ms")


def test_in_lockstep_a_lost_price_costs_a_timeout_that_doubles():
    """Nothing follows the price, so only the timer of a round trip and 200 ms can notice."""
    responses = south(over({"model": "tcp", "latency": "10ms", "up": {"loss": 0.2}}, 20_000))
    for losses in range(3):
        assert np.mean(responses == 20 + 220 * (2**losses - 1)) == approx(
            0.8 * 0.2**losses, abs=0.01
        )


def test_on_a_clock_a_lost_price_is_sent_again_a_round_trip_after_the_next():
    link = {"model": "tcp", "latency": "21ms", "up": {"loss": 0.002}}
    summary = over(link, 50_000, "10ms")
    ages = south(summary, "information_age")[20:]
    peaks = [max(run) for late, run in itertools.groupby(ages, lambda age: age > 5) if late]
    # It comes after 42 + 10 + 42 ms in place of 42, so five rounds pass without a price.
    assert (ages.min(), np.median(peaks)) == (5, 10)
    assert len(peaks) == approx(0.002 * 50_000, rel=0.3)


def test_burst_is_the_mean_length_of_a_run_of_losses():
    missed = south(over({"up": {"loss": 0.1, "burst": 4}}, 50_000, "10ms"), "missed")
    runs = [len(list(run)) for lost, run in itertools.groupby(missed) if lost]
    assert (missed.mean(), np.mean(runs)) == approx((0.1, 4), rel=0.08)


@pytest.mark.parametrize(
    "content",
    [
        PINGS,
        PINGS.encode("utf-16"),
        WINDOWS_PINGS,
        "seconds,milliseconds\n0,20.5\n1,60\n2,40\n",
        "\ufeffOffice to the cloud\r\n\r\nRTT (ms);Seconds\r\n20,5;100\r\n\r\n60;101\r\n40;102\r\n",
        "0\t20.5\n1\t60\n2\t40",
    ],
)
def test_trace_gives_the_round_trips_and_repeats(content):
    write(content, "pings.txt")
    responses = south(over({"model": "tcp", "trace": "pings.txt"}, 24, "250ms"))
    assert list(responses[3:23]) == approx([60] * 4 + [40] * 4 + [20.5] * 4 + [60] * 4 + [40] * 4)


def test_stored_run_needs_its_trace_no_more():
    write(PINGS, "pings.txt")
    summary = over({"model": "tcp", "trace": "pings.txt"}, 300, "10ms")
    Path("pings.txt").unlink()
    (stored,) = query(summary["out"], "SELECT scenario FROM run")[0]
    assert simulate(write(stored, "stored.yaml"))["digest"] == summary["digest"]


def test_long_gap_in_a_trace_is_an_outage():
    replies = [f"64 bytes: icmp_seq={n} ttl=5 time=20 ms" for n in (*range(1, 6), *range(16, 40))]
    write("\n".join(replies), "pings.txt")
    missed = south(over({"model": "tcp", "trace": "pings.txt"}, 300, "100ms"), "missed")
    assert missed[50:148].all()
    assert not missed[:48].any()
    assert not missed[210:].any()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "there is no file"),
        ("", "no round trip"),
        ("ping: unknown host\n", "no round trip"),
        ("0,20\n1,fast\n", "row 2"),
        ("0,20\n2,30\n1,30\n", "must rise"),
        ("0,20\n1,-3\n", "-3"),
    ],
)
def test_unreadable_trace_is_named_with_its_cause(content, words):
    if content is not None:
        write(content, "pings.txt")
    scenario = write(duopoly(south={"link": {"model": "tcp", "trace": "pings.txt"}}))
    message = market("check", scenario, status=2).stderr
    assert "pings.txt" in message
    assert words in message


def test_changes_jump_and_drift_and_are_events():
    changes = [
        {"at": 10, "link": {"latency": "50ms"}},
        {"at": 20, "until": 23, "link": {"up": {"latency": "10ms"}}},
    ]
    summary = over({"model": "tcp", "latency": "5ms"}, 30, changes=changes)
    assert list(south(summary)) == [10] * 9 + [100] * 10 + [90, 80, 70] + [60] * 8
    assert query(summary["out"], "SELECT round, seller, kind, detail FROM events") == [
        (10, "south", "link", "{latency: 50ms}"),
        (20, "south", "link", "{up: {latency: 10ms}}"),
    ]


def test_over_sockets_tcp_slows_lockstep_and_changes_nothing():
    link = {"model": "tcp", "latency": "2ms", "jitter": "1ms", "loss": 0.03, "burst": 1.5}
    changes = [{"at": 30, "link": {"latency": "8ms"}}]
    real = over(link, 60, play=run, changes=changes)
    assert real["digest"] == over({}, 60)["digest"]
    assert south(real)[30:].min() >= 14 - 1
    assert real["duration_seconds"] >= 0.9 * over(link, 60, changes=changes)["duration_seconds"]


@pytest.mark.parametrize(
    ("link", "is_pointed"),
    [
        ({"loss": 0.01}, True),
        ({"down": {"jitter": "1ms"}}, True),
        ({"latency": "1ms"}, False),
        ({"model": "messages", "loss": 0.01}, False),
        ({"model": "tcp", "loss": 0.01}, False),
    ],
)
def test_check_points_to_tcp(link, is_pointed):
    assert (
        "model: tcp" in market("check", write(duopoly(south={"link": link}))).stderr
    ) == is_pointed
