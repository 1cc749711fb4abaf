"""The tuned policy on a linear duopoly in Numba, where prices arrive late."""

import numpy as np

from bench.baselines.linear import (
    BOX,
    HIGH,
    INTERCEPT,
    LOW,
    benchmark,
    compiled,
    into_box,
    price_from_both_sides,
)

SHORTEST, SPREAD = 0.2, 0.4  # of a message's delay, in periods


@compiled
def tuned(rng: np.random.Generator, rounds: int) -> float:
    """An answer takes two delays, so it is in force from the next round or the one after."""
    p = rng.uniform(LOW, HIGH, 2)
    precision = 4 / 1.2**2
    following, late, squares = p.copy(), np.zeros(2), np.full(2, precision)
    by_own, by_rival = np.full(2, -1.6 * precision), np.full(2, 0.6 * precision)
    h01, regret, best = 0.0, 0.0, 0.0
    for t in range(rounds):
        squares[0], squares[1] = squares[0] + p[0] * p[0], squares[1] + p[1] * p[1]
        h01 += p[0] * p[1]
        scale = 1 / (squares[0] * squares[1] - h01 * h01)
        for i in range(2):
            rival = p[1 - i]
            mean, payoff = benchmark(p[i], rival)
            if t:
                best, regret = best + payoff, regret + payoff - p[i] * mean
            y = mean + rng.standard_normal() - INTERCEPT
            by_own[i] += y * p[i]
            by_rival[i] += y * rival
            a, b, c = squares[1 - i] * scale, -h01 * scale, squares[i] * scale
            own, cross = a * by_own[i] + b * by_rival[i], b * by_own[i] + c * by_rival[i]
            own, cross = into_box(own, cross, squares[i], h01, squares[1 - i], BOX[0])
            index, radius = INTERCEPT + cross * rival, 0.7 * abs(rng.standard_normal())
            answer = price_from_both_sides(index, own, radius, a, b * rival, c * rival**2)
            if 2 * SHORTEST + SPREAD * (rng.random() + rng.random()) < 1:
                following[i], late[i] = answer, 0.0
            else:
                following[i], late[i] = late[i] or p[i], answer
        p[0], p[1] = following[0], following[1]
    return regret / best
