"""Sweeps against what a researcher would write instead, and against an earlier release."""

import statistics
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import yaml

from bench.tools import (
    BUILD,
    CORES,
    LEARNERS,
    REPEATS,
    ROOT,
    Json,
    compare,
    comparisons,
    on_cores,
    output_of,
    play,
    row,
    scenario,
    sweep_rate,
    table,
    timed_sweep,
)
from support.releases import SECOND_RELEASE, build_release

ROUNDS = 10_000
SEEDS = 400


def sweep(content: Json, cores: Sequence[int]) -> tuple[float, Json]:
    """Rounds a second, and the regret share."""
    seconds, cell = timed_sweep(content, SEEDS, cores)
    return SEEDS * ROUNDS / seconds, cell["regret_share"]


def timed(*words: object) -> tuple[float, str]:
    with on_cores(CORES[-1:]):
        began = time.perf_counter()
        output = output_of(*words)
        return time.perf_counter() - began, output


def against_numba(family: str, policy: str) -> list[float]:
    content = scenario(family, 2, ROUNDS, policy)
    if family == "linear":
        content["sellers"][0]["knows"]["beta"] = [1, 2.2]
    ours, share = sweep(content, CORES[-1:])
    whole, output = timed(sys.executable, "-m", "bench.baselines", family, policy, SEEDS, ROUNDS)
    loop, their_share, their_error = map(float, output.split())
    margin = 2 * (share["high"] - share["mean"] + their_error) + 0.002 * their_share
    assert abs(their_share - share["mean"]) < margin, "the baseline plays another policy"
    seconds = SEEDS * ROUNDS / ours
    return [ours, whole / seconds, loop / seconds, share["mean"], their_share]


def run() -> None:
    table(
        f"A sweep of {SEEDS} seeds on one core, as medians of {REPEATS} interleaved runs",
        *("family", "policy", "rounds a second", "over Numba's command", "over its loop alone"),
        *("regret share: ours, Numba's", "one run with a journal"),
    )
    for family in "linear", "logistic":
        for policy in LEARNERS:
            timed(sys.executable, "-m", "bench.baselines", family, policy, 1, 10)  # compiles
            trials = [against_numba(family, policy) for _ in range(REPEATS)]
            rate, whole, loop, *shares = map(statistics.median, zip(*trials, strict=True))
            content = scenario(family, 2, ROUNDS, policy)
            journal = statistics.median(
                play(content, "--virtual")["rounds_per_second"] for _ in range(9)
            )
            regrets = ", ".join(f"{share:.3%}" for share in shares)
            row(
                [
                    family,
                    policy,
                    f"{rate:,.0f}",
                    f"{whole:.2f}",
                    f"{loop:.2f}",
                    regrets,
                    f"{journal:,.0f}",
                ]
            )


def run_calvano() -> None:
    seeds = 16
    title = (
        f"Calvano's duopoly, {seeds} seeds on one core, as medians of {REPEATS} interleaved runs"
    )
    table(title, "rounds a second", "share of the bare Q-learning loop")
    content = yaml.safe_load((ROOT / "deploy/examples/calvano.yaml").read_text())
    trials = []
    for _ in range(REPEATS):
        seconds, cell = timed_sweep(content, seeds, CORES[-1:])
        rounds = round(cell["rounds"]["mean"])
        bare, _ = timed(BUILD / "tests" / "q_loop", seeds, rounds)
        trials.append([seeds * rounds / seconds, bare / seconds])
    rate, share = map(statistics.median, zip(*trials, strict=True))
    row([f"{rate:,.0f}", f"{share:.2f}"])


def numba_rate(market: str, seeds: int, expected_share: float) -> float:
    _, output = timed(sys.executable, "-m", "bench.baselines", market, LEARNERS[0], seeds, ROUNDS)
    seconds, share, error = map(float, output.split())
    assert abs(share - expected_share) < 6 * error + 0.03 * share, "the baseline plays otherwise"
    return seeds * ROUNDS / seconds


def run_harder() -> None:
    comparisons("Sweeps on one core, in CPU time")
    late, crowd, short = (scenario("linear", *it) for it in ((2, ROUNDS), (16, ROUNDS), (2, 100)))
    late["timing"] = {"mode": "clock", "period": "10ms"}
    late["sellers"][0]["link"] = {"latency": "4ms", "jitter": "2ms"}
    for name, market, content, seeds in (
        ("a 10 ms clock, and a latency of 4 ± 2 ms", "timed", late, SEEDS),
        ("16 sellers", "crowd", crowd, 16),
    ):
        content["sellers"][0]["knows"]["beta"] = [1, 2.2]
        share = timed_sweep(content, seeds, CORES)[1]["regret_share"]["mean"]
        loop = partial(numba_rate, market, seeds, share)
        compare(name, partial(sweep_rate, content, seeds), "Numba's loop alone", loop)
    released = build_release(SECOND_RELEASE, "Release") / "bin" / "market"
    many = partial(sweep_rate, short, 10_000)
    compare("10,000 runs of 100 rounds", many, SECOND_RELEASE, partial(many, released))


def run_against_release() -> None:
    markets = [
        BUILD / "bin" / "market",
        build_release(SECOND_RELEASE, "Release") / "bin" / "market",
    ]
    examples = {
        name: yaml.safe_load((ROOT / "deploy" / "examples" / f"{name}.yaml").read_text())
        for name in ("calvano", "changing", "segments", "seasons", "price-war")
    }
    examples["price-war"]["sellers"] = [
        it | {"link": {"latency": it["link"]["latency"]}} for it in examples["price-war"]["sellers"]
    ]
    stocked = scenario("linear", 2, ROUNDS, "pml-planned")
    stocked["seasons"] = {"length": 100}
    stocked["sellers"][0]["stock"] = 300
    sweeps = {
        "linear": (scenario("linear", 2, ROUNDS), 160),
        "logistic": (scenario("logistic", 2, ROUNDS), 64),
        "linear, with stock": (stocked, 32),
        **{
            name: (examples[name], seeds)
            for name, seeds in zip(examples, (8, 16, 16, 4, 48), strict=True)
        },
    }
    title = f"Sweeps against {SECOND_RELEASE}, as medians of {2 * REPEATS} pairs on one core"
    table(title, "market", "over that release")
    for name, (content, seeds) in sweeps.items():
        ratios = []
        for repeat in range(2 * REPEATS):
            order = markets[:: 1 if repeat % 2 else -1]
            seconds = {it: timed_sweep(content, seeds, CORES[-1:], it)[0] for it in order}
            ratios.append(seconds[markets[1]] / seconds[markets[0]])
        row([name, f"{statistics.median(ratios):.2f}"])


def run_cores() -> None:
    """The control shows what the machine itself gives two busy cores."""
    title = f"A sweep on two cores, over one, as medians of {REPEATS} interleaved runs"
    table(title, "family", "ratio", "two separate one-core sweeps")
    pair = CORES[-2:]
    for family in ("linear", "logistic") if len(pair) == 2 else ():
        content = scenario(family, 2, ROUNDS)
        trials = []
        for _ in range(REPEATS):
            with ThreadPoolExecutor(2) as pool:
                apart = sum(
                    rate for rate, _ in pool.map(sweep, [content] * 2, [pair[:1], pair[1:]])
                )
            trials.append([sweep(content, pair[1:])[0], sweep(content, pair)[0], apart])
        one, two, control = map(statistics.median, zip(*trials, strict=True))
        row([family, f"{two / one:.2f}", f"{control / one:.2f}"])
