"""Rounds over sockets, against a bare libzmq loop and against the last release."""

import statistics
import tempfile

from bench.tools import BUILD, MARKET, output_of, play, row, scenario, table
from support.releases import SECOND_RELEASE, build_release

REPEATS = 9


def bare_rate(sellers: int, rounds: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return float(output_of(BUILD / "tests" / "bare_loop", folder, sellers, rounds))


def trial(sellers: int, rounds: int) -> list[float]:
    """The bare loop's rate, and the others as shares of it. It runs in their midst, since a shared
    machine's speed drifts."""
    linear = play(scenario("linear", sellers, rounds))["rounds_per_second"]
    bare = bare_rate(sellers, rounds)
    logistic = play(scenario("logistic", sellers, rounds))["rounds_per_second"]
    return [bare, linear / bare, logistic / bare]


def run() -> None:
    title = f"Rounds over sockets against bare libzmq, as medians of {REPEATS} interleaved runs"
    table(title, "sellers", "bare, rounds a second", "linear", "logistic")
    for sellers, rounds in (2, 3000), (4, 2000), (16, 500), (64, 150):
        trials = [trial(sellers, rounds) for _ in range(REPEATS)]
        bare, *shares = map(statistics.median, zip(*trials, strict=True))
        row([sellers, f"{bare:,.0f}", *(f"{share:.2f}" for share in shares)])


def run_against_release() -> None:
    markets = [MARKET, build_release(SECOND_RELEASE, "Release") / "bin" / "market"]
    title = (
        f"Rounds over sockets against {SECOND_RELEASE}, as medians of {2 * REPEATS} pairs of runs"
    )
    table(title, "sellers", "rounds a second", "over that release")
    for sellers, rounds in (2, 6000), (4, 3000), (16, 800):
        content = scenario("linear", sellers, rounds)
        pairs = []
        for repeat in range(2 * REPEATS):
            order = markets[:: 1 if repeat % 2 else -1]
            rates = {each: play(content, market=each)["rounds_per_second"] for each in order}
            pairs.append((rates[MARKET], rates[MARKET] / rates[markets[1]]))
        rate, ratio = map(statistics.median, zip(*pairs, strict=True))
        row([sellers, f"{rate:,.0f}", f"{ratio:.2f}"])


def run_crowd() -> None:
    table("A crowd of seller processes", "sellers", "rounds played", "rounds a second")
    summary = play(scenario("linear", 256, 1000))
    row([256, summary["rounds"], f"{summary['rounds_per_second']:.1f}"])
