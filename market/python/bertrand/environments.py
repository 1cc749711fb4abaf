"""The market as an environment for reinforcement learning.

An action is a price. An observation is the last prices, by seller, then the seat's own demand, and
then the season and the signals if there are any. The reward is its profit. An episode is rounds 0
to T, or to the end of a watched deviation, and ends as truncated. `policies`, `model`, `rounds` and
`set` are as for bertrand.run.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from bertrand._extras import needs
from bertrand._markets import Markets
from bertrand._request import Model, Policy, Request, Scenario

if TYPE_CHECKING:
    from bertrand._gymnasium import MarketEnv, MarketVectorEnv
    from bertrand._pettingzoo import MarketParallelEnv


def parallel_env(
    scenario: Scenario,
    seats: Sequence[str] | None = None,
    *,
    policies: Mapping[str, Policy] | None = None,
    model: Model | None = None,
    rounds: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> "MarketParallelEnv":
    """For PettingZoo. The caller plays these seats, or all of them."""
    with needs("rl"):
        from bertrand._pettingzoo import MarketParallelEnv
    seats = [seats] if isinstance(seats, str) else seats
    return MarketParallelEnv(
        Markets(Request(scenario, policies, set, rounds=rounds, model=model), seats, 1)
    )


def make_env(
    scenario: Scenario,
    seat: str,
    *,
    policies: Mapping[str, Policy] | None = None,
    model: Model | None = None,
    rounds: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> "MarketEnv":
    """For Gymnasium. The other sellers play their own policies."""
    with needs("rl"):
        from bertrand._gymnasium import MarketEnv
    return MarketEnv(
        Markets(Request(scenario, policies, set, rounds=rounds, model=model), [seat], 1)
    )


def vector_env(
    scenario: Scenario,
    seat: str,
    num_envs: int,
    *,
    policies: Mapping[str, Policy] | None = None,
    model: Model | None = None,
    rounds: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> "MarketVectorEnv":
    """Many of make_env's markets, stepped in one call into C. Market i has the seed plus i."""
    with needs("rl"):
        from bertrand._gymnasium import MarketVectorEnv
    request = Request(scenario, policies, set, rounds=rounds, model=model)
    return MarketVectorEnv(Markets(request, [seat], num_envs), num_envs)
