"""What every section of the benchmark needs."""

import json
import os
import resource
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BERTRAND_BUILD", ROOT / "build"))
MARKET = BUILD / "bin" / "market"
SELLER = BUILD / "bin" / "seller"
FAMILIES = ("linear", "logistic", "probit", "poisson")
LEARNERS = ("pml-glucb-tuned", "pml-glucb")
CORES = sorted(os.sched_getaffinity(0))

REPEATS = 5

Json = dict[str, Any]
#: Plays, and gives the rounds a second.
Rate = Callable[[], float]


def scenario(family: str, sellers: int, rounds: int, policy: str = LEARNERS[0]) -> Json:
    """Identical sellers. The rivals' total effect is the same however many they are."""
    intercept = {"linear": 5, "logistic": 1.5, "probit": 1.2, "poisson": 2.5}[family]
    rivals = max(sellers - 1, 1)
    demand = {"family": family, "intercept": intercept, "beta": 1.3, "gamma": 0.4 / rivals}
    if family == "poisson":
        demand["beta"] = 0.8
    if family == "linear":
        demand["beta"] = 1.8
    entry = {"name": "s", "count": sellers, "price": [0.5, 2.5], "policy": policy}
    knows = {"beta": [0.6, 2.2], "gamma": [0, 1.2 / rivals]}
    return {"rounds": rounds, "sellers": [{**entry, "demand": demand, "knows": knows}]}


def output_of(*words: object) -> str:
    return subprocess.check_output([str(word) for word in words], text=True)


@contextmanager
def saved(content: Json) -> Iterator[Path]:
    """The scenario as a file in a folder that is removed afterwards."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "scenario.json"
        path.write_text(json.dumps(content))
        yield path


@contextmanager
def on_cores(cores: Sequence[int]) -> Iterator[None]:
    """Confines this thread, and the programs that it starts."""
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cores)
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)


def play(content: Json, *flags: object, market: Path = MARKET) -> Json:
    with saved(content) as path:
        words = ["run", path, "--out", path.with_name("run"), "--json", *flags]
        summary: Json = json.loads(output_of(market, *words))
        return summary


def timed_sweep(
    content: Json, seeds: int, cores: Sequence[int], market: Path = MARKET
) -> tuple[float, Json]:
    """Seconds for the whole command, its files included, on those cores alone; and its one cell."""
    with saved(content) as path, on_cores(cores):
        words = ["sweep", path, "--seeds", seeds, "--out", path.with_name("out"), "--json"]
        began = time.perf_counter()
        (cell,) = json.loads(output_of(market, *words))["cells"]
        return time.perf_counter() - began, cell


def cpu_seconds_of_sweep(content: Json, seeds: int, market: Path = MARKET) -> tuple[float, Json]:
    """As timed_sweep on one core, but the processor's time, of all that the command starts."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    _, cell = timed_sweep(content, seeds, CORES[-1:], market)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, cell


def sweep_rate(content: Json, seeds: int, market: Path = MARKET) -> float:
    seconds, cell = cpu_seconds_of_sweep(content, seeds, market)
    return float(seeds * cell["rounds"]["mean"] / seconds)


def comparisons(title: str) -> None:
    title = f"{title}, as medians of {REPEATS} interleaved runs"
    table(title, "what", "rounds a second", "against", "rounds a second", "ratio")


def compare(ours: str, rate: Rate, baseline: str, baseline_rate: Rate) -> None:
    trials = [(rate(), baseline_rate()) for _ in range(REPEATS)]
    own, theirs = map(statistics.median, zip(*trials, strict=True))
    ratio = statistics.median(a / b for a, b in trials)
    row([ours, f"{own:,.0f}", baseline, f"{theirs:,.0f}", f"{ratio:.2f}"])


def table(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(columns)
    row(["---"] * len(columns))


def row(cells: Sequence[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
