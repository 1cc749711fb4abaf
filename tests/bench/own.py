"""What it costs to bring a policy of one's own, and to step markets from Python."""

import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import bertrand
from bench.baselines import thompson
from bench.thompson import RIVAL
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
    sweep_rate,
    timed_sweep,
)

BOT = ROOT / "seller" / "python" / "examples" / "undercut.py"
ROUNDS = 10_000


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


def thompson_rate(member: str, seeds: int) -> float:
    content = against(ROUNDS, policy=f"{ROOT}/tests/bench/thompson.py:{member}", start=None)
    content["sellers"][1] |= {"policy": "fixed", "start": RIVAL}
    return sweep_rate(content, seeds)


def script_rate(script: Callable[[], object], seeds: int) -> float:
    with on_cores(CORES[-1:]):
        began = time.process_time()
        script()
        return seeds * ROUNDS / (time.process_time() - began)


def run_thompson() -> None:
    comparisons("Thompson sampling in Python, in CPU time on one core")
    loop = partial(script_rate, lambda: [thompson.plain(seed, ROUNDS) for seed in range(16)], 16)
    compare("a `Seller`, 16 seeds", partial(thompson_rate, "One", 16), "a plain loop", loop)
    loop = partial(script_rate, partial(thompson.batched, 1000, ROUNDS), 1000)
    swept = partial(thompson_rate, "Many", 1000)
    compare("a `BatchSeller`, 1,000 seeds", swept, "NumPy over all seeds", loop)


def run() -> None:
    comparisons("A policy of one's own")
    compare("Python, `bertrand.run`", in_process, "the same over sockets", over_sockets)
    plugin = partial(in_a_sweep, {"plugin": str(BUILD / "tests" / "undercut.so")}, 400)
    compare("a plugin", plugin, "the same built in", partial(in_a_sweep, "undercut", 400))
    vector, sweep = partial(in_vector_env, 1024, 5000), partial(in_a_sweep, "fixed", 1024, 5000)
    compare("1,024 markets in `vector_env`", vector, "a sweep of them", sweep)
