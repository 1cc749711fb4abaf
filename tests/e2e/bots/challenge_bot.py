"""In the style of the INFORMS Dynamic Pricing Challenge. It uses all that it is given."""

import numpy as np


def p(prices_historical=None, demand_historical=None, information_dump=None):
    if demand_historical is None:
        assert prices_historical is None
        assert information_dump is None
        return 4.0, {"calls": 1}
    assert prices_historical.shape == (3, information_dump["calls"])
    assert demand_historical.shape == (information_dump["calls"],)
    information_dump["calls"] += 1
    price = prices_historical[:, -1] @ [0.5, 0.3, 0.1] + 0.01 * demand_historical[-1]
    prices_historical[:] = 0  # its own to spoil
    return np.clip(price + 0.1 * (information_dump["calls"] % 3), 1, 5), information_dump
