"""What it costs to bring a policy of one's own, and to step markets from Python."""

import os
import sys
import time
from functools import partial

import numpy as np

import bertrand
from bench.tools import (
    BUILD,
    CORES,
    ROOT,
    Json,
    compare,
    comparisons,
    on_cores,
    play,
    scenario,
    timed_sweep,
)

BOT = ROOT / "seller" / "python" / "examples" / "undercut.py"


def against(rounds: int, **seat: object) -> Json:
    """One seller with these keys, and one that learns."""
    content = scenario("linear", 2, rounds)
    learner = content["sellers"][0] | {"count": None}
    return content | {"sellers": [learner | {"name": "own", "start": 2.5, **seat}, learner]}


def over_sockets() -> float:
    """Of play alone, which favours this baseline: all that it is set against counts its start."""
    return float(play(against(3000, command=[sys.executable, str(BOT)]))["rounds_per_second"])


def in_process() -> float:
    with on_cores(CORES[-1:]):
        began = time.perf_counter()
        bertrand.run(against(50_000, policy=str(BOT)), progress=False)
        return 50_000 / (time.perf_counter() - began)


def in_a_sweep(policy: object, seeds: int, rounds: int = 10_000) -> float:
    return seeds * rounds / timed_sweep(against(rounds, policy=policy), seeds, CORES[-1:])[0]


def in_vector_env(count: int, rounds: int) -> float:
    prices = np.full((count, 1), 2.5)
    with on_cores(CORES[-1:]):
        began = time.perf_counter()
        env = bertrand.vector_env(against(rounds, policy="fixed"), "own", count)
        env.reset()
        for _ in range(rounds + 1):
            env.step(prices)
        env.close()
        return count * rounds / (time.perf_counter() - began)


def run() -> None:
    os.environ["BERTRAND_PYTHON"] = sys.executable
    comparisons("A policy of one's own")
    compare("Python, `bertrand.run`", in_process, "the same over sockets", over_sockets)
    swept = partial(in_a_sweep, str(BOT), 6)
    compare("Python, `market sweep`", swept, "the same over sockets", over_sockets)
    plugin = partial(in_a_sweep, {"plugin": str(BUILD / "tests" / "undercut.so")}, 400)
    compare("a plugin", plugin, "the same built in", partial(in_a_sweep, "undercut", 400))
    vector, sweep = partial(in_vector_env, 1024, 5000), partial(in_a_sweep, "fixed", 1024, 5000)
    compare("1,024 markets in `vector_env`", vector, "a sweep of them", sweep)
