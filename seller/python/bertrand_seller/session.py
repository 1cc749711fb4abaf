"""What a seller says in answer to the market. It holds no socket or clock."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

from bertrand_seller.errors import BadInput, MarketError
from bertrand_seller.log import log
from bertrand_seller.profile import Profile
from bertrand_seller.seasons import Caller
from bertrand_seller.seller import Seller

PAUSED, FAILED, REFUSED = 3, 4, 5


class Outlet(Protocol):
    def send(self, round: int, **body: object) -> None: ...
    def subscribe(self) -> None: ...


class Session:
    def __init__(self, profile: Profile, make: Callable[[Profile], Seller], outlet: Outlet) -> None:
        self._profile = profile
        self._make = make
        self._outlet = outlet
        self._is_greeted = False
        self._epoch: int | None = None
        self._lag = 0
        # Over ipc the market has started this seller, and its log has the rejection already.
        self._logs_rejection = not profile.connection.requests.startswith("ipc://")
        self.is_over = False
        self._start_afresh()

    def _start_afresh(self) -> None:
        self.seller = self._make(self._profile)
        self._caller = Caller(self.seller, self._profile)
        self.learnt = 0  # the first round not yet observed
        self._open_round = 0
        self._prices: dict[int, tuple[tuple[float, ...], bytes]] = {}  # with who is sold out
        self._demands: dict[int, float] = {}
        self._is_paging = True  # reading old rounds, so that a price now would be stale
        self._asked_in = -1
        self._decided = -1
        self._price = 0.0

    def connected(self) -> None:
        self._is_greeted = False
        self.probe()

    def probe(self) -> None:
        if self._is_greeted:
            self._outlet.send(self._open_round, ping={})
        else:
            self._outlet.send(self._open_round, hello={"name": self._profile.name})

    def receive(self, envelope: Any) -> None:
        kind = envelope.WhichOneof("body")
        if kind == "goodbye":
            self._on_goodbye(envelope.goodbye)
        elif kind == "status":
            self._on_status(envelope.round, envelope.status)
        elif self._epoch is None:
            return
        elif kind == "outcome":
            self._on_outcome(envelope.round, envelope.outcome)
        elif kind == "prices":
            self._put_prices(envelope.round, envelope.prices.values, envelope.prices.sold_out)
            self._learn(envelope.round + 1)
        elif kind == "history":
            self._on_history(envelope.round, envelope.history)
        elif kind == "rejection" and self._logs_rejection:
            self._logs_rejection = False
            self._on_rejection(envelope.round, envelope.rejection)

    def decide(self) -> bool:
        """Prices the latest round for which the seller holds all that it may know, if it is new."""
        round = min(self._open_round, self.learnt + self._lag)
        if self._epoch is not None and round == self._open_round:
            self._is_paging = False
        if self._is_paging or self.is_over or not self._decided < round <= self._profile.rounds:
            return False
        self._price = float(self._caller.price(round))
        self._decided = round
        return True

    def send_price(self) -> None:
        self._outlet.send(self._decided, price={"value": self._price})

    def _behind(self, open_round: int) -> int:
        return open_round - self._lag - self.learnt

    def _ask_for_history(self) -> None:
        self._outlet.send(self.learnt, catch_up={})
        self._asked_in = self._open_round

    def _put_prices(self, round: int, prices: Any, sold_out: bytes) -> None:
        if round >= self.learnt and len(prices) == len(self._profile.sellers):
            self._prices[round] = tuple(prices), sold_out

    def _put_demand(self, round: int, demand: float) -> None:
        if round >= self.learnt:
            self._demands[round] = demand

    def _learn(self, open_round: int) -> None:
        self._open_round = max(self._open_round, open_round)
        while self.learnt in self._prices and self.learnt in self._demands:
            prices, sold_out = self._prices.pop(self.learnt)
            self._caller.observe(self.learnt, prices, self._demands.pop(self.learnt), sold_out)
            self.learnt += 1

    def _on_status(self, open_round: int, status: Any) -> None:
        told = replace(
            self._profile, season_length=status.season_length or None, stock=status.stock or None
        )
        if told != self._profile or (status.epoch != self._epoch and open_round < self._open_round):
            self._profile = told
            self._start_afresh()
        self._is_greeted = True
        self._epoch = status.epoch
        self._lag = status.price_lag
        self._learn(open_round)
        if status.is_public:
            self._outlet.subscribe()
        if self._behind(self._open_round) > 0:
            self._ask_for_history()
        elif status.wants_price and open_round == self._decided:
            self.send_price()

    def _on_outcome(self, round: int, outcome: Any) -> None:
        self._put_demand(round, outcome.demand)
        self._put_prices(outcome.prices_round, outcome.prices, outcome.sold_out)
        self._learn(round + 1)
        may_ask = not self._is_paging and self._asked_in < self._open_round
        if may_ask and self._behind(self._open_round) > 1:
            self._ask_for_history()

    def _on_history(self, first: int, page: Any) -> None:
        count = len(self._profile.sellers)
        before = self.learnt
        for row, demand in enumerate(page.demands):
            self._put_demand(first + row, demand)
            part = slice(row * count, (row + 1) * count)
            self._put_prices(first + row, page.prices[part], page.sold_out[part])
        self._learn(page.open_round)
        if self.learnt > before:
            self._is_paging = self._behind(page.open_round) > 0
            if self._is_paging:
                self._ask_for_history()

    def _on_rejection(self, round: int, told: Any) -> None:
        log.warning(
            "round %d: the price %.15g of %s was rejected: %s; the price stays at %g. "
            "Further rejections are only counted, in the market's summary",
            *(round, self._price, self._profile.name, told.reason, told.standing_price),
        )

    def _on_goodbye(self, goodbye: Any) -> None:
        if goodbye.cause == REFUSED:
            raise BadInput(f"the market refused this seller: {goodbye.reason}")
        if goodbye.cause == FAILED:
            raise MarketError(f"the market ended the run: {goodbye.reason}")
        if goodbye.cause == PAUSED:
            log.warning("the market is going down; waiting for it to come back")
        else:
            self.is_over = True
