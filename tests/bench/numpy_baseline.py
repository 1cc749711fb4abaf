"""Baseline: PML-GLUCB as a researcher would write it in NumPy and SciPy.

The history is a preallocated array. Each round the estimate is refitted by Newton's method from the
last one (by the normal equations, for linear demand), and the price is the best point of a grid,
polished by SciPy's bounded search. No journal is kept.
"""

import time
from typing import Any

import numpy as np
from scipy.optimize import minimize, minimize_scalar
from scipy.special import expit

from bench.tools import Json

Array = np.ndarray[Any, Any]


class Learner:
    def __init__(self, entry: Json, own: int, rounds: int, rng: np.random.Generator) -> None:
        count = entry["count"]
        self.own, self.rounds, self.rng = own, rounds, rng
        self.is_linear = entry["demand"]["family"] == "linear"
        self.is_tuned = entry["policy"] == "pml-glucb-tuned"
        self.intercept = entry["demand"]["intercept"]
        self.grid = np.linspace(entry["price"][0], entry["price"][1], 33)
        box = np.tile(np.array(entry["knows"]["gamma"], float), (count, 1))
        box[own] = -np.array(entry["knows"]["beta"][::-1])
        self.low, self.high = box.T

        self.b_p = self.grid[-1] * np.sqrt(count)
        self.b_theta = np.linalg.norm(np.abs(box).max(axis=1))
        corners = box[:, :, None] * self.grid[[0, -1]]
        ends = self.intercept + np.array(
            [corners.min(axis=(1, 2)).sum(), corners.max(axis=(1, 2)).sum()]
        )
        self.c_mu = float(self.slope(ends).min())
        self.l_mu = 1 if self.is_linear else 0.25
        self.penalty = np.full(count, self.c_mu * self.b_p**2)
        self.centre = np.zeros(count)
        if self.is_tuned:
            self.penalty, self.centre = 4 / (self.high - self.low) ** 2, box.mean(axis=1)

        self.theta = self.centre.copy()
        self.gram = np.zeros((count, count))
        self.moment = np.zeros(count)
        self.demands = np.empty(rounds + 1)

    def mean(self, index: Any) -> Any:
        return index if self.is_linear else expit(index)

    def slope(self, index: Any) -> Any:
        return np.ones_like(index) if self.is_linear else expit(index) * expit(-index)

    def score_and_hessian(self, theta: Array, prices: Array) -> tuple[Array, Array]:
        pull = self.penalty * (self.centre - theta)
        if self.is_linear:
            return self.moment - self.gram @ theta + pull, self.gram + np.diag(self.penalty)
        mean = expit(self.intercept + prices @ theta)
        hessian = (prices.T * (mean * (1 - mean))) @ prices + np.diag(self.penalty)
        return (self.demands[: len(prices)] - mean) @ prices + pull, hessian

    def refit(self, prices: Array) -> Array:
        for _ in range(50):
            score, hessian = self.score_and_hessian(self.theta, prices)
            step = np.linalg.solve(hessian, score)
            self.theta = self.theta + step / max(1, np.abs(step).max())
            if np.abs(step).max() < (1 if self.is_linear else 1e-6):
                break
        return hessian

    def tuned(self, prices: Array, hessian: Array) -> tuple[Array, Array, float]:
        theta = self.theta
        if np.any(theta < self.low) or np.any(theta > self.high):

            def distance(x: Array) -> tuple[float, Array]:
                pull = hessian @ (x - self.theta)
                return float(pull @ (x - self.theta)) / 2, pull

            bounds = list(zip(self.low, self.high, strict=True))
            theta = minimize(distance, theta.clip(self.low, self.high), jac=True, bounds=bounds).x
        slope = self.slope(self.intercept + theta @ prices[-1])
        return theta, np.linalg.inv(hessian), 0.7 * abs(self.rng.normal()) * float(slope)

    def printed(self, prices: Array) -> tuple[Array, Array, float]:
        count, penalty = len(self.theta), self.penalty[0]
        inverse = np.linalg.inv(self.gram + penalty / self.c_mu * np.eye(count))
        theta = self.theta
        if np.linalg.norm(theta) > self.b_theta:

            def misfit(x: Array) -> tuple[float, Array]:
                score, hessian = self.score_and_hessian(x, prices)
                return float(score @ inverse @ score) / 2, -hessian @ inverse @ score

            ball = {"type": "ineq", "fun": lambda x: self.b_theta**2 - x @ x}
            start = theta * self.b_theta / np.linalg.norm(theta)
            theta = minimize(misfit, start, jac=True, constraints=ball).x
        growth = np.log(1 + self.b_p**2 * (len(prices) - 1) / (count * penalty))
        width = self.l_mu * np.sqrt(6 * np.log(self.rounds) + count * growth)
        radius = 2 * self.l_mu / self.c_mu * (width + self.b_theta * np.sqrt(self.c_mu * penalty))
        return theta, inverse, float(radius)

    def next_price(self, prices: Array, demand: float) -> float:
        """`prices` has a row for each round so far, and `demand` is that of the last."""
        self.demands[len(prices) - 1] = demand
        self.gram += np.outer(prices[-1], prices[-1])
        self.moment += (demand - self.intercept) * prices[-1]
        hessian = self.refit(prices)
        theta, inverse, radius = (
            self.tuned(prices, hessian) if self.is_tuned else self.printed(prices)
        )
        rivals = prices[-1].copy()
        rivals[self.own] = 0
        index = self.intercept + theta @ rivals
        a, b, c = inverse[self.own, self.own], inverse[self.own] @ rivals, rivals @ inverse @ rivals

        def ucb(price: Any) -> Any:
            norm = np.sqrt(a * price**2 + 2 * b * price + c)
            return price * (self.mean(index + theta[self.own] * price) + radius * norm)

        best = int(ucb(self.grid).argmax())
        bounds = self.grid[max(best - 1, 0)], self.grid[min(best + 1, len(self.grid) - 1)]
        found = minimize_scalar(lambda price: -ucb(price), bounds=bounds, method="bounded")
        return float(max(found.x, self.grid[best], key=ucb))


def play(scenario: Json) -> tuple[float, float]:
    """Returns rounds a second, and the regret share, to show that the same job is being done."""
    (entry,) = scenario["sellers"]
    count, rounds, truth = entry["count"], scenario["rounds"], entry["demand"]
    rng = np.random.default_rng(1)
    theta = np.where(np.eye(count), -truth["beta"], truth["gamma"])
    learners = [Learner(entry, own, rounds, rng) for own in range(count)]
    mean = learners[0].mean
    prices = np.empty((rounds + 1, count))
    prices[0] = rng.uniform(entry["price"][0], entry["price"][1], count)

    began = time.perf_counter()
    for t in range(rounds):
        expected = mean(truth["intercept"] + theta @ prices[t])
        demands = (
            expected + rng.normal(size=count)
            if learners[0].is_linear
            else rng.random(count) < expected
        )
        prices[t + 1] = [
            each.next_price(prices[: t + 1], float(demands[each.own])) for each in learners
        ]
    rate = rounds / (time.perf_counter() - began)

    index = truth["intercept"] + prices[1:] @ theta.T
    grid = np.linspace(entry["price"][0], entry["price"][1], 401)[:, None, None]
    best = (grid * mean(index - truth["beta"] * (grid - prices[1:]))).max(axis=0)
    return rate, float(1 - (prices[1:] * mean(index)).sum() / best.sum())
