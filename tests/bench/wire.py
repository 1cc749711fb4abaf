"""Rounds over sockets, against a bare libzmq loop."""

import statistics
import tempfile

from bench.tools import BUILD, output_of, play, row, scenario, table

REPEATS = 7


def bare_rate(sellers: int, rounds: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return float(output_of(BUILD / "tests" / "bare_loop", folder, sellers, rounds))


def run() -> None:
    title = f"Rounds a second over sockets, as medians of {REPEATS} interleaved runs"
    table(title, "sellers", "bare libzmq", "linear", "ratio", "logistic", "ratio")
    for sellers, rounds in (2, 3000), (4, 2000), (16, 500), (64, 120):
        trials = [
            [bare_rate(sellers, rounds)]
            + [
                play(scenario(family, sellers, rounds))["rounds_per_second"]
                for family in ("linear", "logistic")
            ]
            for _ in range(REPEATS)
        ]
        bare, *ours = map(statistics.median, zip(*trials, strict=True))
        row(
            [
                sellers,
                f"{bare:,.0f}",
                *(cell for rate in ours for cell in (f"{rate:,.0f}", f"{rate / bare:.2f}")),
            ]
        )


def run_crowd() -> None:
    table("A crowd of seller processes", "sellers", "rounds played", "rounds a second")
    summary = play(scenario("linear", 256, 1000))
    row([256, summary["rounds"], f"{summary['rounds_per_second']:.1f}"])
