"""Gives a seller the market's signals, wherever it is called from."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from bertrand_seller.profile import Profile
from bertrand_seller.seasons import season_of

#: By name: a number, or a tuple in the order of profile.sellers.
Signals = Mapping[str, Any]


class Layout:
    """Where each signal lies in an array of them."""

    def __init__(self, declared: Iterable[tuple[str, bool]], seller_count: int) -> None:
        """`declared` has each name, and whether it is by seller, in the order of the array."""
        self.places: dict[str, Any] = {}
        self.size = 0
        for name, is_by_seller in declared:
            end = self.size + (seller_count if is_by_seller else 1)
            self.places[name] = slice(self.size, end) if is_by_seller else self.size
            self.size = end

    @classmethod
    def of_json(cls, signals: Iterable[Mapping[str, Any]], seller_count: int) -> "Layout":
        ordered = sorted(signals, key=lambda each: each["offset"])
        return cls(((each["name"], each["by_seller"]) for each in ordered), seller_count)

    def read(self, values: Sequence[float]) -> Signals:
        values = tuple(values)
        return {name: values[place] for name, place in self.places.items()}


class Caller:
    """Calls a seller's two methods, and first sets its `signals` and `season` if there are any."""

    def __init__(self, seller: Any, profile: Profile) -> None:
        self.seller = seller
        self.profile = profile

    def _show(self, round: int, signals: Signals) -> None:
        self.seller.signals = signals
        if length := self.profile.season_length:
            self.seller.season = season_of(round, length, signals)

    def observe(
        self, round: int, prices: tuple[float, ...], demand: float, signals: Signals | None
    ) -> None:
        if signals:
            self._show(round, signals)
        self.seller.observe(round, prices, demand)

    def declines(self) -> bool:
        """A past round is asked again on resuming, and its answer is not used."""
        return not getattr(self.seller, "ask_again", True)

    def price(self, round: int, signals: Signals | None, is_past: bool = False) -> Any:
        if is_past and self.declines():
            return self.profile.low
        if signals:
            self._show(round, signals)
        return self.seller.price(round)


def caller_for(seller: Any, profile: Profile) -> Caller:
    if not getattr(seller, "is_batch", False):
        return Caller(seller, profile)
    from bertrand_seller.batch import BatchCaller  # here, since it needs NumPy

    return BatchCaller(seller, profile)
