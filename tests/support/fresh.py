"""Random markets, built backwards from Nash prices inside the ranges."""

import numpy as np
from scipy.stats import norm

from support.scenarios import FAMILIES

INDEX_AT_NASH = {"linear": (3, 10), "logistic": (-1, 1), "probit": (-0.6, 0.6), "poisson": (1, 4)}
# beta x (price - cost) at the best price is mu / mu' there.
MARKUP = {
    "linear": lambda index: index,
    "logistic": lambda index: 1 + np.exp(index),
    "probit": lambda index: norm.cdf(index) / norm.pdf(index),
    "poisson": lambda index: 1,
}

# Two delays, each uniform on 8.873 ± 5 ms, add up to more than the period 30% of the time.
MISSING_ROUNDS = ["--set", "timing={mode: clock, period: 20ms}"]
MISSING_ROUNDS += ["--set", "sellers.*.link={latency: 8.873ms, jitter: 5ms}"]


def fresh_market(rng, families=FAMILIES, bound=0, powers=(0, 0, 1, 3)):
    """With costs, complements, mixed families, and prices on scales up to a thousand apart.

    `bound` is the chance that a seller's best price lies past a bound, as the first's then does.
    """
    count = int(rng.choice([2, 2, 3, 5]))
    nash = rng.uniform(1, 3, count) * 10.0 ** rng.choice(powers, count)
    sellers = []
    for i in range(count):
        family = str(rng.choice(families))
        cost = rng.choice([0, 0.3, 0.6]) * nash[i]
        index = rng.uniform(*INDEX_AT_NASH[family])
        beta = MARKUP[family](index) / (nash[i] - cost)
        rivals = [j for j in range(count) if j != i]
        pulls = rng.dirichlet(np.ones(count - 1)) * rng.uniform(0.1, 0.6) * beta * nash[i]
        gamma = pulls * rng.choice([1, 1, -1], count - 1) / nash[rivals]
        demand = {
            "family": family,
            "intercept": index + beta * nash[i] - gamma @ nash[rivals],
            "beta": beta,
            "gamma": {f"s{j}": value for j, value in zip(rivals, gamma, strict=True)},
        }
        if family == "linear":
            demand["noise_sd"] = index * rng.uniform(0.05, 0.5)
        if family == "poisson":
            demand["dispersion"] = float(rng.choice([1, 3]))
        price = [nash[i] * rng.uniform(0.4, 0.85), nash[i] * rng.uniform(1.15, 1.8)]
        if bound and (i == 0 or rng.random() < bound):
            gap, width = rng.uniform(0.05, 0.5) * (nash[i] - cost), rng.uniform(1.3, 3)
            below = [(nash[i] - gap) / width, nash[i] - gap]
            price = below if rng.random() < 0.5 else [nash[i] + gap, (nash[i] + gap) * width]
        sellers.append({"name": f"s{i}", "price": price, "cost": cost, "demand": demand})
    return {"seed": int(rng.integers(10**6)), "defaults": {"knows": "nothing"}, "sellers": sellers}


def with_wrong_families(rng):
    """Each seller believes in another family, of those that allow its demands."""
    market = fresh_market(rng, ["logistic", "probit", "poisson"])
    for seller in market["sellers"]:
        true = seller["demand"]["family"]
        others = ["linear"] if true == "poisson" else [each for each in FAMILIES if each != true]
        seller["believes"] = {"family": str(rng.choice(others))}
    return market


def with_boxes(market, rng):
    """Each seller is told its intercept and noise, and a box that is off centre.

    A box has one range for all rivals, so it only suits prices of one scale.
    """
    for seller in market["sellers"]:
        beta, gammas = seller["demand"]["beta"], [0, *seller["demand"]["gamma"].values()]
        seller["knows"] = {
            "beta": [beta * rng.uniform(0.2, 0.9), beta * rng.uniform(1.1, 3)],
            "gamma": [min(gammas) * rng.uniform(1.1, 3), max(gammas) * rng.uniform(1.1, 3)],
        }
    return market | {"defaults": {}}


def wide_market(rng, family, times):
    """A lone seller whose range goes up to so many times its best price."""
    best, index = rng.uniform(1, 30), rng.uniform(*INDEX_AT_NASH[family])
    cost = float(rng.choice([0, 0.3, 0.6])) * best
    beta = MARKUP[family](index) / (best - cost)
    demand = {"family": family, "intercept": index + beta * best, "beta": beta}
    if family == "linear":
        demand["noise_sd"] = index * rng.uniform(0.05, 0.5)
    seller = {"name": "s", "price": [0, times * best], "cost": cost, "demand": demand}
    return {"seed": int(rng.integers(10**6)), "sellers": [seller | {"knows": "nothing"}]}
