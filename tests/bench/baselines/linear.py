"""Both PML-GLUCB policies on a linear duopoly, as a capable user would write them in Numba."""

import numba
import numpy as np

INTERCEPT, BETA, GAMMA, LOW, HIGH = 5.0, 1.8, 0.4, 0.5, 2.5
BOX = ((-2.2, -1.0), (0.0, 1.2))  # of the own and the rival's effect
B_THETA, LAMBDA = float(np.hypot(2.2, 1.2)), 2 * HIGH * HIGH

compiled = numba.njit(fastmath=True, error_model="numpy", forceinline=True, cache=True)


@compiled
def newton_step(
    x: float, index: float, slope: float, radius: float, a: float, b: float, c: float
) -> float:
    """Towards a peak of q (index + slope q + radius sqrt(a q^2 + 2 b q + c)), or 0 if convex."""
    norm = np.sqrt((a * x + 2 * b) * x + c)
    rise = (a * x + b) / norm
    bend = 2 * slope + radius * (2 * rise + x * (a - rise * rise) / norm)
    return float(-(index + 2 * slope * x + radius * (norm + x * rise)) / bend) if bend < 0 else 0.0


@compiled
def ucb(q: float, index: float, slope: float, radius: float, a: float, b: float, c: float) -> float:
    return float(q * (index + slope * q + radius * np.sqrt((a * q + 2 * b) * q + c)))


@compiled
def price_by_grid(index: float, slope: float, radius: float, a: float, b: float, c: float) -> float:
    gap, top, x = (HIGH - LOW) / 16, -1e300, LOW
    for k in range(17):
        value = ucb(LOW + gap * k, index, slope, radius, a, b, c)
        if value > top:
            top, x = value, LOW + gap * k
    left, right = max(x - gap, LOW), min(x + gap, HIGH)
    for _ in range(3):
        x = min(right, max(left, x + newton_step(x, index, slope, radius, a, b, c)))
    return x


@compiled
def price_from_both_sides(
    index: float, slope: float, radius: float, a: float, b: float, c: float
) -> float:
    """A small radius moves the price little, so a few steps from either side of it will do."""
    pull, valley = radius * np.sqrt(a), -b / a
    left = min(HIGH, max(LOW, (index + pull * valley) / (2 * (pull - slope))))
    right = min(HIGH, max(LOW, (index - pull * valley) / max(-2 * (slope + pull), 1e-9)))
    for _ in range(2):
        left = min(HIGH, max(LOW, left + newton_step(left, index, slope, radius, a, b, c)))
        right = min(HIGH, max(LOW, right + newton_step(right, index, slope, radius, a, b, c)))
    wins = ucb(left, index, slope, radius, a, b, c) > ucb(right, index, slope, radius, a, b, c)
    return float(left if wins else right)


@compiled
def into_box(
    own: float, cross: float, h00: float, h01: float, h11: float, side: tuple[float, float]
) -> tuple[float, float]:
    """The nearest point in the H norm, of the box that has this side for the own effect."""
    low, high = side
    if low <= own <= high and BOX[1][0] <= cross <= BOX[1][1]:
        return own, cross
    x0, y1 = min(high, max(low, own)), min(BOX[1][1], max(BOX[1][0], cross))
    y0 = min(BOX[1][1], max(BOX[1][0], cross - h01 / h11 * (x0 - own)))
    x1 = min(high, max(low, own - h01 / h00 * (y1 - cross)))
    far0 = h00 * (x0 - own) ** 2 + 2 * h01 * (x0 - own) * (y0 - cross) + h11 * (y0 - cross) ** 2
    far1 = h00 * (x1 - own) ** 2 + 2 * h01 * (x1 - own) * (y1 - cross) + h11 * (y1 - cross) ** 2
    return (x0, y0) if far0 < far1 else (x1, y1)


@compiled
def benchmark(price: float, rival: float) -> tuple[float, float]:
    """Mean demand, and the best response's payoff."""
    base = INTERCEPT + GAMMA * rival
    reply = min(HIGH, max(LOW, base / (2 * BETA)))
    return base - BETA * price, reply * (base - BETA * reply)


@compiled
def printed(rng: np.random.Generator, rounds: int) -> float:
    """Returns the regret share. It projects radially."""
    p = rng.uniform(LOW, HIGH, 2)
    following, by_own, by_rival = p.copy(), np.zeros(2), np.zeros(2)
    v00, v11, v01, regret, best = LAMBDA, LAMBDA, 0.0, 0.0, 0.0
    confidence, bias = 6 * np.log(rounds), B_THETA * np.sqrt(LAMBDA)
    for t in range(rounds):
        v00, v11, v01 = v00 + p[0] * p[0], v11 + p[1] * p[1], v01 + p[0] * p[1]
        scale = 1 / (v00 * v11 - v01 * v01)
        radius = 2 * (np.sqrt(confidence + 2 * np.log(1 + t / 2)) + bias)
        for i in range(2):
            rival = p[1 - i]
            mean, payoff = benchmark(p[i], rival)
            if t:
                best, regret = best + payoff, regret + payoff - p[i] * mean
            y = mean + rng.standard_normal() - INTERCEPT
            by_own[i] += y * p[i]
            by_rival[i] += y * rival
            a, c = (v11 if i == 0 else v00) * scale, (v00 if i == 0 else v11) * scale
            b = -v01 * scale
            own, cross = a * by_own[i] + b * by_rival[i], b * by_own[i] + c * by_rival[i]
            shrink = min(1.0, B_THETA / np.sqrt(own * own + cross * cross))
            index = INTERCEPT + shrink * cross * rival
            following[i] = price_by_grid(index, shrink * own, radius, a, b * rival, c * rival**2)
        p[0], p[1] = following[0], following[1]
    return regret / best


@compiled
def tuned(rng: np.random.Generator, rounds: int) -> float:
    p = rng.uniform(LOW, HIGH, 2)
    precision = 4 / 1.2**2
    following, squares = p.copy(), np.full(2, precision)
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
            following[i] = price_from_both_sides(index, own, radius, a, b * rival, c * rival**2)
        p[0], p[1] = following[0], following[1]
    return regret / best
