"""Thompson sampling against a fixed rival, in a script of one's own. Both give the regret share."""

import numpy as np

from bench.thompson import HIGH, LOW, PRIOR, RIVAL, Posteriors

BASE, BETA = 5 + 0.4 * RIVAL, 1.8
BEST = BASE * BASE / (4 * BETA)


def plain(seed: int, rounds: int) -> float:
    rng, mean, covariance, profit = np.random.default_rng(seed), np.array(PRIOR), np.eye(3), 0.0
    for t, noise in enumerate(rng.standard_normal(rounds + 1).tolist()):
        a, b, g = mean + np.linalg.cholesky(covariance) @ rng.standard_normal(3)
        price = min(HIGH, max(LOW, (a + g * RIVAL) / (2 * max(-b, 0.1))))
        expected = BASE - BETA * price
        if t:
            profit += price * expected
        x = np.array([1.0, price, RIVAL])
        v = covariance @ x
        gain = v / (1 + x @ v)
        mean += gain * (expected + noise - x @ mean)
        covariance -= gain[:, None] * v
    return 1 - profit / (rounds * BEST)


def batched(seeds: int, rounds: int) -> float:
    rng, posteriors, profit = np.random.default_rng(1), Posteriors(seeds), np.zeros(seeds)
    rival = np.full(seeds, RIVAL)
    for t in range(rounds + 1):
        prices = posteriors.prices(rng.standard_normal((seeds, 3)))
        expected = BASE - BETA * prices
        if t:
            profit += prices * expected
        posteriors.update(prices, rival, expected + rng.standard_normal(seeds))
    return float(1 - profit.mean() / (rounds * BEST))
