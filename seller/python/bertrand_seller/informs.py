"""Runs a bot written for a pricing competition, unchanged, as a seller of its own."""

import argparse
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bertrand_seller import editions, guest, loading
from bertrand_seller.challenge import ChallengeSeller
from bertrand_seller.client import run_as_program
from bertrand_seller.editions import Bot
from bertrand_seller.errors import BadInput
from bertrand_seller.profile import Profile


class Rehearsing(ChallengeSeller):
    """A restarted bot rebuilds its state from the same calls as it had before."""

    _has_priced = False
    _season_before: Any = None

    def observe(self, round: int, prices: tuple[float, ...], demand: float) -> None:
        after = self.season
        if not self._has_priced:
            self.season = self._season_before if after and after.period > 1 else None
            super().price(round)
        self.season = self._season_before = after
        super().observe(round, prices, demand)

    def price(self, round: int) -> float:
        self._has_priced = True
        return guest.as_price(super().price(round))


def _by_position(bot: Bot) -> Callable[..., Any]:
    return lambda **keywords: bot(*keywords.values())


def _with_edition(bot: Bot) -> tuple[Bot, tuple[str, ...]]:
    """Here three arguments of any other names are those of the dynamic edition."""
    try:
        return bot, editions.edition_of(bot)
    except BadInput as unknown:
        try:
            inspect.signature(bot).bind(*editions.DYNAMIC)
        except TypeError:
            raise unknown from None
    return _by_position(bot), editions.DYNAMIC


def main() -> None:
    parser = argparse.ArgumentParser(prog="bertrand-informs", description=__doc__)
    parser.add_argument("bot", type=Path, help="a Python file that defines the function p")
    parser.add_argument("file", nargs="?", help="the seller's file or invitation")
    parser.add_argument("--host", metavar="HOST[:PORT]", help="reach the market here instead")
    arguments = parser.parse_args()
    path = arguments.bot.absolute()
    if not path.is_file():
        parser.error(f"{arguments.bot}: there is no such file")
    if not loading.may_define_bot(path):
        parser.error(f"{arguments.bot} does not define the function p")

    def make(profile: Profile) -> Rehearsing:
        bot = getattr(loading.execute_bot(path, profile.seed), "p", None)
        if not callable(bot):
            raise BadInput(f"{arguments.bot} does not define the function p")
        seller = Rehearsing(*_with_edition(bot), path.parent, profile)
        seller.policy_name = path.name
        return seller

    run_as_program(make, arguments.file, arguments.host)


if __name__ == "__main__":
    main()
