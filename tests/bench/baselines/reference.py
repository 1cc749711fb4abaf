"""reference.yaml in a plain loop, with its own class, a rule for prices and each round's regret.

Usage: python -m bench.baselines.reference SEEDS ROUNDS
Prints the rounds a second of processor time, and the mean regret share.
"""

import runpy
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

EXAMPLES = Path(__file__).resolve().parents[3] / "deploy" / "examples"
GRID = np.linspace(1, 2, 129)


def best_payoffs(model: Any, prices: Any, trials: Any) -> tuple[Any, Any]:
    """One call to `mean` gives both sellers' grids and the prices posted. A parabola through the
    best three points then gives each peak."""
    trials[:] = prices
    trials[0, :-1, 0] = trials[1, :-1, 1] = GRID
    means = model.mean(trials)
    best = []
    for seat in 0, 1:
        payoffs = GRID * means[seat, :-1, seat]
        place = int(payoffs.argmax())
        peak = payoffs[place]
        if 0 < place < len(GRID) - 1:
            left, right = payoffs[place - 1], payoffs[place + 1]
            peak -= (right - left) ** 2 / (8 * (left - 2 * peak + right))
        best.append(peak)
    return means[0, -1], sum(best)


def play(make: Any, seed: int, rounds: int) -> float:
    model, prices, trials = make(), np.array([1.8, 1.8]), np.empty((2, len(GRID) + 1, 2))
    model.settings = {"memory": 0.4}
    model.start()
    regret = possible = 0.0
    for round, noise in enumerate(np.random.default_rng(seed).normal(0, 0.05, (rounds + 1, 2))):
        means, best = best_payoffs(model, prices, trials)
        if round:
            regret, possible = regret + best - prices @ means, possible + best
        model.after(prices, means + noise)
        prices = np.maximum(0.98 * prices[::-1], 1.2)
    return regret / possible


seeds, rounds = map(int, sys.argv[1:])
reference = runpy.run_path(str(EXAMPLES / "markets.py"))["Reference"]
began = time.process_time()
share = np.mean([play(reference, seed, rounds) for seed in range(seeds)])
print(seeds * rounds / (time.process_time() - began), share)
