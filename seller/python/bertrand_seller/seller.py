"""The class that a pricing policy extends."""

from abc import ABC, abstractmethod

from bertrand_seller.profile import Profile


class Seller(ABC):
    """A policy. After a restart a new instance is shown the whole history again."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        #: The price vector of each round so far, in the order of profile.sellers.
        self.prices: list[tuple[float, ...]] = []
        #: This seller's demand in the same rounds.
        self.demands: list[float] = []

    def observe(self, round: int, prices: tuple[float, ...], demand: float) -> None:
        """Takes each round once, in order. Override it to learn, or to keep no history."""
        self.prices.append(prices)
        self.demands.append(demand)

    @abstractmethod
    def price(self, round: int) -> float:
        """The price for a round. Rounds that closed in the meantime are skipped."""
