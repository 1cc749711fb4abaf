"""Gymnasium's interfaces: to one seat of one market, and to some seats of many."""

from dataclasses import dataclass
from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from bertrand._markets import Markets, Seeds, next_seeds
from bertrand._spaces import Array, Info, Setup, Spaces
from bertrand_seller import BadInput


class MarketEnv(gymnasium.Env[Any, Any]):
    def __init__(self, setup: Setup) -> None:
        self._setup, self._markets = setup, setup.open(1)
        self._markets.warn()
        self._spaces = spaces = Spaces(setup, self._markets)
        self._seed: int | None = None
        self.action_space = spaces.action(0)
        self.observation_space = self.state_space = spaces.observation()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._setup,)

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Array, Info]:
        (self._seed,) = next_seeds(seed, [self._seed])
        super().reset(seed=None if seed is None else self._seed)
        return self._spaces.show(self._markets.reset([self._seed]))[0, 0], {"seed": self._seed}

    def step(self, action: Any) -> tuple[Array, float, bool, bool, Info]:
        markets = self._markets
        observations, profits, regrets = markets.step(self._spaces.prices_of(action))
        info = {"round": markets.round, "regret": regrets.item()}
        return self._spaces.show(observations)[0, 0], profits.item(), False, markets.is_over, info

    def state(self) -> Array:
        return np.asarray(self._spaces.states()[0])

    def close(self) -> None:
        self._markets.close()


@dataclass
class _Group:
    """Markets that were reset together, and so are in one round."""

    markets: Markets
    places: Array  # in the vector
    is_live: Array  # false for one that has since been reset into another group


class MarketVectorEnv(VectorEnv[Array, Array, Any]):
    """The step after a market's last starts it anew."""

    metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP}
    autoreset_mode = AutoresetMode.NEXT_STEP

    def __init__(self, setup: Setup, count: int, is_joint: bool) -> None:
        """With `is_joint`, actions, observations and rewards have an axis for the seats."""
        self._setup, self._is_joint, self._all = setup, is_joint, setup.open(count)
        self._all.warn()
        self._spaces = spaces = Spaces(setup, self._all)
        self._groups = [_Group(self._all, np.arange(count), np.ones(count, bool))]
        self._seeds: list[Any] = [None] * count
        self._seen = np.zeros((count, *spaces.joint_observation().shape))
        #: The seats that it drives, in the order of that axis.
        self.seats = self._all.seats
        self.num_envs = count
        self.single_action_space = spaces.joint_action() if is_joint else spaces.action(0)
        self.single_observation_space = (
            spaces.joint_observation() if is_joint else spaces.observation()
        )
        self.action_space = batch_space(self.single_action_space, count)
        self.observation_space = batch_space(self.single_observation_space, count)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._setup, self.num_envs, self._is_joint)

    def _shaped(self, by_seat: Array) -> Array:
        return by_seat if self._is_joint else by_seat[:, 0]

    def _start(self, places: Array, seeds: list[int]) -> None:
        """The others play on where they are."""
        for group in self._groups:
            group.is_live &= ~np.isin(group.places, places)
        is_all = len(places) == self.num_envs
        markets = self._all if is_all else self._setup.open(len(places))
        self._groups = [group for group in self._groups if group.is_live.any()]
        self._groups.append(_Group(markets, places, np.ones(len(places), bool)))
        self._seen[places] = markets.reset([seeds[place] for place in places])
        for place in places:
            self._seeds[place] = seeds[place]

    def reset(self, *, seed: Seeds = None, options: Info | None = None) -> tuple[Array, Info]:
        mask = np.asarray((options or {}).get("reset_mask", np.ones(self.num_envs, bool)))
        if mask.shape != (self.num_envs,) or mask.dtype != bool:
            raise BadInput(f"reset_mask: expected {self.num_envs} booleans")
        seeds = next_seeds(seed, self._seeds)
        super().reset(seed=seed if isinstance(seed, int) else None)
        self._seen = self._seen.copy()
        if mask.any():
            self._start(np.flatnonzero(mask), seeds)
        return self._shaped(self._spaces.show(self._seen)), {
            "seed": np.array(self._seeds),
            "_seed": mask,
        }

    def _step_groups(self, prices: Any) -> tuple[Array, Array, Array]:
        profits, regrets = np.zeros((2, *self._seen.shape[:2]))
        truncated = np.zeros(self.num_envs, bool)
        self._seen = self._seen.copy()
        for group in list(self._groups):
            live = group.places[group.is_live]
            if group.markets.is_over:
                self._start(live, next_seeds(None, self._seeds))
                continue
            if np.size(prices) != profits.size:
                raise BadInput(f"expected {profits.size} prices, not {np.size(prices)}")
            played = group.markets.step(np.reshape(prices, profits.shape)[group.places])
            self._seen[live], profits[live], regrets[live] = (it[group.is_live] for it in played)
            truncated[live] = group.markets.is_over
        return profits, regrets, truncated

    def step(self, actions: Array) -> tuple[Array, Any, Any, Any, Info]:
        prices = self._spaces.prices_of(actions)
        if (
            len(self._groups) == 1
            and not self._all.is_over
            and self._groups[0].markets is self._all
        ):
            self._seen, profits, regrets = self._all.step(prices)
            truncated = np.full(self.num_envs, self._all.is_over)
        else:
            profits, regrets, truncated = self._step_groups(prices)
        info = {"regret": self._shaped(regrets), "_regret": np.ones_like(truncated)}
        seen = self._shaped(self._spaces.show(self._seen))
        return seen, self._shaped(profits), np.zeros_like(truncated), truncated, info

    def state(self) -> Array:
        return self._spaces.states()

    def close_extras(self, **options: Any) -> None:
        for markets in self._all, *(group.markets for group in self._groups):
            markets.close()
