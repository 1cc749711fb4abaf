"""Virtual runs against the NumPy baseline, with and without a journal, on one core and on two."""

import json
import statistics
import time
from concurrent.futures import ThreadPoolExecutor

from bench import numpy_baseline
from bench.tools import LEARNERS, MARKET, Json, output_of, play, row, saved, scenario, table

ROUNDS = 10_000
SEEDS = 100


def sweep(content: Json, jobs: int) -> tuple[float, float]:
    """Rounds a second over the whole command, its files included, and the mean regret share."""
    with saved(content) as path:
        words = ["sweep", path, "--seeds", SEEDS, "--jobs", jobs, "--out", path.with_name("out")]
        began = time.perf_counter()
        (cell,) = json.loads(output_of(MARKET, *words, "--json"))["cells"]
        return SEEDS * ROUNDS / (time.perf_counter() - began), cell["regret_share"]["mean"]


def run() -> None:
    table(
        "Rounds a second on one core, with two sellers and 10,000 rounds",
        *("family", "policy", "NumPy", "sweep", "ratio", "with a journal", "share of sweep"),
        "regret share: NumPy (one run), sweep",
    )
    for family in "linear", "logistic":
        for policy in LEARNERS:
            content = scenario(family, 2, ROUNDS, policy)
            # On either side of the slow baseline, in case the machine's speed drifts.
            sweeps = [sweep(content, 1) for _ in range(2)]
            theirs, their_share = numpy_baseline.play(content)
            sweeps += [sweep(content, 1) for _ in range(2)]
            ours, our_share = map(statistics.median, zip(*sweeps, strict=True))
            journal = statistics.median(
                play(content, "--virtual")["rounds_per_second"] for _ in range(9)
            )
            rates = [f"{theirs:,.0f}", f"{ours:,.0f}", f"{ours / theirs:.0f}", f"{journal:,.0f}"]
            row(
                [
                    family,
                    policy,
                    *rates,
                    f"{journal / ours:.2f}",
                    f"{their_share:.2%}, {our_share:.2%}",
                ]
            )


def run_cores() -> None:
    """The control shows what the machine itself gives two busy cores."""
    table(
        "A sweep on two cores, over one (best of 5)",
        "family",
        "ratio",
        "two separate one-core sweeps",
    )
    for family in "linear", "logistic":
        content = scenario(family, 2, ROUNDS)
        trials = []
        for _ in range(5):
            with ThreadPoolExecutor(2) as pool:
                apart = 2 * min(rate for rate, _ in pool.map(sweep, [content] * 2, [1] * 2))
            trials.append([sweep(content, 1)[0], sweep(content, 2)[0], apart])
        one, two, control = map(max, zip(*trials, strict=True))
        row([family, f"{two / one:.2f}", f"{control / one:.2f}"])
