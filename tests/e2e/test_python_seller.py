"""The Python package, as installed by pip."""

import sys
from pathlib import Path

import numpy as np
import pytest
import zmq
from pytest import approx

from support.cluster import Cluster, summary_of
from support.product import BOTS, ROOT, call, column, needs_bubblewrap, run, write
from support.scenarios import duopoly

UNDERCUT = [sys.executable, str(ROOT / "seller" / "python" / "examples" / "undercut.py")]
CHALLENGE = [
    str(Path(sys.executable).with_name("bertrand-informs")),
    str(BOTS / "challenge_bot.py"),
]


def three_sellers(rounds, **python):
    scenario = duopoly(rounds=rounds, north={"think": "1ms"})
    scenario["sellers"].insert(1, {"name": "python", **python})
    return scenario


def prices_in(folder):
    return [np.array(column(folder, "price", name)) for name in ("python", "north", "south")]


@pytest.mark.parametrize(
    ("keys", "flags"),
    [
        ({}, []),
        pytest.param({}, ["--isolate"], marks=needs_bubblewrap),
        ({"price_lag": 3, "link": {"loss": 0.05}}, []),
    ],
    ids=["plain", "isolated", "lagged and lossy"],
)
def test_example_undercuts(keys, flags):
    own, north, south = prices_in(run(three_sellers(200, command=UNDERCUT, **keys), *flags)["out"])
    delay = 1 + keys.get("price_lag", 0)
    assert list(own[:delay]) == [5] * delay
    assert own[delay:] == approx(np.maximum(0.95 * np.minimum(north, south)[:-delay], 1))


def test_challenge_bot_survives_restarts_of_the_market_and_of_itself(start):
    cluster = Cluster(start, three_sellers(1500))
    python = start(*CHALLENGE, cluster.file("python"))
    cluster.seller("north")
    cluster.seller("south")
    process = cluster.serve()
    cluster.wait_for_rounds(50)
    python.kill()
    python.wait()
    python = start(*CHALLENGE, cluster.file("python"))
    cluster.wait_for_rounds(50)
    process.kill()
    process.wait()
    summary = summary_of(cluster.serve())
    python.finish()

    own, north, south = prices_in(cluster.out)
    demand = np.array(column(cluster.out, "demand", "python"))
    calls = np.arange(len(own)) + 2
    rule = 0.5 * own + 0.3 * north + 0.1 * south + 0.01 * demand + 0.1 * (calls % 3)
    assert own == approx([4, *np.clip(rule[:-1], 1, 5)])
    assert summary["digest"] == run(three_sellers(1500, command=CHALLENGE))["digest"]


def test_faults_are_named(start):
    cluster = Cluster(start, duopoly())
    impatient = cluster.altered("north", {"patience": "300ms"})
    assert "gave up after 0.3s" in call(*UNDERCUT, impatient, status=1).stderr
    cluster.listening()
    public, secret = (key.decode() for key in zmq.curve_keypair())
    for words, change in [
        ("secret_key", {"secret_key": secret}),
        ("market_key", {"market_key": public}),
        ("another run", {"run": "0123"}),
    ]:
        assert words in call(*UNDERCUT, cluster.altered("north", change), status=2).stderr
    assert "'sellers'" in call(*UNDERCUT, write("name: x", "bad.yaml"), status=2).stderr
    assert "function p" in call(CHALLENGE[0], write("", "empty.py"), "x", status=2).stderr
