"""The class that a policy extends to play many runs at once, with NumPy."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bertrand_seller.errors import MarketError
from bertrand_seller.profile import Profile
from bertrand_seller.seasons import Season
from bertrand_seller.seller import Seller
from bertrand_seller.signals import Caller, Signals

Floats = NDArray[np.float64]

_BLOCK = 512  # draws that each run makes ahead


class WrongShape(MarketError):
    pass


class _Draws:
    """A stream for each run. What a run draws does not depend on the others."""

    def __init__(self, fillers: list[Callable[..., Any]]) -> None:
        self._fillers = fillers
        self._ahead = np.empty((len(fillers), 0))

    def take(self, count: int | None) -> Floats:
        size, kept = 1 if count is None else count, self._ahead.shape[1]
        if size > kept:
            block = np.empty((len(self._fillers), size + _BLOCK))
            block[:, :kept] = self._ahead
            for fill, row in zip(self._fillers, block[:, kept:], strict=True):
                fill(out=row)
            self._ahead = block
        taken, self._ahead = self._ahead[:, :size].copy(), self._ahead[:, size:]
        return taken[:, 0] if count is None else taken


class BatchSeller(Seller):
    """A policy of which one instance plays a seat in several runs, which differ in their seeds.

    Every array has the runs as its first axis. No run's prices may depend on another's rows, since
    how runs are batched is up to the market. Outside sweeps the batch is one run.
    """

    is_batch = True

    def __init__(self, profile: Profile) -> None:
        super().__init__(profile)
        self._seeds = profile.seeds or (profile.seed,)
        #: How many runs it plays.
        self.runs = len(self._seeds)

    @property
    def rng(self) -> NoReturn:
        raise AttributeError("a BatchSeller has no rng; draw with self.normal and self.uniform")

    @cached_property
    def _normal(self) -> _Draws:
        return _Draws([np.random.default_rng(seed).standard_normal for seed in self._seeds])

    @cached_property
    def _uniform(self) -> _Draws:
        return _Draws([np.random.default_rng([seed, 1]).random for seed in self._seeds])

    def normal(self, count: int | None = None) -> Floats:
        """Standard normal draws from each run's own seed: (runs, count), or else (runs,)."""
        return self._normal.take(count)

    def uniform(self, count: int | None = None) -> Floats:
        """Likewise, between 0 and 1."""
        return self._uniform.take(count)

    def observe(self, round: int, prices: Any, demand: Any) -> None:
        """`prices` is (runs, sellers), and `demand` (runs,). Override it to keep no history."""
        super().observe(round, prices, demand)

    @abstractmethod
    def price(self, round: int) -> ArrayLike:  # type: ignore[override]
        """The prices for a round, as (runs,)."""


class BatchCaller(Caller):
    """Calls a BatchSeller: for all its runs, or as a seller of one."""

    def _show_all(self, round: int, signals: Signals | None) -> None:
        if not signals:
            return
        self.seller.signals = signals
        if length := self.profile.season_length:
            past, period = divmod(round, length)
            self.seller.season = Season(
                past + 1, period + 1, signals["stock"], signals["sold_out"] > 0
            )

    def observe_all(
        self, round: int, prices: Floats, demands: Floats, signals: Signals | None
    ) -> None:
        self._show_all(round, signals)
        self.seller.observe(round, prices, demands)

    def price_all(self, round: int, signals: Signals | None) -> Floats:
        self._show_all(round, signals)
        answer, shape = self.seller.price(round), (len(self.profile.seeds) or 1,)
        try:
            prices = np.asarray(answer)
        except ValueError:
            prices = np.asarray(None)
        if prices.dtype.kind not in "fiu":
            raise MarketError(f"it answered {answer!r:.200}, which is no array of prices")
        if prices.shape != shape:
            raise WrongShape(
                f"its prices have the shape {prices.shape}, and should have {shape}: one a run"
            )
        return prices

    def observe(
        self, round: int, prices: tuple[float, ...], demand: float, signals: Signals | None
    ) -> None:
        self.observe_all(round, np.array([prices]), np.array([demand]), _of_one(signals))

    def price(self, round: int, signals: Signals | None, is_past: bool = False) -> Any:
        if is_past and self.declines():
            return self.profile.low
        return self.price_all(round, _of_one(signals))[0]


def _of_one(signals: Signals | None) -> Signals | None:
    return signals and {name: np.array([value], float) for name, value in signals.items()}
