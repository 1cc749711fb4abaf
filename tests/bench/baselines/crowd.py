"""The tuned policy for many linear sellers in Numba.

Each keeps the inverse of its design matrix. It projects onto the box with two sweeps of dual
coordinate ascent from the last round's multipliers, which is cheaper than ours and not exact.
"""

import numpy as np

from bench.baselines.linear import (
    BETA,
    BOX,
    GAMMA,
    HIGH,
    INTERCEPT,
    LOW,
    compiled,
    price_from_both_sides,
)

SELLERS = 16


@compiled
def tuned(rng: np.random.Generator, rounds: int, n: int) -> float:
    low, high = np.zeros((n, n)), np.full((n, n), BOX[1][1] / (n - 1))
    inverse, dual, v = np.zeros((n, n, n)), np.zeros((n, n)), np.empty(n)
    for i in range(n):
        low[i, i], high[i, i] = BOX[0]
        for j in range(n):
            inverse[i, j, j] = (high[i, j] - low[i, j]) ** 2 / 4
    theta, p, following = (low + high) / 2, rng.uniform(LOW, HIGH, n), np.empty(n)
    regret, best = 0.0, 0.0
    for t in range(rounds):
        total = p.sum()
        for i in range(n):
            base = INTERCEPT + GAMMA / (n - 1) * (total - p[i])
            mean, payoff = base - BETA * p[i], base * base / (4 * BETA)
            if t:
                best, regret = best + payoff, regret + payoff - p[i] * mean
            residual, leverage = mean + rng.standard_normal() - INTERCEPT, 0.0
            for j in range(n):
                product = 0.0
                for k in range(n):
                    product += inverse[i, j, k] * p[k]
                v[j] = product
                leverage += product * p[j]
                residual -= theta[i, j] * p[j]
            weight = 1 / (1 + leverage)
            for j in range(n):
                gain = weight * v[j]
                theta[i, j] += gain * residual
                for k in range(n):
                    inverse[i, j, k] -= gain * v[k]
            for _ in range(2):
                for j in range(n):
                    if dual[i, j] or theta[i, j] < low[i, j] or theta[i, j] > high[i, j]:
                        unbound = theta[i, j] - inverse[i, j, j] * dual[i, j]
                        gap = min(high[i, j], max(low[i, j], unbound)) - unbound
                        change = gap / inverse[i, j, j] - dual[i, j]
                        dual[i, j] = gap / inverse[i, j, j]
                        for k in range(n):
                            theta[i, k] += change * inverse[i, j, k]
            index, a = INTERCEPT - theta[i, i] * p[i], inverse[i, i, i]
            for j in range(n):
                index += theta[i, j] * p[j]
            b = weight * v[i] - a * p[i]
            c = weight * leverage - (a * p[i] + 2 * b) * p[i]
            radius = 0.7 * abs(rng.standard_normal())
            following[i] = price_from_both_sides(index, theta[i, i], radius, a, b, c)
        p, following = following, p
    return regret / best
