"""Markets in lockstep, with some seats played from Python. Every environment is made of these."""

import hashlib
import secrets
from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bertrand import _library
from bertrand._core import Core
from bertrand._request import Request
from bertrand_seller import BadInput, MarketError, values

Floats = NDArray[np.float64]
Seeds = int | Sequence[int | None] | None
SEED_LIMIT = 2**128


def _after(seed: int | None) -> int:
    """Far from the last, so that copies with neighbouring seeds never meet the same episode."""
    if seed is None:
        return secrets.randbits(53)
    digest = hashlib.blake2b(seed.to_bytes(16, "little"), digest_size=8).digest()
    return int.from_bytes(digest, "little") >> 11


def next_seeds(given: Seeds, last: Sequence[int | None]) -> list[int]:
    """A market that is given no seed takes the next of the stream that its last one began."""
    wanted: Sequence[int | None]
    if given is None or isinstance(given, Sequence | np.ndarray):
        wanted = [None] * len(last) if given is None else list(given)
    else:
        wanted = [int(given) + i for i in range(len(last))]
    if len(wanted) != len(last) or not all(0 <= (each or 0) < SEED_LIMIT for each in wanted):
        raise BadInput(f"expected a seed from 0 to 2^128 - 1, or a list of {len(last)}")
    return [_after(old) if new is None else int(new) for new, old in zip(wanted, last, strict=True)]


class Markets:
    def __init__(self, request: Request, seats: Sequence[str] | None, count: int) -> None:
        """A seat's name may be empty, for the first."""
        if count < 1:
            raise BadInput("num_envs must be at least 1")
        self._core = core = Core(request)
        core.check_memory(count, rows=0)
        places = sorted({self._place(name) for name in (core.names if seats is None else seats)})
        if not places:
            raise BadInput("seats: name at least one seller")
        self.warn = core.warn
        self.seats = [core.names[place] for place in places]
        self.ranges = np.array([seller["price"] for seller in core.sellers])
        self.low, self.high = self.ranges[places].T
        self.round = -1
        self._is_open = False
        self._pointer = core.open_markets(count, places)
        self._offers, self._demands, self._profits, self._regrets = np.zeros(
            (4, count, len(places))
        )
        self._prices = np.zeros((count, len(places), len(core.names)))
        #: The upper bounds of what an observation says of the season.
        self.season_bounds = (
            [np.inf, core.season_length, *[1] * len(core.names)] if core.season_length else []
        )
        self._seasons = np.zeros((count, len(places), len(self.season_bounds)))
        sizes = [len(core.names) if it["by_seller"] else 1 for it in core.shown_signals]
        self._signals = np.zeros((count, len(places), sum(sizes)))
        _library.show("signals", self._pointer, self._signals.ctypes.data)
        _library.show("regrets", self._pointer, self._regrets.ctypes.data)
        #: How many values of signals end an observation. The seasons' own two come last of all
        #: that are declared, and are in their part of it already.
        further = core.shown_signals[:-2] if core.season_length else core.shown_signals
        self._further = [
            it["offset"] + j for it, size in zip(further, sizes, strict=False) for j in range(size)
        ]
        self.signal_count = len(self._further)
        arrays = self._offers, self._demands, self._profits, self._prices, self._seasons
        self._step = _library.Step(*(array.ctypes.data for array in arrays))
        has_external = any(it["outside"] for it in core.sellers if it["name"] not in self.seats)
        self._calling: Any = core.bridge.calling if has_external or core.model else nullcontext

    def _place(self, name: str) -> int:
        names = self._core.names
        for place, known in enumerate(names):
            if str(name).lower() in (known.lower(), ""):
                return place
        raise BadInput(f"unknown seller '{name}'{values.suggestion(str(name), names)}")

    @property
    def is_over(self) -> bool:
        return self.round == self._core.last_round

    def _call(self, function: str, *arguments: Any) -> Floats:
        if not self._core.close.alive:
            raise MarketError("the environment is closed")
        self._is_open = False
        with self._calling():
            _library.call(function, self._pointer, *arguments, self._step)
        self._is_open = True
        parts = [self._prices, self._demands[..., None], self._seasons]
        if self._further:
            parts.append(self._signals[..., self._further])
        return np.concatenate(parts, axis=2)

    def reset(self, seeds: Sequence[int]) -> Floats:
        self.round = -1
        halves = np.array([(each % 2**64, each >> 64) for each in seeds], np.uint64)
        return self._call("markets_reset", halves.ctypes.data)

    def step(self, prices: Any) -> tuple[Floats, Floats, Floats]:
        """Observations, profits and regrets, by market and seat. A price is brought into range."""
        if not self._is_open or self.is_over:
            raise MarketError("no round is open; call reset first")
        offers = np.asarray(prices, np.float64)
        if offers.size != self._offers.size:
            raise BadInput(f"expected {self._offers.size} prices, not {offers.size}")
        if np.isnan(offers).any():
            raise BadInput("a price is not a number")
        np.maximum(offers.reshape(self._offers.shape), self.low, out=self._offers)
        np.minimum(self._offers, self.high, out=self._offers)
        observations = self._call("markets_step")
        self.round += 1
        return observations, self._profits.copy(), self._regrets.copy()

    def close(self) -> None:
        self._core.close()
