"""The learners against the yardstick, against each other, and against the paper's rate."""

import json
import statistics
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.stats import gmean, sem

from bench.policies import random_market
from bench.tools import CORES, FAMILIES, MARKET, Json, output_of, row, scenario, table, timed_sweep
from support.fresh import MISSING_ROUNDS, fresh_market, wide_market, with_boxes, with_wrong_families
from support.scenarios import FITTED, GENERATED

NOTHING = ["--set", "sellers.*.knows=nothing"]
MARKETS = 36
REPEATS = 5
LEAST_SHARE = 1e-6  # is added to both sides of a ratio, since at a bound either may lose nothing


def swept(markets: Sequence[Path | Json], seeds: int, *flags: object) -> Json:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.yaml") for number in range(len(markets))]
        for path, market in zip(paths, markets, strict=True):
            path.write_text(market.read_text() if isinstance(market, Path) else json.dumps(market))
        words = ["--seeds", seeds, "--out", folder, "--json", *flags]
        summary: Json = json.loads(output_of(MARKET, "sweep", *paths, *words))
    return summary


def means(markets: Sequence[Path | Json], seeds: int, *flags: object) -> NDArray[np.float64]:
    """The regret shares by market, and then their yardsticks."""
    cells = swept(markets, seeds, *flags)["cells"]
    keys = "regret_share", "regret_yardstick"
    return np.array([[cell[key]["mean"] for cell in cells] for key in keys], float)


def run_yardstick() -> None:
    rng = np.random.default_rng(77)
    fresh = [fresh_market(rng) for _ in range(MARKETS)]
    wrong = [with_wrong_families(rng) for _ in range(MARKETS)]
    real = [path for path in FITTED if path.stem in ("avocado", "tuna")]
    title = "pml-planned, told nothing: regret over the yardstick"
    table(title, "markets", "rounds", "seeds", "geometric mean", "worst market")
    horizons = (1000, 64), (10_000, 32), (100_000, 16)
    for name, markets, rounds, seeds, flags in (
        *(("fresh", fresh, *horizon, []) for horizon in horizons),
        *(("tuna and avocado", real, *horizon, NOTHING) for horizon in horizons),
        ("fresh, wrong family", wrong, 10_000, 16, []),
        ("fresh, 30% of rounds missed", fresh, 10_000, 8, MISSING_ROUNDS),
        ("fresh, a lag of 5", fresh, 10_000, 16, ["--set", "sellers.*.price_lag=5"]),
    ):
        shares, yardsticks = means(markets, seeds, "--rounds", rounds, *flags)
        ratios = shares / yardsticks
        row([name, f"{rounds:,}", seeds, f"{gmean(ratios):.2f}", f"{max(ratios):.2f}"])


def run_learners() -> None:
    others = "pml-planned", "pml-glucb-tuned", "thompson", "greedy", "explore-then-commit"
    untold = "pml-planned", "thompson"
    columns = [(f"`{policy}`", ["--policy", policy]) for policy in others]
    columns += [(f"`{it}`, told nothing", ["--policy", it, *NOTHING]) for it in untold]
    table("Regret share", "markets", "rounds", *(title for title, _ in columns))
    for rounds, seeds in (100, 64), (1000, 32), (10_000, 16):
        both = GENERATED + FITTED
        shares = np.array([means(both, seeds, "--rounds", rounds, *it)[0] for _, it in columns])
        row(["generated", f"{rounds:,}", *(f"{gmean(it[: len(GENERATED)]):.2%}" for it in shares)])
        for place, path in enumerate(FITTED, len(GENERATED)):
            row([path.stem, f"{rounds:,}", *(f"{share:.2%}" for share in shares[:, place])])
        tuned, thompson = shares[0] / shares[1], shares[0] / shares[2]
        worst = f"{gmean(thompson):.2f}, at worst {max(thompson):.2f}"
        row(["all 13: `pml-planned` over it", f"{rounds:,}", "", f"{gmean(tuned):.2f}", worst])


def run_wide(seed: int = 78) -> None:
    rng, widths = np.random.default_rng(seed), (3, 10, 30, 100, 500)
    title = "pml-planned alone for 5,000 rounds, over the yardstick: geometric mean and worst of 8"
    table(title, "family", *(f"{times} times the best price" for times in widths))
    for family in FAMILIES:
        markets = [wide_market(rng, family, times) for times in widths for _ in range(8)]
        ratios = np.divide(*means(markets, 32, "--rounds", 5000)).reshape(len(widths), -1)
        row([family, *(f"{gmean(each):.2f}, {max(each):.2f}" for each in ratios)])


def run_bounds(seed: int = 79, count: int = 200) -> None:
    rng, horizons = np.random.default_rng(seed), ((100, 32), (10_000, 8))
    title = "pml-planned's regret over thompson's, as geometric means with 95% intervals"
    table(title, "Nash prices at a bound", "told", *(f"{it:,} rounds" for it, _ in horizons))
    for name, chance in ("some", 0.3), ("all", 1):
        untold = [fresh_market(rng, bound=chance) for _ in range(count)]
        told = [with_boxes(fresh_market(rng, bound=chance, powers=[0]), rng) for _ in range(count)]
        for knows, markets in ("nothing", untold), ("a box", told):
            ratios = []
            for rounds, seeds in horizons:
                planned, thompson = (
                    means(markets, seeds, "--rounds", rounds, "--policy", policy)[0] + LEAST_SHARE
                    for policy in ("pml-planned", "thompson")
                )
                logs = np.log(planned / thompson)
                middle, low, high = np.exp(logs.mean() + 1.96 * sem(logs) * np.array([0, -1, 1]))
                ratios.append(f"{middle:.2f} ({low:.2f} to {high:.2f})")
            row([name, knows, *ratios])


def run_inertia() -> None:
    rng, policy = np.random.default_rng(80), "{name: pml-glucb, inertia: auto}"
    title = "The printed algorithm with inertia, from 100,000 to 1,000,000 rounds"
    slopes = "slope of regret", "of the summed squared distance"
    table(title, "sellers", "regret share, first", "last", *slopes)
    for count in 2, 3, 5:
        markets = [random_market(rng, "linear", count, 1) for _ in range(4)]
        flags = "--pool", "--vary", "rounds=100000,1000000", "--set", f"sellers.*.policy={policy}"
        pooled = swept(markets, 4, *flags)["pooled"]
        shares = [f"{cell['regret_share']['mean']:.2%}" for cell in pooled["cells"]]
        whole = [it for it in pooled["slopes"] if not it["seller"]]
        row(
            [
                count,
                *shares,
                *(f"{it['slope']:.2f} ± {it['high'] - it['slope']:.2f}" for it in whole),
            ]
        )


def run_speed() -> None:
    title = (
        f"pml-planned's rate over the tuned policy's, as medians of {REPEATS} interleaved sweeps"
    )
    table(title, "sellers", *FAMILIES)

    def ratio(family: str, sellers: int, seeds: int) -> float:
        planned, tuned = (
            timed_sweep(scenario(family, sellers, 10_000, policy), seeds, CORES[-1:])[0]
            for policy in ("pml-planned", "pml-glucb-tuned")
        )
        return tuned / planned

    for sellers, seeds in (2, 96), (16, 1):
        trials = [[ratio(family, sellers, seeds) for _ in range(REPEATS)] for family in FAMILIES]
        row([sellers, *(f"{statistics.median(each):.2f}" for each in trials)])
