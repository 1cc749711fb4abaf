"""Gymnasium's interfaces to one seat."""

from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from bertrand._markets import Floats, Markets

Info = dict[str, Any]


def action_space(markets: Markets, seat: int) -> Box:
    return Box(markets.low[seat], markets.high[seat], (1,), np.float64)


def observation_space(markets: Markets) -> Box:
    """Linear demand has normal noise, so demand has no bounds."""
    of_season = [[-1 if high == np.inf else 0, high] for high in markets.season_bounds]
    of_signals = [[-np.inf, np.inf]] * markets.signal_count
    low, high = np.vstack([markets.ranges, [-np.inf, np.inf], *of_season, *of_signals]).T
    return Box(low, high, dtype=np.float64)


class MarketEnv(gymnasium.Env[Any, Any]):
    def __init__(self, markets: Markets) -> None:
        self._markets = markets
        self.action_space = action_space(markets, 0)
        self.observation_space = observation_space(markets)

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Floats, Info]:
        super().reset(seed=seed)
        return self._markets.reset(seed)[0, 0], {}

    def step(self, action: Floats | float) -> tuple[Floats, float, bool, bool, Info]:
        observations, profits = self._markets.step(action)
        info = {"round": self._markets.round}
        return observations[0, 0], float(profits[0, 0]), False, self._markets.is_over, info

    def close(self) -> None:
        self._markets.close()


class MarketVectorEnv(VectorEnv[Floats, Floats, Any]):
    """All its markets end together, and the step after that starts them anew."""

    metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(self, markets: Markets, count: int) -> None:
        self._markets = markets
        self.num_envs = count
        self.single_action_space = action_space(markets, 0)
        self.single_observation_space = observation_space(markets)
        self.action_space = batch_space(self.single_action_space, count)
        self.observation_space = batch_space(self.single_observation_space, count)

    def reset(
        self, *, seed: int | Sequence[int] | None = None, options: Info | None = None
    ) -> tuple[Floats, Info]:
        super().reset(seed=seed if isinstance(seed, int) else None)
        return self._markets.reset(seed)[:, 0], {}

    def step(self, actions: Floats) -> tuple[Floats, Any, Any, Any, Info]:
        if self._markets.is_over:
            observations, profits = self._markets.reset(None), np.zeros((self.num_envs, 1))
        else:
            observations, profits = self._markets.step(actions)
        truncated = np.full(self.num_envs, self._markets.is_over)
        return observations[:, 0], profits[:, 0], np.zeros_like(truncated), truncated, {}

    def close_extras(self, **options: Any) -> None:
        self._markets.close()
