"""Markets with seasons and stock."""

import numpy as np

from support.cheapest import market_of
from support.product import export
from support.scenarios import duopoly


def seasonal(family="poisson", rounds=59, length=10, rise=1):
    """Its stock runs out before most seasons end."""
    if family in ("segments", "cheapest"):
        scenario = market_of(family, rounds=rounds, stock=30)
    else:
        scenario = duopoly(family, rounds)
        scenario["defaults"] |= {"stock": {"linear": 60, "poisson": 12}[family]}
    return scenario | {"seasons": {"length": length, "rise": rise}}


def by_round(folder, *fields):
    """Each field of the export, by round and seat. A blank is NaN."""
    rows = export(folder)
    count = len({row["seller"] for row in rows})
    return [
        np.reshape([float(row[field] or "nan") for row in rows], (-1, count)) for field in fields
    ]
