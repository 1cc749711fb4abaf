"""What every section of the benchmark needs."""

import json
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
MARKET = BUILD / "bin" / "market"
SELLER = BUILD / "bin" / "seller"
FAMILIES = ("linear", "logistic", "probit", "poisson")
LEARNERS = ("pml-glucb-tuned", "pml-glucb")

Json = dict[str, Any]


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


def play(content: Json, *flags: object) -> Json:
    with saved(content) as path:
        words = ["run", path, "--out", path.with_name("run"), "--json", *flags]
        summary: Json = json.loads(output_of(MARKET, *words))
        return summary


def table(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(columns)
    row(["---"] * len(columns))


def row(cells: Sequence[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
