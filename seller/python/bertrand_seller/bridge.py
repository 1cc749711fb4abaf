"""Lets the core library call Python policies and models in this process."""

import ctypes
import json
import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from bertrand_seller import abi, guest
from bertrand_seller.demand import Demand
from bertrand_seller.loading import load_demand
from bertrand_seller.seller import Seller
from bertrand_seller.signals import Caller, Layout

if TYPE_CHECKING:
    from bertrand_seller.demand_host import Server


class Bridge:
    """A subclass says how a policy is started. No exception can pass through C, so each callback
    turns its own into the instance's failure."""

    def __init__(self) -> None:
        #: The latest instance in each seat, by the seller's name.
        self.sellers: dict[str, Seller] = {}
        #: The latest instance of the market's model, if that is a class.
        self.model: Demand | None = None
        #: The latest exception, but Ctrl-C's stays.
        self.raised: BaseException | None = None
        self._guests: dict[int, tuple[Caller, int, Layout]] = {}  # by seat, with the sellers' count
        self._servers: dict[int, Server] = {}
        self._answer = ctypes.create_string_buffer(0)
        self.after_price: Callable[[int], None] | None = None
        self.ask_model = abi.AskModel(self._ask_model)
        table = abi.PolicyTable(
            version=abi.POLICY_VERSION,
            create=abi.Create(self._create),
            observe=abi.Observe(self._observe),
            price=abi.Price(self._price),
            destroy=abi.Destroy(self._destroy),
        )
        self.host = abi.Host(
            abi.Print(self._print), abi.IsInterrupted(self._is_interrupted), ctypes.pointer(table)
        )

    def start(self, source: str, event: dict[str, Any]) -> Caller:
        raise NotImplementedError

    def load_model(self, source: str) -> Any:
        return load_demand(source)

    def note(self, error: BaseException) -> None:
        if not isinstance(self.raised, KeyboardInterrupt):
            self.raised = error

    def lend(self, text: bytes) -> int:
        """The address of a copy that lasts until the next."""
        if len(text) >= len(self._answer):
            self._answer = ctypes.create_string_buffer(2 * len(text) + 1)
        self._answer.value = text
        return ctypes.addressof(self._answer)

    def _is_interrupted(self, by_signal: bool) -> bool:
        return isinstance(self.raised, KeyboardInterrupt)

    def _print(self, text: Any, size: int) -> None:
        sys.stderr.write(text[:size].decode(errors="replace"))

    def _fail(self, seat: int, error: BaseException) -> None:
        self.note(error)
        abi.Seat.from_address(seat).fail(seat, guest.shortened(guest.describe(error)).encode())

    def _create(self, seats: Any) -> int:
        seat = seats[0]
        address = ctypes.addressof(seat)
        try:
            event = json.loads(seat.json)
            caller = self.start(os.fsdecode(seat.source), event)
            self.sellers[event["name"]] = caller.seller
            layout = Layout.of_json(event["signals"], seat.seller_count)
            self._guests[address] = caller, seat.seller_count, layout
        except BaseException as error:
            self._fail(address, error)
        return address

    def _observe(self, seat: int, observations: Any) -> None:
        try:
            caller, count, layout = self._guests[seat]
            seen = observations[0]
            signals = layout.read(seen.signals[: layout.size]) if layout.size else None
            caller.observe(seen.round, tuple(seen.prices[:count]), seen.demand, signals)
        except BaseException as error:
            self._fail(seat, error)

    def _price(self, seat: int, contexts: Any) -> float:
        try:
            caller, _, layout = self._guests[seat]
            now = contexts[0]
            signals = layout.read(now.signals[: layout.size]) if layout.size else None
            price = caller.price(now.round, signals)
            if self.after_price:
                self.after_price(now.round)
            return price if type(price) is float else guest.as_price(price)
        except BaseException as error:
            self._fail(seat, error)
            return 0.0

    def _destroy(self, seat: int) -> None:
        self._guests.pop(seat, None)

    def _new_server(self) -> "Server":
        from bertrand_seller.demand_host import Server  # here, since it needs NumPy

        return Server(self.load_model)

    def _ask_model(self, instance: int, question: bytes) -> int:
        try:
            if server := self._servers.get(instance):
                answer = server.answer(question)
            else:
                server = self._servers[instance] = self._new_server()
                answer = server.answer(question)
                self.model = server.model or self.model
            if question.startswith(b"end"):
                del self._servers[instance]
        except BaseException as error:
            self.note(error)
            answer = json.dumps({"error": guest.shortened(guest.describe(error))}).encode()
        return self.lend(answer)
