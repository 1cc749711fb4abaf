"""A sweep plays in lanes and without messages, and must give all that the simulator does."""

import json
import random
from pathlib import Path

import pytest

from support.product import query, simulate, sweep, write
from support.scenarios import drawing_class, duopoly

MODES = ["lockstep", "deadline", "clock"]


def assert_same_as_single_runs(scenario, seeds=5, checked=(0, 4)):
    sweep(scenario, seeds, "--jobs", 1, out="study")
    rows = query(Path("study/sweep.db"), "SELECT summary FROM runs ORDER BY replicate")
    for replicate in checked:
        swept, single = json.loads(rows[replicate][0]), simulate(scenario, "--seed", 1 + replicate)
        assert swept == {key: single[key] for key in swept}


def milliseconds(draw, *choices):
    """Whole ones, so that much happens at the very moment of a deadline."""
    return f"{draw.choice(choices)}ms"


def tcp_link(draw, is_steady):
    path = lambda: {  # noqa: E731
        "latency": milliseconds(draw, 0, 0, 5, 10, 13, 40),
        "jitter": milliseconds(draw, 0, 0, 3, 20),
    }
    link = {"model": "tcp", "up": path(), "down": path()}
    if is_steady:
        return link
    write("seconds,ms\n0,10\n0.2,90\n0.5,\n0.6,20\n", "trace.csv")
    return link | draw.choice(
        [
            {"loss": 0.05},
            {"loss": 0.1, "burst": 3},
            {"distribution": draw.choice(["normal", "exponential", "pareto"])},
            {"trace": "trace.csv"},
            {"outages": [{"at": "30ms", "for": "700ms", "every": "2s"}]},
        ]
    )


def random_seller(draw, is_steady):
    seller = {
        "policy": draw.choice(["pml-glucb-tuned", "pml-planned", "undercut", "q-learning"]),
        "price_lag": draw.choice([0, 0, 2, 40]),
        "reprice": draw.choice([None, None, {"probability": 0.6}, {"every": 3}]),
        "link": draw.choice(
            [
                None,
                {"latency": milliseconds(draw, 4, 5, 42), "jitter": milliseconds(draw, 0, 1, 2)},
                *[tcp_link(draw, is_steady)] * 3,
            ]
        ),
    }
    if not is_steady:
        seller["think"] = milliseconds(draw, 0, 0, 5, 10, 27)
    if not is_steady and "model" in (seller["link"] or {}) and draw.random() < 0.4:
        seller["changes"] = [
            {"at": 50, "until": 90, "link": {"up": {"latency": "70ms"}}},
            {"at": 120, "link": {"loss": 0.2}},
        ]
    return seller


@pytest.mark.parametrize("number", range(12))
@pytest.mark.parametrize("is_steady", [True, False])
@pytest.mark.parametrize("mode", MODES)
def test_random_networks(mode, is_steady, number):
    draw = random.Random(f"{mode} {is_steady} {number}")
    north, south = (random_seller(draw, is_steady) for _ in range(2))
    period = None if mode == "lockstep" else milliseconds(draw, 10, 10, 20, 50, 900)
    scenario = duopoly(north=north, south=south, timing={"mode": mode, "period": period})
    if number % 4 == 3:
        scenario["covariates"] = {"weather": {"sd": 1}}
    assert_same_as_single_runs(scenario)


@pytest.mark.parametrize("think", ["0ms", "17ms"])
@pytest.mark.parametrize("mode", MODES)
def test_class_that_draws(mode, think):
    link = {"model": "tcp", "latency": "8ms", "jitter": "5ms", "loss": 0.05}
    south = {"policy": drawing_class(), "link": link, "think": think}
    timing = {"mode": mode, "period": None if mode == "lockstep" else "10ms"}
    assert_same_as_single_runs(duopoly(south=south, timing=timing), 2, [1])


def test_lanes_that_settle_and_deviate_at_different_times():
    scenario = duopoly(rounds=50_000, stop_when_settled=300, closing_window=20)
    scenario["timing"] = {"mode": "deadline", "period": "10ms"}
    scenario["defaults"] |= {
        "policy": {"name": "q-learning", "prices": 3, "exploration_decay": 0.002},
        "link": {"model": "tcp", "latency": "4ms", "jitter": "3ms"},
    }
    scenario["sellers"][0]["forced"] = [{"at": "settled", "price": "best-response"}]
    assert_same_as_single_runs(scenario, checked=range(5))
    assert len(query(Path("study/sweep.db"), "SELECT DISTINCT rounds FROM results")) > 2


def test_link_that_is_cut_until_it_drops_messages_goes_to_the_simulator():
    link = {"model": "tcp", "latency": "1ms", "outages": [{"at": "1s", "for": "20s"}]}
    timing = {"mode": "clock", "period": "1ms"}
    assert_same_as_single_runs(duopoly(rounds=25_000, timing=timing, south={"link": link}), 2, [1])


def test_patience_still_ends_a_run_in_lockstep():
    link = {"model": "tcp", "latency": "1ms", "loss": 0.5}
    scenario = duopoly(timing={"patience": "2s"}, south={"link": link})
    (cell,) = sweep(scenario, 5, status=1)["cells"]
    assert ["gave up" in each["reason"] for each in cell["failures"]] == [True] * 5


@pytest.mark.parametrize("count", [12, 16, 27])
@pytest.mark.parametrize("policy", ["pml-glucb-tuned", "pml-glucb", "pml-planned", "thompson"])
@pytest.mark.parametrize("family", ["linear", "logistic"])
def test_lanes_with_many_sellers(family, policy, count):
    scenario = duopoly(family, 60, noise_correlation=0.3)
    scenario["defaults"]["demand"]["gamma"] = 0.8 / count
    scenario["defaults"] |= {"policy": policy, "knows": {"beta": [1, 3], "gamma": [0, 1.6 / count]}}
    assert_same_as_single_runs(scenario | {"sellers": [{"name": "s", "count": count}]}, 3, [2])
