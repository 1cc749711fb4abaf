"""A seller's view of the seasons, which rests on the signals `stock` and `sold_out`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Season:
    """In `price`, as the round begins. In `observe`, as it left things."""

    number: int  # from 1
    period: int  # from 1
    stock: float  # this seller's; infinite for no limit
    sold_out: tuple[bool, ...]  # in the order of profile.sellers


def season_of(round: int, length: int, signals: Mapping[str, Any]) -> Season:
    past, period = divmod(round, length)
    return Season(past + 1, period + 1, signals["stock"], tuple(map(bool, signals["sold_out"])))


class StockCount:
    """Works those signals out from a seller's sales, under a market that sends none."""

    def __init__(self, length: int, stock: float | None, seller_count: int) -> None:
        self._length, self._season = length, -1
        self._fresh = {"stock": stock or math.inf, "sold_out": (0.0,) * seller_count}
        self._latest: dict[str, Any] = self._fresh

    def before(self, round: int) -> dict[str, Any]:
        return self._latest if round // self._length == self._season else self._fresh

    def after(self, round: int, demand: float, sold_out: Sequence[float]) -> dict[str, Any]:
        self._latest = {"stock": self.before(round)["stock"] - demand, "sold_out": tuple(sold_out)}
        self._season = round // self._length
        return self._latest
