"""Usage: python -m bench.baselines FAMILY POLICY SEEDS ROUNDS

Prints the seconds that the runs took without start-up, their mean regret share, and its standard
error.
"""

import sys
import time

import numpy as np

from bench.baselines import linear, logistic

family, policy, seeds, rounds = sys.argv[1:]
module = {"linear": linear, "logistic": logistic}[family]
play = {"pml-glucb": module.printed, "pml-glucb-tuned": module.tuned}[policy]
rng = np.random.default_rng(1)
play(rng, 10)
began = time.perf_counter()
shares = [play(rng, int(rounds)) for _ in range(int(seeds))]
print(time.perf_counter() - began, np.mean(shares), np.std(shares) / np.sqrt(len(shares)))
