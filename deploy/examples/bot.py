# An entry for a contest, in the competition's duopoly edition: it sells its stock evenly.

from typing import Any

STOCK, PERIODS = 80, 100


def p(
    current_selling_season: int,
    selling_period_in_current_season: int,
    prices_historical_in_current_season: Any,
    demand_historical_in_current_season: Any,
    competitor_has_capacity_current_period_in_current_season: bool,
    information_dump: Any,
) -> tuple[float, Any]:
    """Returns its price, and whatever it wants back as `information_dump` in the next call."""
    usual = information_dump or 50.0
    if demand_historical_in_current_season is None:
        return usual, usual
    sold = demand_historical_in_current_season.sum()
    ahead = sold - STOCK * (selling_period_in_current_season - 1) / PERIODS
    price = min(max(usual + ahead, 1), 100)
    return price, 0.99 * usual + 0.01 * price
