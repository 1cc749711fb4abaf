"""How the cost of a round changes with the horizon."""

from bench.tools import FAMILIES, LEARNERS, play, row, scenario, table


def run() -> None:
    table("Cost of a round at 1,000,000 rounds, over that at 100,000", "family", *LEARNERS)
    for family in FAMILIES:
        ratios = []
        for policy in LEARNERS:
            short, long = (
                play(scenario(family, 2, rounds, policy), "--virtual")["rounds_per_second"]
                for rounds in (10**5, 10**6)
            )
            ratios.append(f"{short / long:.2f}")
        row([family, *ratios])
