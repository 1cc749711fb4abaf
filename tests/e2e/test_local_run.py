"""`market run` with real processes and sockets."""

import json
import math
import os
import pickle
import pty
import signal
import struct
from pathlib import Path

import pytest
import yaml
from pytest import approx

from support.product import (
    EXAMPLES,
    MARKET,
    column,
    command_line,
    descendants,
    is_alive,
    market,
    rounds_closed,
    run,
    seller,
    simulate,
    wait_for,
    write,
)
from support.scenarios import LEARNERS, bot, duopoly
from support.wire import Envelope

ENDLESS = duopoly(rounds=10**9)


def test_linear_digest_does_not_depend_on_the_kernels(monkeypatch):
    scenario = duopoly(north={"count": 20, "demand": {"gamma": 0.03}})
    fastest = simulate(scenario)["digest"]
    monkeypatch.setenv("BERTRAND_KERNELS", "portable")
    assert simulate(scenario)["digest"] == fastest


def test_seller_is_given_nothing_private():
    secrets = {"beta": 2.123457, "gamma": 0.765431}
    scenario = duopoly(rounds=100, seed=918273645, south=bot("recorder.py", "given", 2, 3, 4))
    scenario["defaults"]["demand"] |= secrets
    scenario["sellers"][0] |= {"price": [1.111111, 5], "demand": {"intercept": 10.98765}}
    folder = run(scenario)["out"]
    given = pickle.loads(Path("given").read_bytes())
    wire = b"".join(given["frames"])
    text = given["file"] + repr(given["arguments"]) + repr(given["environment"])

    # The search would find a leak: it finds all that the seller is entitled to.
    for value in column(folder, "demand", "south") + column(folder, "price", "north"):
        assert struct.pack("<d", value) in wire
    for value in [
        *column(folder, "demand", "north"),
        *secrets.values(),
        -secrets["beta"],
        10.98765,
    ]:
        assert struct.pack("<d", value) not in wire
        assert struct.pack("<f", value) not in wire
        assert f"{value:.5f}"[:-1] not in text + wire.decode("latin-1")
    assert "918273645" not in text
    assert "1.11111" not in text
    assert "scenario.json" not in text
    assert yaml.safe_load(given["file"])["connection"]["requests"].startswith("ipc://")
    kinds = {Envelope.FromString(frame).WhichOneof("body") for frame in given["frames"]}
    assert {"prices", "outcome", "history"} <= kinds


def test_bad_prices_never_reach_a_demand_or_a_rival():
    bad = bot("recorder.py", "given", 2.5, "nan", "inf", "-inf", 0.5, 5.5)
    summary = run(duopoly(rounds=59, south=bad))
    assert (
        summary["digest"]
        == simulate(duopoly(rounds=59, south={"policy": {"name": "fixed", "price": 2.5}}))["digest"]
    )
    assert summary["sellers"][1]["rejected_prices"] == 50
    messages = map(Envelope.FromString, pickle.loads(Path("given").read_bytes())["frames"])
    told = [each.rejection for each in messages if each.HasField("rejection")]
    assert [each.standing_price for each in told] == [2.5] * 50


def start_endless(start, scenario=ENDLESS, **options):
    """Returns the market, all that it started, and its private folder."""
    process = start(MARKET, "run", write(scenario), "--out", "run", "--json", **options)
    wait_for(lambda: rounds_closed("run") > 20)
    family = descendants(process.pid)
    return process, family, Path(command_line(family[-1])[-1]).parent


@pytest.mark.parametrize("whole_group", [False, True])
def test_nothing_outlives_a_killed_market(start, whole_group):
    wrapped = {"command": ["sh", "-c", f'sleep 600 & {Path(MARKET).parent}/seller run "$0"']}
    scenario = duopoly(rounds=10**9, north=wrapped)
    process, family, folder = start_endless(start, scenario, start_new_session=True)
    assert len(family) >= 4
    assert folder.stat().st_mode & 0o777 == 0o700
    assert (folder / "requests").is_socket()
    os.kill(-process.pid if whole_group else process.pid, signal.SIGKILL)
    wait_for(lambda: not any(map(is_alive, family)) and not folder.exists())


def test_ctrl_c_keeps_the_rounds_played(start):
    process, family, folder = start_endless(start, start_new_session=True)
    os.killpg(process.pid, signal.SIGINT)
    summary = json.loads(process.finish(130))
    assert not summary["finished"]
    assert summary["rounds"] == rounds_closed("run") - 1
    assert summary["digest"] == simulate(ENDLESS, "--rounds", summary["rounds"])["digest"]
    assert not any(map(is_alive, family))
    assert not folder.exists()


def test_ctrl_c_keeps_the_rounds_simulated(start):
    process = start(MARKET, "run", write(ENDLESS), "--virtual", "--out", "run", "--json")
    wait_for(lambda: rounds_closed("run") > 0)
    process.send_signal(signal.SIGINT)
    assert json.loads(process.finish(130))["rounds"] == rounds_closed("run") - 1


def test_killed_seller_ends_the_run_by_name(start):
    process, family, folder = start_endless(start)
    os.kill(family[-1], signal.SIGKILL)
    process.finish(1)
    assert "'south' died: killed by signal 9" in process.log()
    assert not any(map(is_alive, family))
    assert not folder.exists()


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("echo out of cheese >&2; exit 3", ["out of cheese", "'south' exited with status 3"]),
        ("exit 0", ["'south' exited with status 0"]),
        ("sleep 600", ["gave up", "3s", "south"]),
    ],
)
def test_seller_that_never_plays_ends_the_run(script, words):
    scenario = write(duopoly(south={"command": ["sh", "-c", script]}))
    result = market("run", scenario, "--patience", "3s", status=1)
    assert all(word in result.stderr for word in words), result.stderr


def test_terminal_gets_a_progress_bar_and_a_pipe_does_not(start):
    ours, theirs = pty.openpty()
    process = start(MARKET, "run", "--rounds", 300, stderr=theirs)
    table = process.finish()
    assert b"/300 rounds" in os.read(ours, 4096)
    assert all(word in table for word in ["north", "pml-glucb-tuned", "regret share", "digest"])
    assert market("run", "--rounds", 300).stderr == ""


def test_help_and_version():
    for program, commands in (
        (
            market,
            [
                "run",
                "check",
                "export",
                "init",
                "serve",
                "sweep",
                "tournament",
                "merge",
                "report",
                "fit",
            ],
        ),
        (seller, ["run", "advise"]),
    ):
        assert "Bertrand" in program("--version").stdout
        for words in [[], *([command] for command in commands)]:
            assert "Examples:" in program(*words, "--help").stdout


@pytest.mark.parametrize("policy", LEARNERS)
def test_seven_real_brands(policy):
    summary = simulate(EXAMPLES / "tuna.yaml", "--policy", policy)
    assert summary["rounds"] == 20000
    assert summary["nash"] == approx(
        [0.7026, 0.6893, 1.5285, 0.6715, 1.3553, 3.5111, 0.6976], abs=6e-5
    )
    assert math.isfinite(summary["mean_squared_distance"])
    for each in summary["sellers"]:
        assert all(math.isfinite(each[key]) for key in ("revenue", "regret", "regret_share"))
