"""The seller's file."""

import codecs
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from bertrand_seller.errors import BadInput

SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}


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
    demand: dict[str, Any]  # family, intercept and noise settings
    knows: dict[str, Any]  # the box for theta, and the paper's constants
    connection: Connection

    def clamp(self, price: float) -> float:
        """The nearest price in range."""
        return min(max(price, self.low), self.high)


def _seconds(text: object) -> float:
    match = re.fullmatch(r"([0-9.e+-]+) *([a-z]*)", str(text).lower())
    if not match or (match[2] not in SECONDS and float(match[1]) != 0):
        raise ValueError(f"the duration '{text}' needs a unit, as in 20ms or 5min")
    return float(match[1]) * SECONDS.get(match[2], 0)


def _lower_keys(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return {str(key).lower(): _lower_keys(inner) for key, inner in value.items()}


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252")


def _endpoint(text: str) -> str:
    host = os.environ.get("BERTRAND_HOST")
    if not host or not text.startswith("tcp://"):
        return text
    return f"tcp://{f'[{host}]' if ':' in host else host}:{text.rpartition(':')[2]}"


def _connection(keys: dict[str, Any]) -> Connection:
    for name in ("market_key", "secret_key"):
        if not re.fullmatch(r"[0-9a-zA-Z.\-:+=^!/*?&<>()\[\]{}@%$#]{40}", str(keys[name])):
            raise ValueError(f"{name} is not a key: expected 40 characters of Z85, in quotes")
    return Connection(
        run=str(keys["run"]),
        requests=_endpoint(str(keys["requests"])),
        prices=_endpoint(str(keys["prices"])),
        market_key=keys["market_key"],
        secret_key=keys["secret_key"],
        patience=_seconds(keys.get("patience", "5min")),
    )


def _profile(keys: dict[str, Any]) -> Profile:
    name = str(keys["name"])
    sellers = tuple(map(str, keys["sellers"]))
    if name not in sellers:
        raise ValueError(f"sellers lacks this seller's own name, '{name}'")
    low, high = map(float, keys["price"])
    return Profile(
        name=name,
        sellers=sellers,
        index=sellers.index(name),
        rounds=int(float(keys.get("rounds", 10000))),
        seed=int(keys.get("seed", 1)),
        low=low,
        high=high,
        cost=float(keys.get("cost", 0)),
        start=float(keys["start"]) if "start" in keys else None,
        think=_seconds(keys.get("think", 0)),
        demand=keys.get("demand", {}),
        knows=keys.get("knows", {}),
        connection=_connection(keys["connection"]),
    )


def read_profile(path: str | os.PathLike[str]) -> Profile:
    try:
        keys = _lower_keys(yaml.safe_load(_decode(Path(path).read_bytes())))
        if not isinstance(keys, dict):
            raise ValueError("a seller's file must be a map of keys to values")
        return _profile(keys)
    except KeyError as error:
        raise BadInput(f"{path}: a seller's file needs the key {error}") from error
    except (OSError, TypeError, ValueError, yaml.YAMLError) as error:
        raise BadInput(f"{path}: {error}") from error
