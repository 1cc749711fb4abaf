"""How the cost of a round changes with the horizon and with the number of sellers."""

import time

from bench.tools import FAMILIES, LEARNERS, MARKET, Json, output_of, row, saved, scenario, table


def seconds_a_round(content: Json, seeds: int) -> float:
    """In a sweep on one core, so that no journal dilutes the cost of learning."""
    with saved(content) as path:
        began = time.perf_counter()
        output_of(
            MARKET, "sweep", path, "--seeds", seeds, "--jobs", 1, "--out", path.with_name("out")
        )
        return (time.perf_counter() - began) / seeds / int(content["rounds"])


def run_rounds() -> None:
    table("Cost of a round over 1,000,000 rounds, against 100,000", "family", *LEARNERS)
    for family in FAMILIES:
        ratios = [
            seconds_a_round(scenario(family, 2, 10**6, policy), 2)
            / seconds_a_round(scenario(family, 2, 10**5, policy), 20)
            for policy in LEARNERS
        ]
        row([family, *(f"{ratio:.2f}" for ratio in ratios)])


def run_sellers() -> None:
    title = "Microseconds a decision over 2,000 rounds; N² would give a ratio of 64"
    table(title, "family", "policy", "16 sellers", "128 sellers", "ratio")
    for family in "linear", "logistic", "poisson":
        for policy in LEARNERS:
            few, many = (
                1e6 * seconds_a_round(scenario(family, n, 2000, policy), seeds) / n
                for n, seeds in ((16, 8), (128, 1))
            )
            row([family, policy, f"{few:.1f}", f"{many:.0f}", f"{many / few:.0f}"])
