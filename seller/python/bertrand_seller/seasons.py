"""Keeps count of the seasons and the stock for a seller, wherever it is called from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from bertrand_seller.profile import Profile


@dataclass(frozen=True)
class Season:
    """In `price`, as the round begins. In `observe`, as it left things."""

    number: int  # from 1
    period: int  # from 1
    stock: float  # this seller's; infinite for no limit
    sold_out: tuple[bool, ...]  # in the order of profile.sellers


class Caller:
    """Calls a seller's two methods, and first sets its `season` if the market has any."""

    def __init__(self, seller: Any, profile: Profile) -> None:
        self.seller = seller
        self._length = profile.season_length or 0
        self._fresh = Season(0, 0, profile.stock or math.inf, (False,) * len(profile.sellers))
        self._last = self._fresh

    def _as_round_begins(self, round: int) -> Season:
        past, period = divmod(round, self._length)
        known = self._last if self._last.number == past + 1 else self._fresh
        return Season(past + 1, period + 1, known.stock, known.sold_out)

    def observe(
        self, round: int, prices: tuple[float, ...], demand: float, sold_out: Sequence[int]
    ) -> None:
        if self._length:
            before = self._as_round_begins(round)
            flags = tuple(map(bool, sold_out)) or before.sold_out
            self.seller.season = self._last = Season(
                before.number, before.period, before.stock - demand, flags
            )
        self.seller.observe(round, prices, demand)

    def price(self, round: int) -> Any:
        if self._length:
            self.seller.season = self._as_round_begins(round)
        return self.seller.price(round)
