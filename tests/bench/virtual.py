"""Virtual runs against the NumPy baseline, with and without a journal, on one core and on two."""

import statistics
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from bench import numpy_baseline
from bench.tools import CORES, LEARNERS, Json, on_cores, play, row, scenario, table, timed_sweep

ROUNDS = 10_000
SEEDS = 300
REPEATS = 5


def sweep(content: Json, cores: Sequence[int]) -> tuple[float, float]:
    """Rounds a second, and the mean regret share."""
    seconds, cell = timed_sweep(content, SEEDS, cores)
    return SEEDS * ROUNDS / seconds, cell["regret_share"]["mean"]


def trial(content: Json) -> list[float]:
    with on_cores(CORES[-1:]):
        theirs, their_share = numpy_baseline.play(content)
        ours, our_share = sweep(content, CORES[-1:])
        journal = statistics.median(
            play(content, "--virtual")["rounds_per_second"] for _ in range(9)
        )
    return [theirs, ours, journal, their_share, our_share]


def run() -> None:
    table(
        f"Rounds a second on one core, as medians of {REPEATS} interleaved runs",
        *("family", "policy", "NumPy", "sweep", "ratio", "with a journal", "share of sweep"),
        "regret share: NumPy (one seed), sweep",
    )
    for family in "linear", "logistic":
        for policy in LEARNERS:
            trials = [trial(scenario(family, 2, ROUNDS, policy)) for _ in range(REPEATS)]
            theirs, ours, journal, *shares = map(statistics.median, zip(*trials, strict=True))
            rates = [f"{theirs:,.0f}", f"{ours:,.0f}", f"{ours / theirs:.0f}", f"{journal:,.0f}"]
            regrets = ", ".join(f"{share:.2%}" for share in shares)
            row([family, policy, *rates, f"{journal / ours:.2f}", regrets])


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
