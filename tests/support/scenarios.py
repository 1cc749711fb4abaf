"""Small markets to test with."""

import sys

import numpy as np
from scipy import special

from support.product import BOTS, DATA, EXAMPLES, write

FAMILIES = ["linear", "logistic", "probit", "poisson"]
LEARNERS = ["pml-glucb", "pml-glucb-tuned"]
POLICIES = [
    *LEARNERS,
    "pml-planned",
    "thompson",
    "greedy",
    "explore-then-commit",
    "explore-then-gradient",
    "q-learning",
    "ucb",
    "undercut",
    "fixed",
]
GENERATED = sorted((DATA / "markets").glob("*.yaml"))
FITTED = [*sorted((DATA / "real-markets").glob("*.yaml")), EXAMPLES / "tuna.yaml"]
INTERCEPTS = {"linear": 10, "logistic": 4, "probit": 3, "poisson": 6}


MEANS = {
    "linear": lambda u: u,
    "logistic": special.expit,
    "probit": special.ndtr,
    "poisson": np.exp,
}


def duopoly(family="linear", rounds=200, north=None, south=None, **top_level):
    return {
        "rounds": rounds,
        "defaults": {
            "price": [1, 5],
            "demand": {"family": family, "intercept": INTERCEPTS[family], "beta": 2, "gamma": 0.8},
            "knows": {"beta": [1, 3], "gamma": [0, 1.6]},
        },
        "sellers": [{"name": "north", **(north or {})}, {"name": "south", **(south or {})}],
        **top_level,
    }


def bot(name, *arguments):
    """A seller's keys for running one of the programs in tests/e2e/bots."""
    return {"command": [sys.executable, str(BOTS / name), *map(str, arguments)]}


def choice_duopoly(rounds, **defaults):
    shared = {
        "price": [1, 2.5],
        "cost": 1,
        "demand": {"family": "choice", "quality": 2},
        "believes": {"family": "logistic", "intercept": 0.7},
        "knows": {"beta": [2, 8], "gamma": [0, 6]},
    }
    return duopoly(rounds=rounds, choice={"outside": 0, "scale": 0.25}, defaults=shared | defaults)


def python_bot(body, before="", after=""):
    """A seller's keys for a program whose method `price` has this body, and otherwise gives 2."""
    lines = [
        *("import os, sys, time", "from bertrand_seller import Seller, run", before),
        *(
            "class Bot(Seller):",
            "    def price(self, round):",
            f"        {body}",
            "        return 2",
        ),
        *("run(Bot)", after),
    ]
    return {"command": [sys.executable, str(write("\n".join(lines), "bot.py"))]}


def drawing_class():
    """Writes a policy that draws from self.rng, and is also a seller of its own. Gives its name."""
    source = """from bertrand_seller import Seller, run
class Draw(Seller):
    def price(self, round):
        rival = self.prices[-1][self.profile.index - 1] if self.prices else 3
        return self.profile.clamp(rival + self.settings.get("spread", 1) * self.rng.normal())
run(Draw)
"""
    write(source, "draw.py")
    return "draw.py:Draw"
