"""PettingZoo's parallel interface to several seats."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium.spaces import Box, Discrete
from pettingzoo import ParallelEnv

from bertrand._markets import next_seeds
from bertrand._spaces import Array, Info, Setup, Spaces
from bertrand_seller import BadInput


class MarketParallelEnv(ParallelEnv):  # type: ignore[misc]
    metadata = {"name": "bertrand_v0", "render_modes": []}
    render_mode = None

    def __init__(self, setup: Setup) -> None:
        self._setup, self._markets = setup, setup.open(1)
        self._markets.warn()
        self._spaces = spaces = Spaces(setup, self._markets)
        self._seed: int | None = None
        self.possible_agents = seats = list(self._markets.seats)
        self.agents: list[str] = []
        self.action_spaces = {name: spaces.action(i) for i, name in enumerate(seats)}
        self.observation_spaces = {name: spaces.observation() for name in seats}
        self.state_space = spaces.state_space()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._setup,)

    def action_space(self, agent: str) -> Box | Discrete:
        return self.action_spaces[agent]

    def observation_space(self, agent: str) -> Box:
        return self.observation_spaces[agent]

    def _by_agent(self, values: Any) -> dict[str, Any]:
        return dict(zip(self.possible_agents, values, strict=True))

    def reset(
        self, seed: int | None = None, options: Info | None = None
    ) -> tuple[dict[str, Array], dict[str, Info]]:
        (self._seed,) = next_seeds(seed, [self._seed])
        self.agents = list(self.possible_agents)
        observations = self._spaces.show(self._markets.reset([self._seed]))
        return self._by_agent(observations[0]), {it: {"seed": self._seed} for it in self.agents}

    def step(self, actions: Mapping[str, Any]) -> tuple[dict[str, Any], ...]:
        agents, markets = self.possible_agents, self._markets
        if self.agents and actions.keys() != set(agents):
            raise BadInput(f"expected a price for each of {', '.join(agents)}")
        chosen = [np.asarray(actions[agent], float).item() for agent in self.agents]
        observations, profits, regrets = markets.step(self._spaces.prices_of(chosen))
        if markets.is_over:
            self.agents = []
        return (
            self._by_agent(self._spaces.show(observations)[0]),
            self._by_agent(profits[0].tolist()),
            dict.fromkeys(agents, False),
            dict.fromkeys(agents, markets.is_over),
            self._by_agent({"round": markets.round, "regret": it} for it in regrets[0].tolist()),
        )

    def state(self) -> Array:
        return np.asarray(self._spaces.states()[0])

    def close(self) -> None:
        self._markets.close()
