"""What a seller is told, by its file or by the market."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar, cast

Price = TypeVar("Price")


@dataclass(frozen=True)
class Connection:
    run: str
    requests: str
    prices: str
    market_key: str
    secret_key: str = field(repr=False)
    patience: float  # seconds


@dataclass(frozen=True)
class Profile:
    """All that one seller may know."""

    name: str
    sellers: tuple[str, ...]  # the order of the price vector
    index: int  # this seller's place in it
    rounds: int  # rounds 0 to this one are played
    seed: int  # for the seller's own randomness
    low: float  # the price range
    high: float
    cost: float
    start: float | None
    think: float  # seconds that each decision is held back
    demand: dict[str, Any]  # the family and, unless it knows nothing, the intercept and noise
    knows: dict[str, Any]  # the box for theta, and the paper's constants
    connection: Connection  # empty where the policy does not speak to the market itself
    settings: dict[str, Any] = field(default_factory=dict)  # the further keys under `policy`
    tick: float | None = None  # the market takes each price to the nearest multiple of it
    season_length: int | None = None  # in rounds
    stock: float | None = None  # at the start of each season
    seeds: tuple[int, ...] = ()  # in a batch of several runs, each one's `seed`

    def clamp(self, price: Price) -> Price:
        """The nearest price in range, of a number or of each in an array."""
        some: Any = price
        nearest = (
            some.clip(self.low, self.high)
            if getattr(some, "ndim", 0)
            else min(max(some, self.low), self.high)
        )
        return cast("Price", nearest)


def _with_floats(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_floats(each) for key, each in value.items()}
    if isinstance(value, list):
        return [float(each) for each in value]
    return float(value) if isinstance(value, int) else value


def read_profile(path: str | os.PathLike[str], host: str | None = None) -> Profile:
    """`host`, or else BERTRAND_HOST, says where the market is instead: HOST or HOST:PORT."""
    from bertrand_seller import seller_file  # here, since a policy starts sooner without it

    return seller_file.read(Path(path), host)


def profile_of_event(start: dict[str, Any]) -> Profile:
    """From the `start` event of a policy that is a program."""
    return Profile(
        name=start["name"],
        sellers=tuple(start["sellers"]),
        index=start["index"],
        rounds=start["rounds"],
        seed=int(start["seed"]),
        low=start["price"][0],
        high=start["price"][1],
        cost=start["cost"],
        start=start["start"],
        think=start["think"],
        demand=_with_floats(start["demand"]),
        knows=_with_floats(start["knows"]),
        connection=Connection("", "", "", "", "", 0),
        settings=start["settings"],
        tick=start.get("tick"),
        season_length=start.get("season_length"),
        stock=start.get("stock"),
        seeds=tuple(start.get("seeds", ())),
    )
