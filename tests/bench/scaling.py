"""How the cost of a round changes with the horizon and with the number of sellers."""

from bench.tools import CORES, FAMILIES, LEARNERS, Json, row, scenario, table, timed_sweep

SEEDS = 8


def seconds_a_round(content: Json, seed: int) -> float:
    """In a sweep, so that no journal dilutes the cost of learning, and net of starting one."""
    seconds, _ = timed_sweep(content | {"seed": seed}, 1, CORES[-1:])
    overhead, _ = timed_sweep(content | {"rounds": 1}, 1, CORES[-1:])
    return (seconds - overhead) / int(content["rounds"])


def growth(family: str, policy: str) -> str:
    """Both horizons get the same seeds, since some runs cost far more than others."""
    costs = [
        [seconds_a_round(scenario(family, 2, rounds, policy), seed) for rounds in (10**5, 10**6)]
        for seed in range(1, SEEDS + 1)
    ]
    short, long = map(sum, zip(*costs, strict=True))
    return f"{long / short:.2f}"


def run_rounds() -> None:
    table("Cost of a round over 1,000,000 rounds, against 100,000", "family", *LEARNERS)
    for family in FAMILIES:
        row([family, *(growth(family, policy) for policy in LEARNERS)])


def run_sellers() -> None:
    title = "Microseconds a decision over 1,000 rounds; N² would give a ratio of 64"
    table(title, "family", "policy", "16 sellers", "128 sellers", "ratio")
    for family in FAMILIES:
        for policy in LEARNERS:
            few, many = (
                1e6 * seconds_a_round(scenario(family, n, 1000, policy), 1) / n for n in (16, 128)
            )
            row([family, policy, f"{few:.1f}", f"{many:.0f}", f"{many / few:.0f}"])
