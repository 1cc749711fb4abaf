"""The market as an environment for reinforcement learning.

An action is a price, or with `prices` the number of one. An observation is the last prices, by
seller, then the seat's own demand, and then the season and the signals if there are any. The reward
is its profit. An episode is rounds 0 to T, or to the end of a watched deviation, and ends as
truncated. Importing this module registers its ids with Gymnasium.
"""

from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from numpy.typing import DTypeLike

from bertrand._extras import needs
from bertrand._request import Model, Policy, Request, Scenario
from bertrand_seller import BadInput

if TYPE_CHECKING:
    from bertrand._gymnasium import MarketEnv, MarketVectorEnv
    from bertrand._pettingzoo import MarketParallelEnv
    from bertrand._spaces import Setup


def _setup(
    scenario: Scenario | None,
    seats: str | Sequence[str] | None,
    *,
    policies: Mapping[str, Policy] | None = None,
    model: Model | None = None,
    rounds: int | None = None,
    set: Mapping[str, Any] | None = None,
    prices: int | Sequence[float] | None = None,
    dtype: DTypeLike = "float64",
    render_mode: None = None,
) -> "Setup":
    with needs("rl"):
        from bertrand._spaces import Setup
    if render_mode is not None:
        raise BadInput("render_mode: the market draws nothing, so it can only be None")
    if scenario is None:
        from bertrand.playing import example

        scenario = example()
    request = Request(scenario, policies, set, rounds=rounds, model=model)
    return Setup(request, [seats] if isinstance(seats, str) else seats, prices, dtype)


def make_env(scenario: Scenario | None = None, seat: str = "", **options: Any) -> "MarketEnv":
    """For Gymnasium. By default it is the first seat of the example duopoly.

    The other sellers play their own policies. The options `policies`, `model`, `rounds` and `set`
    are as for bertrand.run. `prices` makes actions discrete: so many over the range, or those of a
    list. `dtype` is that of observations and prices, and may be float32.
    """
    setup = _setup(scenario, seat, **options)
    from bertrand._gymnasium import MarketEnv

    return MarketEnv(setup)


def vector_env(
    scenario: Scenario | None = None,
    seat: str | Sequence[str] = "",
    num_envs: int = 1,
    *,
    seats: Sequence[str] | None = None,
    **options: Any,
) -> "MarketVectorEnv":
    """Many of make_env's markets, stepped in one call into C. Market i has the seed plus i.

    With a list of seats, actions, observations and rewards have a second axis for them.
    """
    seat = seat if seats is None else seats
    setup = _setup(scenario, seat, **options)
    from bertrand._gymnasium import MarketVectorEnv

    return MarketVectorEnv(setup, num_envs, not isinstance(seat, str))


def parallel_env(
    scenario: Scenario | None = None, seats: Sequence[str] | None = None, **options: Any
) -> "MarketParallelEnv":
    """For PettingZoo. The caller plays these seats, or all of them. Options are as for make_env."""
    with needs("rl"):
        from bertrand._pettingzoo import MarketParallelEnv
    return MarketParallelEnv(_setup(scenario, seats, **options))


if find_spec("gymnasium"):
    from gymnasium import register

    for _name, _defaults in ("Market", {}), ("DiscreteMarket", {"prices": 15}):
        register(
            f"bertrand/{_name}-v0",
            f"{__name__}:make_env",
            kwargs=_defaults | {"dtype": "float32"},
            vector_entry_point=f"{__name__}:vector_env",
        )
