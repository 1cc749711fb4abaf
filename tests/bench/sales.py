"""`market fit` on many stores, against pyfixest."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from bench.tools import CORES, MARKET, on_cores, output_of, row, table
from support.stores import FLAGS, saved, stores

REPEATS = 3


def ours(path: str, *flags: str) -> tuple[float, float, Any]:
    """Seconds and MB for the whole command, and the first seller's estimates."""
    words = [MARKET, "fit", path, "--family", "poisson", "--json", *FLAGS, *flags]
    began = time.perf_counter()
    result = subprocess.run(
        ["time", "--format=%M", *map(str, words)], capture_output=True, check=True
    )
    seconds = time.perf_counter() - began
    return seconds, int(result.stderr.split()[-1]) / 1024, json.loads(result.stdout)["north"]


def run() -> None:
    with tempfile.TemporaryDirectory() as folder, on_cores(CORES[:1]):
        paths = {
            rows: saved(stores(count=1000, weeks=rows // 2000), str(Path(folder, f"{rows}.csv")))
            for rows in (10**5, 10**6, 10**7)
        }
        table(
            "A million rows over 1,000 stores",
            "Intercepts",
            "Ours, s",
            "pyfixest, s",
            "Its fits alone, s",
            "Ours over those",
        )
        for effects in "store", "store + week":
            flags = ["--effects", "week"] * ("week" in effects)
            runs = [ours(paths[10**6], *flags) for _ in range(REPEATS)]
            theirs = json.loads(
                output_of(
                    sys.executable, "-m", "bench.baselines.fixed_effects", paths[10**6], effects
                )
            )
            np.testing.assert_allclose(runs[0][2]["theta"], theirs["theta"], rtol=1e-5)
            seconds = median(each[0] for each in runs)
            figures = (
                seconds,
                theirs["reading"] + theirs["fitting"],
                theirs["fitting"],
                seconds / theirs["fitting"],
            )
            row([effects, *(f"{each:.2f}" for each in figures)])
        table(
            "Growth with the rows",
            "Rows",
            "Seconds",
            "MB",
            "Time over the last",
            "Memory over the last",
        )
        last = None
        trials = [[ours(path)[:2] for path in paths.values()] for _ in range(5)]
        for rows, now in zip(paths, np.median(trials, axis=0), strict=True):
            growth = ["", ""] if last is None else [f"{each:.1f}" for each in now / last]
            row([f"{rows:,}", f"{now[0]:.2f}", f"{now[1]:.0f}", *growth])
            last = now
