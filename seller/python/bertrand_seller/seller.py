"""The class that a pricing policy extends."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from bertrand_seller.profile import Profile
from bertrand_seller.seasons import Season

if TYPE_CHECKING:
    from numpy.random import Generator


class Seller(ABC):
    """A policy. After a restart a new instance is shown the whole history again."""

    #: The market's signals by name, set before each call: a number, or a tuple by seller. In
    #: `price` they are the latest that have reached it, and in `observe` those of that round.
    signals: Mapping[str, Any] = MappingProxyType({})
    #: Set before each call, in a market with seasons.
    season: Season | None = None
    #: What results call it where it joins a market by itself, if not the name of its class.
    policy_name: str | None = None
    #: Whether a resumed instance is asked for its past prices again, so that its draws repeat. A
    #: class whose answers are costly sets this to False, and is then only shown the past rounds.
    ask_again = True

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        #: The price vector of each round so far, in the order of profile.sellers.
        self.prices: list[tuple[float, ...]] = []
        #: This seller's demand in the same rounds.
        self.demands: list[float] = []

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The further keys under `policy`. To refuse one, raise an exception in __init__."""
        return self.profile.settings

    @cached_property
    def rng(self) -> "Generator":
        """A NumPy generator from this seller's own seed, so that its runs repeat."""
        from numpy.random import default_rng  # here, since it takes a tenth of a second

        return default_rng(self.profile.seed)

    def observe(self, round: int, prices: tuple[float, ...], demand: float) -> None:
        """Takes each round once, in order. Override it to learn, or to keep no history."""
        self.prices.append(prices)
        self.demands.append(demand)

    @abstractmethod
    def price(self, round: int) -> float:
        """The price for a round. Rounds that closed in the meantime are skipped."""
