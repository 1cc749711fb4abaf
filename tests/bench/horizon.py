"""The cost of a long logistic run against a short one. Usage: python tests/bench/horizon.py"""

import json
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def seconds(policy: str, rounds: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        words = [
            str(ROOT / "build/bin/market"),
            "run",
            str(ROOT / "tests/data/markets/logistic-2.yaml"),
        ]
        words += [
            "--virtual",
            "--json",
            "--policy",
            policy,
            "--rounds",
            str(rounds),
            "--out",
            folder,
        ]
        return rounds / float(json.loads(subprocess.check_output(words))["rounds_per_second"])


for name in ("pml-glucb-tuned", "pml-glucb"):
    short, long = (min(seconds(name, rounds) for _ in range(3)) for rounds in (10**5, 10**6))
    print(f"{name}: 1,000,000 rounds cost {long / short:.1f} times 100,000")
