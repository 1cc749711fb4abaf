"""The printed algorithm with inertia, and each step of the proof in docs/paper.md."""

import numpy as np
import pytest
from scipy.stats import binomtest

from support.product import EXAMPLES, column, digests, market, run, simulate, sweep, write
from support.scenarios import duopoly

ROUNDS, LOW, HIGH, INTERCEPT, BETA, PULL = 20_000, 1, 5, 10, 2, 0.8


def crowd(count, inertia, rounds=ROUNDS):
    seller = {
        "name": "s",
        "count": count,
        "price": [LOW, HIGH],
        "policy": {"name": "pml-glucb", "inertia": inertia},
        "demand": {"family": "linear", "intercept": INTERCEPT, "beta": BETA, "gamma_total": PULL},
        "knows": {"beta": [1, 3], "gamma": [0, 2 * PULL / (count - 1)]},
    }
    return {"rounds": rounds, "sellers": [seller]}


class Played:
    """A run's prices, and the quantities of the proof, for the rounds from 1 on."""

    def __init__(self, count, inertia):
        simulate(crowd(count, inertia), "--out", "run")
        prices, demands = (
            np.array([column("run", field, f"s{i + 1}") for i in range(count)]).T
            for field in ("price", "demand")
        )
        self.last, self.prices = prices[:-1], prices[1:]
        ridge = count * HIGH**2  # lambda = b_p^2
        outer = self.last[:, :, None] * self.last[:, None, :]
        self.inverse = np.linalg.inv(ridge * np.eye(count) + outer.cumsum(axis=0))
        scores = ((demands[:-1, :, None] - INTERCEPT) * self.last[:, None, :]).cumsum(axis=0)
        self.thetas = scores @ self.inverse
        b_theta = np.hypot(3, 2 * PULL / np.sqrt(count - 1))
        assert np.linalg.norm(self.thetas, axis=2).max() <= b_theta, "it would need projecting"
        growth = count * np.log(1 + np.arange(ROUNDS) / count)
        self.radius = 2 * (np.sqrt(6 * np.log(ROUNDS) + growth) + b_theta * np.sqrt(ridge))
        self.wanted = np.array([self.peak(seat) for seat in range(count)]).T
        rivals = (self.last.sum(axis=1, keepdims=True) - self.last) / (count - 1)
        self.best = (INTERCEPT + PULL * rivals) / (2 * BETA)
        self.potential = np.sqrt(2 * ROUNDS * count * np.log(1 + ROUNDS / count))

    def norms(self, vectors):
        return np.sqrt(np.einsum("ti,tij,tj->t", vectors, self.inverse, vectors))

    def x(self, seat, price):
        x = self.last.copy()
        x[:, seat] = price
        return x

    def peak(self, seat):
        """Algorithm 1's price, on a grid."""
        grid = np.linspace(LOW, HIGH, 201)

        def ucb(price):
            x = self.x(seat, price)
            mean = INTERCEPT + (self.thetas[:, seat] * x).sum(axis=1)
            return price * (mean + self.radius * self.norms(x))

        return grid[np.argmax([ucb(price) for price in grid], axis=0)]

    def bonuses(self):
        """The norm of the first seller's x."""
        return self.norms(self.x(0, self.wanted[:, 0]))


@pytest.mark.parametrize("count", [2, 3])
def test_each_step_of_the_proof(count):
    played, chance = Played(count, "auto"), 1 / count
    moved = played.prices != played.last
    assert np.mean(abs(played.prices - played.wanted)[moved] <= 0.02) > 0.999

    # 1. With xi = 2 beta and a margin of at most HIGH, C is 4 HIGH / xi.
    errors = (played.wanted - played.best) ** 2
    assert (errors[:, 0] <= 2 * HIGH / BETA * played.radius * played.bonuses()).all()

    # 2. A move can only be seen where the new price differs from the last.
    is_new = abs(played.wanted - played.last) > 0.02
    assert binomtest(int(moved[is_new].sum()), int(is_new.sum()), chance).pvalue > 0.001
    seen = moved[is_new.all(axis=1)]
    only_first = int((seen[:, 0] & ~seen[:, 1:].any(axis=1)).sum())
    assert binomtest(only_first, len(seen), chance * (1 - chance) ** (count - 1)).pvalue > 0.001
    assert played.bonuses().sum() <= np.e * count * played.norms(played.prices).sum()

    # 3.
    assert played.norms(played.prices).sum() <= played.potential

    # 4.
    nash, contraction = INTERCEPT / (2 * BETA - PULL), PULL / (2 * BETA)
    distances = ((played.last - nash) ** 2).sum(axis=1)
    first = distances[0] / (chance * (1 - contraction))
    assert distances.sum() <= first + errors.sum() / (1 - contraction) ** 2


def test_without_it_the_summed_bonuses_pass_the_papers_bound():
    played = Played(2, 0)
    assert played.norms(played.prices).sum() <= played.potential < played.bonuses().sum()


def test_regret_grows_more_slowly_than_the_root_of_the_rounds():
    slopes = sweep(crowd(2, "auto"), 4, "--vary", "rounds=100000,1000000")["slopes"]
    whole = {it["figure"]: it["slope"] for it in slopes if not it["seller"]}
    assert whole["regret"] <= 0.5
    assert whole["squared_distance"] <= 0.5


def test_none_is_the_printed_algorithm():
    example = EXAMPLES / "price-cycle.yaml"
    flags = "--rounds", 500, "--set"
    printed = simulate(example, *flags[:2])["digest"]
    assert simulate(example, *flags, "sellers.*.policy.inertia=0")["digest"] == printed
    assert simulate(example, *flags, "sellers.*.policy.inertia=0.3")["digest"] != printed


def test_every_driver_makes_the_same_draws():
    scenario = crowd(3, 0.6, rounds=300)
    sweep(scenario, 5, out="sweep")
    assert run(scenario)["digest"] == simulate(scenario)["digest"] == digests("sweep")[0][2]
    assert simulate(scenario, "--seed", 4)["digest"] == digests("sweep")[3][2]


@pytest.mark.parametrize("inertia", [1, -0.1, 1.5, "often"])
def test_an_inertia_that_is_no_such_chance_is_refused(inertia):
    said = market("check", write(crowd(2, inertia)), status=2).stderr
    assert "inertia" in said
    assert f"at least 0 and below 1, or auto; not {inertia}" in said


@pytest.mark.parametrize(
    ("family", "rounds", "warns"),
    [("linear", 1000, True), ("linear", 10**6, False), ("logistic", 10**6, True)],
)
def test_check_warns_of_a_radius_too_large_to_learn(family, rounds, warns):
    said = market("check", write(duopoly(family, rounds)), "--policy", "pml-glucb").stderr
    assert (f"too large to learn within {rounds} rounds" in said) == warns
