"""Runs a bot written for the INFORMS Dynamic Pricing Challenge, unchanged."""

import argparse
import importlib.machinery
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from bertrand_seller.client import run
from bertrand_seller.profile import Profile
from bertrand_seller.seller import Seller

Bot = Callable[[Any, Any, Any], tuple[float, Any]]


class ChallengeSeller(Seller):
    """Calls p(prices_historical, demand_historical, information_dump)."""

    def __init__(self, bot: Bot, profile: Profile) -> None:
        super().__init__(profile)
        self._bot = bot
        rivals = [i for i in range(len(profile.sellers)) if i != profile.index]
        self._order = [profile.index, *rivals]
        self._table = np.empty((len(self._order) + 1, 64))  # the last row is the demand
        self._periods = 0
        self._dump: Any = None
        self._has_priced = False

    def _call(self) -> float:
        # Copies, since a bot may change or keep what it is given.
        known = self._table[:, : self._periods]
        prices, demands = (known[:-1].copy(), known[-1].copy()) if self._periods else (None, None)
        price, self._dump = self._bot(prices, demands, self._dump)
        return float(np.asarray(price).item())

    def observe(self, round: int, prices: tuple[float, ...], demand: float) -> None:
        if not self._has_priced:
            self._call()  # a restarted bot rebuilds its information_dump from the same calls
        if self._periods == self._table.shape[1]:
            self._table = np.concatenate([self._table, np.empty_like(self._table)], axis=1)
        self._table[:, self._periods] = [*(prices[i] for i in self._order), demand]
        self._periods += 1

    def price(self, round: int) -> float:
        self._has_priced = True
        return self._call()


def _load(path: Path) -> ModuleType:
    """As an import would, so that the bot finds its neighbours and can pickle its classes."""
    sys.path.insert(0, str(path.resolve().parent))
    loader = importlib.machinery.SourceFileLoader("challenge_bot", str(path))
    module = sys.modules[loader.name] = ModuleType(loader.name)
    module.__file__ = str(path)
    loader.exec_module(module)
    return module


def main() -> None:
    parser = argparse.ArgumentParser(prog="bertrand-informs", description=__doc__)
    parser.add_argument("bot", type=Path, help="a Python file that defines the function p")
    parser.add_argument("file", help="the seller's file")
    parser.add_argument("--host", metavar="HOST[:PORT]", help="reach the market here instead")
    arguments = parser.parse_args()
    if not arguments.bot.is_file():
        parser.error(f"{arguments.bot}: there is no such file")
    bot = getattr(_load(arguments.bot), "p", None)
    if not callable(bot):
        parser.error(f"{arguments.bot} does not define the function p")
    run(partial(ChallengeSeller, bot), arguments.file, arguments.host)


if __name__ == "__main__":
    main()
