"""Plays a bot that was written for a pricing competition, unchanged."""

import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from bertrand_seller import guest
from bertrand_seller.editions import DUOPOLY, INFORMS, OLIGOPOLY, Bot
from bertrand_seller.errors import MarketError
from bertrand_seller.profile import Profile
from bertrand_seller.seller import Seller

#: What a duopoly bot takes for a season, in a market that has none.
USUAL_SEASON = 100


class ChallengeSeller(Seller):
    """Calls `bot` by the keywords of its edition, from within its own folder."""

    def __init__(self, bot: Bot, edition: tuple[str, ...], folder: Path, profile: Profile) -> None:
        super().__init__(profile)
        self._bot, self._edition, self._folder = bot, edition, str(folder)
        self._rivals = [i for i in range(len(profile.sellers)) if i != profile.index]
        self._table = np.empty((len(self._rivals) + 2, 64))  # its price, the rivals', its demand
        self._periods = 0
        self._dump: Any = None
        self._stocks: dict[int, float] = {}  # as this season's rounds began
        self._answers: dict[int, float] = {}
        self._season = -1

    def observe(self, round: int, prices: tuple[float, ...], demand: float) -> None:
        if self._periods == self._table.shape[1]:
            self._table = np.concatenate([self._table, np.empty_like(self._table)], axis=1)
        self._table[:, self._periods] = [
            prices[self.profile.index],
            *(prices[i] for i in self._rivals),
            demand,
        ]
        self._periods += 1

    def _history(self, first: int) -> tuple[Any, Any]:
        """Copies, since a bot may change or keep what it is given."""
        known = self._table[:, first : self._periods]
        if known.size == 0 and self._edition is not INFORMS:
            return None, None
        return known[:-1].copy(), known[-1].copy()

    def _with_unobserved(
        self, round: int, period: int, prices: Any, demands: Any
    ) -> tuple[Any, Any]:
        """Under a lag only prices are late. So a period whose prices have not come has the bot's
        own answer, the rivals' latest prices, and the sales that its stock shows."""
        known = 0 if demands is None else len(demands)
        late = range(known, period)
        if not late or not all(each in self._answers and each + 1 in self._stocks for each in late):
            return prices, demands
        table = np.empty((len(self._table), period))
        table[:, :known] = self._table[:, round - period : self._periods]
        for each in late:
            table[:, each] = (
                self._table[:, self._periods - 1] if self._periods else self._answers[each]
            )
            table[0, each] = self._answers[each]
            table[-1, each] = self._stocks[each] - self._stocks[each + 1]
        return table[:-1], table[-1]

    def _arguments(self, round: int) -> tuple[Any, ...]:
        if self._edition is not DUOPOLY:
            return self._history(0)
        past, period = divmod(round, self.profile.season_length or USUAL_SEASON)
        prices, demands = self._history(round - period)
        if self.season and math.isfinite(self.season.stock):
            if past != self._season:
                self._stocks, self._answers, self._season = {}, {}, past
            self._stocks[period] = self.season.stock
            prices, demands = self._with_unobserved(round, period, prices, demands)
        if demands is not None and (counts := demands.astype(int)).tolist() == demands.tolist():
            demands = counts
        season = self.season
        has_capacity = any(not (season and season.sold_out[i]) for i in self._rivals)
        return past + 1, period + 1, prices, demands, has_capacity

    def price(self, round: int) -> Any:
        keywords = dict(zip(self._edition, (*self._arguments(round), self._dump), strict=True))
        before = os.getcwd()
        os.chdir(self._folder)
        try:
            answer = self._bot(**keywords)
        finally:
            os.chdir(before)
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise MarketError(
                f"it answered {answer!r:.200}, and not a pair of its price and its state"
            )
        price, self._dump = answer
        if type(price) is not float and np.size(price) == 3:
            raise MarketError(f"it answered three prices, but {OLIGOPOLY}")
        price = np.asarray(price).item() if isinstance(price, list) and len(price) == 1 else price
        if self.season and self._edition is DUOPOLY:
            self._answers[self.season.period - 1] = guest.as_price(price)
        return price
