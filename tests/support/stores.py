"""Made-up sales of two brands in several stores, with promotions in the weeks of low prices."""

import numpy as np
import pandas as pd

BETA = 1.2
COST = 1.05
BEST_PRICE = COST + 1 / BETA
FLAGS = ["--market", "store", "--controls", "promo"]


def stores(seed=0, count=30, weeks=40):
    """Large stores charge more, so pooling them misleads too. Counts vary more than Poisson's."""
    rng = np.random.default_rng(seed)
    shape = (count, weeks, 2)
    size = rng.normal(0, 0.5, (count, 1, 1))
    promo = rng.random(shape) < 0.2
    price = (2.1 + 0.2 * size - 0.4 * promo + rng.uniform(-0.25, 0.25, shape)).round(2)
    mean = np.exp(6 + size - BETA * price + 0.3 * price[..., ::-1] + 0.5 * promo)
    store, week, brand = np.indices(shape).reshape(3, -1)
    return pd.DataFrame(
        {
            "store": store + 101,
            "week": week + 1,
            "brand": np.array(["north", "south"])[brand],
            "price": price.ravel(),
            "units": rng.poisson(mean * rng.gamma(25, 1 / 25, shape)).ravel(),
            "promo": promo.ravel().astype(int),
        }
    )


def saved(frame, name="sales.csv"):
    frame.to_csv(name, index=False)
    return name
