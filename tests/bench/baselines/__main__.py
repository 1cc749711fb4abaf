"""Usage: python -m bench.baselines MARKET POLICY SEEDS ROUNDS

Prints the CPU seconds that the runs took without start-up, their mean regret share, and its
standard error.
"""

import sys
import time
from collections.abc import Callable

import numpy as np

from bench.baselines import crowd, linear, logistic, timed

market, policy, seeds, rounds = sys.argv[1:]
plays: dict[tuple[str, str], Callable[[np.random.Generator, int], float]] = {
    ("linear", "pml-glucb"): linear.printed,
    ("linear", "pml-glucb-tuned"): linear.tuned,
    ("logistic", "pml-glucb"): logistic.printed,
    ("logistic", "pml-glucb-tuned"): logistic.tuned,
    ("timed", "pml-glucb-tuned"): timed.tuned,
    ("crowd", "pml-glucb-tuned"): lambda rng, rounds: crowd.tuned(rng, rounds, crowd.SELLERS),
}
play = plays[market, policy]
rng = np.random.default_rng(1)
play(rng, 10)
began = time.process_time()
shares = [play(rng, int(rounds)) for _ in range(int(seeds))]
print(time.process_time() - began, np.mean(shares), np.std(shares) / np.sqrt(len(shares)))
