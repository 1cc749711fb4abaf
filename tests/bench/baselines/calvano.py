"""Calvano and others' duopoly with any memory, written apart from the product, to check it by."""

from typing import Any

import numpy as np
from numba import njit

PRICES = np.linspace(1.427725, 1.970185, 15)
APPEAL = np.exp((2 - PRICES) / 0.25)
PROFIT = ((PRICES - 1) * APPEAL)[:, None] / (APPEAL[:, None] + APPEAL + 1)  # own price, rival's
NASH, MONOPOLY = 0.222927, 0.337490


@njit
def learn(states: int, decay: float) -> tuple[Any, int]:
    values = np.zeros((2, states, 15)) + PROFIT.sum(axis=1) / 15 / 0.05
    best = np.full((2, states), values[0, 0].argmax())
    state, exploration, steady = np.random.randint(0, states), 1.0, 0
    actions = np.zeros(2, np.int64)
    while steady < 100_000:
        for i in range(2):
            explores = np.random.random() < exploration
            actions[i] = np.random.randint(0, 15) if explores else best[i, state]
        after = (225 * state + 15 * actions[0] + actions[1]) % states
        steady += 1
        for i in range(2):
            target = PROFIT[actions[i], actions[1 - i]] + 0.95 * values[i, after, best[i, after]]
            values[i, state, actions[i]] += 0.15 * (target - values[i, state, actions[i]])
            top = values[i, state].argmax()
            if top != best[i, state]:
                best[i, state], steady = top, 0
        state, exploration = after, exploration * (1 - decay)
    return best, state


@njit
def gain_from(best: Any, state: int) -> float:
    """On the limit cycle, with learning and exploration stopped."""
    profits = np.zeros(6000)
    for step in range(len(profits)):
        first, second = best[0, state], best[1, state]
        profits[step] = (PROFIT[first, second] + PROFIT[second, first]) / 2
        state = (225 * state + 15 * first + second) % best.shape[1]
    return (profits[960:].mean() - NASH) / (MONOPOLY - NASH)


@njit
def gains(seed: int, memory: int) -> tuple[float, float]:
    """From the last state, and from that with the middle two of its four prices swapped."""
    np.random.seed(seed)
    best, state = learn(225**memory, 4e-6)
    second, third = state // 225 % 15, state // 15 % 15
    swapped = state + (third - second) * (225 - 15) if memory == 2 else state
    return gain_from(best, state), gain_from(best, swapped)
