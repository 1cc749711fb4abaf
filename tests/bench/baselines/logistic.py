"""Both PML-GLUCB policies on a logistic duopoly, as a capable user would write them in Numba.

Refitting every round would cost the whole history each time. So the estimate takes one Newton step
a round, and is refitted whenever the history has doubled. Prices are not proved to be the highest
peak, and the printed algorithm projects radially.
"""

import numpy as np
from numpy.typing import NDArray

from bench.baselines.linear import HIGH, LOW, compiled, into_box

INTERCEPT, BETA, GAMMA = 1.5, 1.3, 0.4
OWN_SIDE = (-2.2, -0.6)
B_THETA, L_MU = float(np.hypot(2.2, 1.2)), 0.25
LEAST_MEAN = 1 / (1 + np.exp(2.2 * HIGH - INTERCEPT))
MOST_MEAN = 1 / (1 + np.exp(0.6 * LOW - INTERCEPT - 1.2 * HIGH))
C_MU = float(min(LEAST_MEAN * (1 - LEAST_MEAN), MOST_MEAN * (1 - MOST_MEAN)))
LAMBDA = C_MU * 2 * HIGH * HIGH
PIECES = 8

Array = NDArray[np.float64]


@compiled
def link(index: float) -> float:
    return float(1 / (1 + np.exp(-index)))


@compiled
def best_payoff(rival: float) -> float:
    """It is w / beta, where w + ln w = index - 1. The best price never lies at a bound here."""
    x = INTERCEPT + GAMMA * rival - 2
    w = 1 + x * (0.5 + x * (1 / 16 - x / 192))
    return float(w * (2 + x - np.log(w)) / (1 + w) / BETA)


@compiled
def optimistic_price(
    index: float, slope: float, radius: float, a: float, b: float, c: float
) -> float:
    """Maximises q (mu(index + slope q) + radius sqrt(a q^2 + 2 b q + c)): a grid, then Newton."""
    gap, top, x = (HIGH - LOW) / PIECES, -1.0, LOW
    odds, growth = np.exp(-index - slope * LOW), np.exp(-slope * gap)
    for k in range(PIECES + 1):
        q = LOW + gap * k
        value = q * (1 / (1 + odds) + radius * np.sqrt((a * q + 2 * b) * q + c))
        odds *= growth
        if value > top:
            top, x = value, q
    left, right = max(x - gap, LOW), min(x + gap, HIGH)
    for _ in range(2):
        mean, norm = link(index + slope * x), np.sqrt((a * x + 2 * b) * x + c)
        fall, rise = slope * mean * (1 - mean), (a * x + b) / norm
        bend = fall * (2 + x * slope * (1 - 2 * mean))
        bend += radius * (2 * rise + x * (a - rise * rise) / norm)
        if bend >= 0:
            break
        x = min(right, max(left, x - (mean + x * fall + radius * (norm + x * rise)) / bend))
    return x


@compiled
def refit(fit: Array, prior: Array, own: Array, rival: Array, sold: Array) -> None:
    """`fit` is theta's two entries and H's three; `prior` is the centre and the precisions."""
    for _ in range(20):
        g0, g1 = prior[2] * (prior[0] - fit[0]), prior[3] * (prior[1] - fit[1])
        h00, h01, h11 = prior[2], 0.0, prior[3]
        for t in range(len(sold)):
            mean = link(INTERCEPT + fit[0] * own[t] + fit[1] * rival[t])
            weight = mean * (1 - mean)
            g0, g1 = g0 + (sold[t] - mean) * own[t], g1 + (sold[t] - mean) * rival[t]
            h00, h11 = h00 + weight * own[t] ** 2, h11 + weight * rival[t] ** 2
            h01 += weight * own[t] * rival[t]
        scale = 1 / (h00 * h11 - h01 * h01)
        d0, d1 = (h11 * g0 - h01 * g1) * scale, (h00 * g1 - h01 * g0) * scale
        damping = 1 / max(1.0, abs(d0) + abs(d1))
        fit[:] = fit[0] + damping * d0, fit[1] + damping * d1, h00, h01, h11
        if d0 * g0 + d1 * g1 < 1:
            return


@compiled
def learn(fit: Array, own: float, rival: float, sold: float) -> float:
    """Returns mu' at the round's prices."""
    mean = link(INTERCEPT + fit[0] * own + fit[1] * rival)
    weight = mean * (1 - mean)
    h00, h01, h11 = (
        fit[2] + weight * own**2,
        fit[3] + weight * own * rival,
        fit[4] + weight * rival**2,
    )
    step = (sold - mean) / (h00 * h11 - h01 * h01)
    fit[0] += (h11 * own - h01 * rival) * step
    fit[1] += (h00 * rival - h01 * own) * step
    fit[2], fit[3], fit[4] = h00, h01, h11
    return weight


@compiled
def play(rng: np.random.Generator, rounds: int, is_tuned: bool) -> float:
    """Returns the regret share."""
    prices, sales = np.empty((2, rounds + 1)), np.empty((2, rounds))
    prices[:, 0] = rng.uniform(LOW, HIGH, 2)
    prior = np.array(
        [-1.4, 0.6, 4 / 1.6**2, 4 / 1.2**2] if is_tuned else [0.0, 0.0, LAMBDA, LAMBDA]
    )
    fits = np.array([[prior[0], prior[1], prior[2], 0.0, prior[3]]] * 2)
    squares, v01, regret, best, refit_at = np.full(2, LAMBDA / C_MU), 0.0, 0.0, 0.0, 1
    confidence, bias, radius = 6 * np.log(rounds), B_THETA * np.sqrt(C_MU * LAMBDA), 0.0
    for t in range(rounds):
        if not is_tuned:
            squares[0], squares[1] = squares[0] + prices[0, t] ** 2, squares[1] + prices[1, t] ** 2
            v01 += prices[0, t] * prices[1, t]
            growth = np.log(1 + HIGH * HIGH * t / LAMBDA)
            radius = 2 * L_MU / C_MU * (L_MU * np.sqrt(confidence + 2 * growth) + bias)
        for i in range(2):
            fit, price, rival = fits[i], prices[i, t], prices[1 - i, t]
            mean, payoff = link(INTERCEPT - BETA * price + GAMMA * rival), best_payoff(rival)
            if t:
                best, regret = best + payoff, regret + payoff - price * mean
            sales[i, t] = rng.random() < mean
            weight = learn(fit, price, rival, sales[i, t])
            if t + 1 == refit_at:
                refit(fit, prior, prices[i], prices[1 - i], sales[i, : t + 1])
            if is_tuned:
                h00, h01, h11 = fit[2], fit[3], fit[4]
                own, cross = into_box(fit[0], fit[1], h00, h01, h11, OWN_SIDE)
                radius = 0.7 * abs(rng.standard_normal()) * weight
            else:
                h00, h01, h11 = squares[i], v01, squares[1 - i]
                shrink = min(1.0, B_THETA / np.sqrt(fit[0] ** 2 + fit[1] ** 2))
                own, cross = shrink * fit[0], shrink * fit[1]
            scale = 1 / (h00 * h11 - h01 * h01)
            a, b, c = h11 * scale, -h01 * scale * rival, h00 * scale * rival**2
            prices[i, t + 1] = optimistic_price(INTERCEPT + cross * rival, own, radius, a, b, c)
        refit_at *= 2 if t + 1 == refit_at else 1
    return regret / best


@compiled
def printed(rng: np.random.Generator, rounds: int) -> float:
    return play(rng, rounds, False)


@compiled
def tuned(rng: np.random.Generator, rounds: int) -> float:
    return play(rng, rounds, True)
