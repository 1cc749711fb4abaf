"""Thompson sampling for the first of two sellers, as a user would write it: for a run, or many."""

from typing import Any

import numpy as np

from bertrand_seller import BatchSeller, Profile, Seller

PRIOR, LOW, HIGH, RIVAL = [4.0, -1.5, 0.5], 0.5, 2.5, 1.5


class One(Seller):
    def __init__(self, profile: Profile) -> None:
        super().__init__(profile)
        self.mean, self.covariance, self.rival = np.array(PRIOR), np.eye(3), RIVAL

    def observe(self, round: int, prices: Any, demand: float) -> None:
        own, self.rival = prices
        x = np.array([1.0, own, self.rival])
        v = self.covariance @ x
        gain = v / (1 + x @ v)
        self.mean += gain * (demand - x @ self.mean)
        self.covariance -= gain[:, None] * v

    def price(self, round: int) -> float:
        a, b, g = self.mean + np.linalg.cholesky(self.covariance) @ self.rng.standard_normal(3)
        return float(min(HIGH, max(LOW, (a + g * self.rival) / (2 * max(-b, 0.1)))))


class Posteriors:
    def __init__(self, runs: int) -> None:
        self.mean, self.covariance = np.tile(PRIOR, (runs, 1)), np.tile(np.eye(3), (runs, 1, 1))
        self.rival: Any = RIVAL

    def update(self, own: Any, rival: Any, demand: Any) -> None:
        x, self.rival = np.stack([np.ones_like(own), own, rival], 1), rival
        v = np.einsum("rij,rj->ri", self.covariance, x)
        gain = v / (1 + np.einsum("ri,ri->r", x, v))[:, None]
        self.mean += gain * (demand - np.einsum("ri,ri->r", x, self.mean))[:, None]
        self.covariance -= gain[:, :, None] * v[:, None, :]

    def prices(self, normal: Any) -> Any:
        offsets = np.einsum("rij,rj->ri", np.linalg.cholesky(self.covariance), normal)
        a, b, g = (self.mean + offsets).T
        return np.clip((a + g * self.rival) / (2 * np.maximum(-b, 0.1)), LOW, HIGH)


class Many(BatchSeller):
    def __init__(self, profile: Profile) -> None:
        super().__init__(profile)
        self.posteriors = Posteriors(self.runs)

    def observe(self, round: int, prices: Any, demand: Any) -> None:
        self.posteriors.update(prices[:, 0], prices[:, 1], demand)

    def price(self, round: int) -> Any:
        return self.posteriors.prices(self.normal(3))
