"""What a seller says in answer to the market, in one run. It holds no socket or clock."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

from bertrand_seller.log import log
from bertrand_seller.profile import Profile
from bertrand_seller.seasons import StockCount
from bertrand_seller.seller import Seller
from bertrand_seller.signals import Layout, Signals, caller_for


class Outlet(Protocol):
    round_trip: float

    def send(self, round: int, **body: object) -> None: ...
    def subscribe(self) -> None: ...
    def unsubscribe(self) -> None: ...


class Session:
    def __init__(self, profile: Profile, make: Callable[[Profile], Seller], outlet: Outlet) -> None:
        self.profile = profile
        self._make = make
        self._outlet = outlet
        self._epoch: int | None = None
        self._lag = 0
        self._is_lockstep = False
        self._now = 0.0
        self._layout = Layout((), 0)
        self._public_size = self._own_size = 0  # of a round's signals
        # Over ipc the market has started this seller, and its log has the rejection already.
        self._logs_rejection = not profile.connection.requests.startswith("ipc://")
        self._start_afresh()

    def _start_afresh(self) -> None:
        self.seller = self._make(self.profile)
        self._caller = caller_for(self.seller, self.profile)
        self.learnt = 0  # the first round not yet observed
        self.open_round = 0
        self._prices: dict[int, tuple[tuple[float, ...], Any]] = {}  # with the public signals
        self._demands: dict[int, tuple[float, Any]] = {}  # with its own
        self._contexts: dict[int, Signals] = {}  # the signals to price a round by
        self._heard = 0  # the first round whose demand has not come
        self._stock_count: StockCount | None = None
        self._is_paging = True  # reading old rounds, so that a price now would be stale
        self._asked_in = -1
        self._answer_due_at = 0.0  # the soonest that the page can come
        self._known = -1  # the latest round for which it holds all that it may know
        self._known_at: float | None = None  # since when, if the round's own messages brought that
        self._thinks_since: float | None = None  # the same, of the round decided
        self._decided = -1
        self._price = 0.0
        self.is_thinking = False  # it has decided, and not yet sent the price

    @property
    def has_begun(self) -> bool:
        return self._epoch is not None

    def receive(self, envelope: Any, now: float) -> None:
        kind = envelope.WhichOneof("body")
        self._now = now
        if kind == "status":
            self._on_status(envelope.round, envelope.status)
        elif self._epoch is None:
            return
        elif kind == "outcome":
            self._on_outcome(envelope.round, envelope.outcome)
        elif kind == "prices":
            self._put_prices(envelope.round, envelope.prices.values, envelope.prices, 0)
            self._learn(envelope.round + 1)
        elif kind == "history":
            self._on_history(envelope.round, envelope.history)
        elif kind == "rejection" and self._logs_rejection:
            self._logs_rejection = False
            self._on_rejection(envelope.round, envelope.rejection)
        if (known := min(self.open_round, self._latest_known())) > self._known:
            self._known, self._known_at = known, now if kind in ("outcome", "prices") else None

    def decide(self) -> bool:
        """Prices the latest round for which the seller holds all that it may know, if it is new."""
        round = self._known
        if round == self.open_round:
            self._is_paging = False
        if self._is_paging or self.is_thinking or not self._decided < round <= self.profile.rounds:
            return False
        self._rehearse(round)
        self._price = float(self._ask(round))
        self._decided, self._thinks_since, self.is_thinking = round, self._known_at, True
        return True

    def send_price(self, now: float) -> None:
        thinking = 0 if self._thinks_since is None else int(1e9 * (now - self._thinks_since)) + 1
        self._outlet.send(self._decided, price={"value": self._price, "thinking_ns": thinking})
        self._thinks_since, self.is_thinking = None, False

    def _ask(self, round: int, is_past: bool = False) -> Any:
        counted = self._stock_count and self._stock_count.before(round)
        return self._caller.price(round, counted or self._contexts.get(round), is_past)

    def _latest_known(self) -> int:
        known = self.learnt + self._lag
        return min(known, self._heard) if self._layout.size else known

    def _first_missing(self, open_round: int) -> int:
        if not self._layout.size:
            return self.learnt
        shown = range(self.learnt, min(self._heard, open_round - self._lag))
        return next((round for round in shown if round not in self._prices), self._heard)

    def _rehearse(self, round: int) -> None:
        """In lockstep a policy prices every round, and may change as it does: by a draw, say.

        So one that is catching up is asked for the prices that it lacks before this round.
        """
        while self._is_lockstep and self._decided + 1 < round:
            self._decided += 1
            self._ask(self._decided, is_past=True)

    def _behind(self, open_round: int) -> int:
        return open_round - self._latest_known()

    def _ask_for_history(self) -> None:
        if self._now < self._answer_due_at:
            return
        self._answer_due_at = self._now + self._outlet.round_trip
        self._outlet.send(self._first_missing(self.open_round), catch_up={})
        self._asked_in = self.open_round

    def _put_prices(self, round: int, prices: Any, body: Any, row: int) -> None:
        if round >= self.learnt and len(prices) == len(self.profile.sellers):
            size = self._public_size
            signals = size and (body.public_signals or body.sold_out)[row * size : (row + 1) * size]
            self._prices[round] = tuple(prices), signals or ()

    def _put_demand(self, round: int, demand: float, body: Any, row: int) -> None:
        if round < self.learnt:
            return
        own, size = self._own_size, self._layout.size
        self._demands[round] = demand, own and body.own_signals[row * own : (row + 1) * own]
        if size:
            self._contexts[round + 1] = self._layout.read(
                body.next_signals[row * size : (row + 1) * size]
            )
            while self._heard in self._demands:
                self._heard += 1

    def _learn(self, open_round: int) -> None:
        """Under a lag, a round waits for the signals of those that are priced before it."""
        self.open_round = max(self.open_round, open_round)
        while (round := self.learnt) in self._prices and round in self._demands:
            if self._latest_known() < round + self._lag:
                return
            self._rehearse(min(round + self._lag, self.profile.rounds) + 1)
            (prices, public), (demand, own) = self._prices.pop(round), self._demands.pop(round)
            signals: Signals | None = None
            if self._stock_count:
                signals = self._stock_count.after(round, demand, public)
            elif self._layout.size:
                signals = self._layout.read([*public, *(own or ())])
                self._contexts.pop(round - 1, None)
            self._caller.observe(round, prices, demand, signals)
            self.learnt += 1

    def _take_signals(self, status: Any) -> None:
        count = len(self.profile.sellers)
        ordered = sorted(status.signals, key=lambda each: each.is_own)
        self._layout = Layout(((each.name, each.is_by_seller) for each in ordered), count)
        self._own_size = sum(each.is_own for each in ordered)
        self._public_size = self._layout.size - self._own_size
        self._contexts[0] = self._layout.read(status.first_signals)
        if status.season_length and not ordered:
            self._public_size = count
            self._stock_count = self._stock_count or StockCount(
                status.season_length, self.profile.stock, count
            )

    def _on_status(self, open_round: int, status: Any) -> None:
        told = replace(
            self.profile, season_length=status.season_length or None, stock=status.stock or None
        )
        if told != self.profile or (status.epoch != self._epoch and open_round < self.open_round):
            self.profile = told
            self._start_afresh()
        self._take_signals(status)
        self._epoch = status.epoch
        self._lag, self._is_lockstep = status.price_lag, status.is_lockstep
        self._learn(open_round)
        if status.is_public:
            self._outlet.subscribe()
        else:
            self._outlet.unsubscribe()
        if self._behind(self.open_round) > 0:
            self._ask_for_history()
        elif status.wants_price and open_round == self._decided and not self.is_thinking:
            self.send_price(self._now)

    def _on_outcome(self, round: int, outcome: Any) -> None:
        self._put_demand(round, outcome.demand, outcome, 0)
        self._put_prices(outcome.prices_round, outcome.prices, outcome, 0)
        self._learn(round + 1)
        may_ask = not self._is_paging and self._asked_in < self.open_round
        if may_ask and self._behind(self.open_round) > 1:
            self._ask_for_history()

    def _on_history(self, first: int, page: Any) -> None:
        count = len(self.profile.sellers)
        before, self._answer_due_at = self._first_missing(page.open_round), 0.0
        for row, demand in enumerate(page.demands):
            self._put_demand(first + row, demand, page, row)
            part = slice(row * count, (row + 1) * count)
            self._put_prices(first + row, page.prices[part], page, row)
        self._learn(page.open_round)
        if self._first_missing(page.open_round) > before:
            self._is_paging = self._behind(page.open_round) > 0
            if self._is_paging:
                self._ask_for_history()

    def _on_rejection(self, round: int, told: Any) -> None:
        log.warning(
            "round %d: the price %.15g of %s was rejected: %s; the price stays at %g. "
            "Further rejections are only counted, in the market's summary",
            *(round, self._price, self.profile.name, told.reason, told.standing_price),
        )
