"""What all environments share: how they are made, and the form of actions and observations."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from gymnasium.spaces import Box, Discrete, MultiDiscrete
from numpy.typing import DTypeLike, NDArray

from bertrand._markets import Floats, Markets
from bertrand._request import Request
from bertrand_seller import BadInput, MarketError

Info = dict[str, Any]
Array = NDArray[Any]


@dataclass(frozen=True)
class Setup:
    """All that an environment is made from, and so all that its pickle holds."""

    request: Request
    seats: Sequence[str] | None
    prices: int | Sequence[float] | None
    dtype: DTypeLike

    def open(self, count: int) -> Markets:
        return Markets(self.request, self.seats, count)


def _grids(prices: int | Sequence[float], markets: Markets) -> Floats:
    """By seat."""
    if isinstance(prices, int | np.integer):
        if prices < 2:
            raise BadInput("prices: expected at least 2, or a list of them")
        return np.linspace(markets.low, markets.high, prices, axis=1)
    grid = np.array(prices, np.float64)
    for name, low, high in zip(markets.seats, markets.low, markets.high, strict=True):
        if grid.ndim != 1 or grid.size == 0 or not ((grid >= low) & (grid <= high)).all():
            raise BadInput(f"prices: expected a list of them from {low} to {high}, for '{name}'")
    return np.tile(grid, (len(markets.seats), 1))


class Spaces:
    def __init__(self, setup: Setup, markets: Markets) -> None:
        self.dtype: Any = np.dtype(setup.dtype).type
        if self.dtype not in (np.float32, np.float64):
            raise BadInput("dtype: expected float32 or float64")
        self._low, self._high = markets.low, markets.high
        #: By seat, the price of each discrete action.
        self.grids = None if setup.prices is None else _grids(setup.prices, markets)
        # Linear demand has normal noise, so demand has no bounds.
        of_season = [[-1 if high == np.inf else 0, high] for high in markets.season_bounds]
        of_signals = [[-np.inf, np.inf]] * markets.signal_count
        self._bounds = np.vstack([markets.ranges, [-np.inf, np.inf], *of_season, *of_signals]).T
        self._latest: Array | None = None

    def _box(self, low: Any, high: Any) -> Box:
        return Box(low.astype(self.dtype), high.astype(self.dtype), dtype=self.dtype)

    def action(self, seat: int) -> Box | Discrete:
        if self.grids is not None:
            return Discrete(self.grids.shape[1])
        return self._box(self._low[[seat]], self._high[[seat]])

    def joint_action(self) -> Box | MultiDiscrete:
        if self.grids is not None:
            return MultiDiscrete([self.grids.shape[1]] * len(self._low))
        return self._box(self._low, self._high)

    def observation(self) -> Box:
        return self._box(*self._bounds)

    def joint_observation(self) -> Box:
        return self._box(*(np.tile(each, (len(self._low), 1)) for each in self._bounds))

    def state_space(self) -> Box:
        return self._box(*(np.tile(each, len(self._low)) for each in self._bounds))

    def prices_of(self, actions: Any) -> Any:
        if self.grids is None:
            return actions
        seats, count = self.grids.shape
        numbers = np.asarray(actions)
        if numbers.size % seats or not np.isin(numbers, range(count)).all():
            raise BadInput(f"expected an action from 0 to {count - 1} for each seat")
        return self.grids[range(seats), numbers.astype(int).reshape(-1, seats)]

    def show(self, observations: Floats) -> Array:
        """They are by market and seat."""
        self._latest = observations.astype(self.dtype, copy=False)
        return self._latest

    def states(self) -> Array:
        """By market, its seats' latest observations end to end."""
        if self._latest is None:
            raise MarketError("there is no state yet; call reset first")
        return self._latest.reshape(len(self._latest), -1).copy()
