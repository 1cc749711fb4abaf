"""Market models of one's own, to test with."""

import textwrap

from support.product import BUILD, write

TEXTBOOK = str(BUILD / "tests" / "textbook.so")
LINEAR = "return (10, 9) - prices * (2, 1.8) + prices[..., ::-1] * (0.8, 0.7)"
# A random state that all see, a memory that each seller has of its own, and a secret.
MOODY = """
    public, private, hidden = ("boom",), ("goodwill",), ("mood",)

    def start(self):
        self.boom, self.mood, self.goodwill = 0.0, 0.0, np.zeros(2)

    def before(self, round):
        self.boom = float(self.rng.integers(2))
        self.mood = 0.9 * self.mood + 0.1 * self.rng.normal()

    def mean(self, prices):
        return 10 + self.boom + self.mood + self.goodwill - 2 * prices + 0.8 * prices[..., ::-1]

    def after(self, prices, demands):
        self.goodwill = 0.5 * self.goodwill + 0.05 * demands
        return {"spread": abs(prices[0] - prices[1]), "margin": prices - self.costs}
"""


def python_model(mean=None, body="", name="world.py"):
    """A class with this statement in `mean`, and these further lines."""
    lines = [
        *("import os, time", "import numpy as np", "from bertrand_seller import Demand"),
        "class World(Demand):",
        textwrap.indent(textwrap.dedent(body), "    "),
        *(["    def mean(self, prices):", f"        {mean}"] if mean else []),
    ]
    write("\n".join(lines) + "\n", name)
    return {"python": f"{name}:World"}


def own_market(model, rounds=60, noise_sd=1, **top_level):
    return {
        "rounds": rounds,
        "model": model,
        "defaults": {"price": [1, 6], "demand": {"family": "linear", "noise_sd": noise_sd}},
        "sellers": [{"name": "north"}, {"name": "south", "cost": 0.5}],
        **top_level,
    }
