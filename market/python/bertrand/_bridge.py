"""Lets the core library call Python classes in this process, and lets Ctrl-C through."""

import ctypes
import json
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from bertrand import _library
from bertrand_seller import Demand, MarketError, Seller, demand_host, guest, loading
from bertrand_seller.loading import Maker
from bertrand_seller.signals import Caller, Layout

_CALLBACKS = ("_create", "_observe", "_price", "_ask_model")


class Bridge:
    def __init__(self) -> None:
        #: The latest instance in each seat, by the seller's name.
        self.sellers: dict[str, Seller] = {}
        self._classes: dict[str, Any] = {}
        self._guests: dict[int, tuple[Caller, int, Layout]] = {}  # by seat, with the sellers' count
        self._raised: BaseException | None = None
        #: The latest instance of the market's model, if that is a class.
        self.model: Demand | None = None
        self._servers: dict[int, demand_host.Server] = {}
        self._answer = ctypes.create_string_buffer(0)
        self.ask_model = _library.AskModel(self._ask_model)
        table = _library.PolicyTable(
            version=_library.POLICY_VERSION,
            create=_library.Create(self._create),
            observe=_library.Observe(self._observe),
            price=_library.Price(self._price),
            destroy=_library.Destroy(self._destroy),
        )
        self.host = _library.Host(
            _library.Print(self._print),
            _library.IsInterrupted(self._is_interrupted),
            ctypes.pointer(table),
        )

    def keep(self, make: Maker, label: str) -> str:
        target = f"<class {len(self._classes)}>:{label}"
        self._classes[target] = make
        return target

    @contextmanager
    def calling(self) -> Iterator[None]:
        """Around calls into C. It raises what could not be raised through them."""
        is_main = threading.current_thread() is threading.main_thread()
        relays = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if relays:
            signal.signal(signal.SIGINT, self._interrupt)
        try:
            yield
        except MarketError as error:
            if not isinstance(self._raised, KeyboardInterrupt):
                cause, self._raised = self._raised, None
                raise error from (None if isinstance(cause, MarketError) else cause)
        finally:
            if relays:
                signal.signal(signal.SIGINT, signal.default_int_handler)
        if isinstance(self._raised, KeyboardInterrupt):
            raised, self._raised = self._raised, None
            raise raised

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        """ctypes would swallow an exception from the edge of a callback, so only a policy's own
        code is broken into."""
        self._raised = KeyboardInterrupt()
        own = frame
        while own and own.f_code.co_filename != __file__:
            own = own.f_back
        if own and own is not frame and own.f_code.co_name in _CALLBACKS:
            raise self._raised

    def _is_interrupted(self, by_signal: bool) -> bool:
        return isinstance(self._raised, KeyboardInterrupt)

    def _print(self, text: Any, size: int) -> None:
        sys.stderr.write(text[:size].decode(errors="replace"))

    def _fail(self, seat: int, error: BaseException) -> None:
        if not isinstance(self._raised, KeyboardInterrupt):
            self._raised = error
        _library.Seat.from_address(seat).fail(seat, guest.describe(error).encode())

    def _create(self, seats: Any) -> int:
        seat = seats[0]
        address = ctypes.addressof(seat)
        try:
            source, event = os.fsdecode(seat.source), json.loads(seat.json)
            make = self._classes.get(source) or loading.load(source, int(event["seed"]))
            caller = guest.start(make, event)
            self.sellers[event["name"]] = caller.seller
            self._guests[address] = (
                caller,
                seat.seller_count,
                Layout.of_json(event["signals"], seat.seller_count),
            )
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
            return guest.as_price(caller.price(now.round, signals))
        except BaseException as error:
            self._fail(seat, error)
            return 0.0

    def _destroy(self, seat: int) -> None:
        self._guests.pop(seat, None)

    def _load_model(self, source: str) -> Any:
        return self._classes.get(source) or loading.load_demand(source)

    def _ask_model(self, instance: int, question: bytes) -> int:
        try:
            if question.startswith((b"declare", b"start")):
                self._servers[instance] = demand_host.Server(self._load_model)
            is_end = question.startswith(b"end")
            server = self._servers.pop(instance) if is_end else self._servers[instance]
            answer = server.answer(question.decode())
            self.model = server.model or self.model
        except BaseException as error:
            if not isinstance(self._raised, KeyboardInterrupt):
                self._raised = error
            answer = demand_host.describe_failure(error)
        self._answer = ctypes.create_string_buffer(answer.encode())
        return ctypes.addressof(self._answer)
