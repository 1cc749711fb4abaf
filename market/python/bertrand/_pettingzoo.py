"""PettingZoo's parallel interface to several seats."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium.spaces import Box
from pettingzoo import ParallelEnv

from bertrand._gymnasium import Info, action_space, observation_space
from bertrand._markets import Floats, Markets
from bertrand_seller import BadInput


class MarketParallelEnv(ParallelEnv):  # type: ignore[misc]
    metadata = {"name": "bertrand_v0", "render_modes": []}
    render_mode = None

    def __init__(self, markets: Markets) -> None:
        self._markets = markets
        self.possible_agents = list(markets.seats)
        self.agents: list[str] = []
        self.action_spaces = {it: action_space(markets, i) for i, it in enumerate(markets.seats)}
        self.observation_spaces = {it: observation_space(markets) for it in markets.seats}

    def action_space(self, agent: str) -> Box:
        return self.action_spaces[agent]

    def observation_space(self, agent: str) -> Box:
        return self.observation_spaces[agent]

    def _by_agent(self, values: Any) -> dict[str, Any]:
        return dict(zip(self.possible_agents, values, strict=True))

    def reset(
        self, seed: int | None = None, options: Info | None = None
    ) -> tuple[dict[str, Floats], dict[str, Info]]:
        self.agents = list(self.possible_agents)
        return self._by_agent(self._markets.reset(seed)[0]), {agent: {} for agent in self.agents}

    def step(self, actions: Mapping[str, Floats | float]) -> tuple[dict[str, Any], ...]:
        agents = self.possible_agents
        if self.agents and actions.keys() != set(agents):
            raise BadInput(f"expected a price for each of {', '.join(agents)}")
        prices = [np.asarray(actions[agent], float).item() for agent in self.agents]
        observations, profits = self._markets.step(prices)
        if self._markets.is_over:
            self.agents = []
        return (
            self._by_agent(observations[0]),
            self._by_agent(profits[0].tolist()),
            dict.fromkeys(agents, False),
            dict.fromkeys(agents, self._markets.is_over),
            {agent: {"round": self._markets.round} for agent in agents},
        )

    def close(self) -> None:
        self._markets.close()
