"""Markets in which being cheapest matters, and their mean demand as docs/markets.md states it."""

import numpy as np

SEGMENTS = {"buyers": 20, "shoppers": 0.3, "loyals": 0.3, "valuation": 1, "loyal_valuation": 12}


def market_of(family, count=2, tick=0.05, rounds=200, **defaults):
    top = (
        {"segments": SEGMENTS, "choice": {"outside": 0.5, "scale": 0.7}}
        if family == "segments"
        else {}
    )
    demand = {"quality": 5} if family == "segments" else {"intercept": 10, "beta": 1}
    return {
        "rounds": rounds,
        "tick": tick,
        "defaults": {
            "price": [0.5, 20],
            "demand": {"family": family, **demand},
            "policy": "ucb",
            **defaults,
        },
        "sellers": [{"name": "abcde"[i], "cost": 0.43 * i} for i in range(count)],
        **top,
    }


def mean_demand(family, own, rivals):
    """`rivals` are the prices of those that have stock."""
    rivals = np.asarray(rivals, float)
    lowest = rivals.min(initial=np.inf)
    share = (own < lowest) + (own == lowest) / (1 + (rivals == lowest).sum())
    if family == "cheapest":
        return share * np.maximum(10 - own, 0)
    appeal = np.exp((5 - own) / 0.7)
    chosen = appeal / (appeal + np.exp(0.5 / 0.7) + np.exp((5 - rivals) / 0.7).sum())
    return 20 * (
        0.3 * share * np.exp(-own) + 0.3 / (len(rivals) + 1) * np.exp(-own / 12) + 0.4 * chosen
    )
