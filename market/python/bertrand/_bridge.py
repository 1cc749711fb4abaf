"""The bridge in a caller's own process: it keeps the caller's classes, and lets Ctrl-C through."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from bertrand_seller import MarketError, bridge, guest, loading
from bertrand_seller.generators import Generators
from bertrand_seller.loading import Maker
from bertrand_seller.signals import Caller, Signals

_CALLBACKS = ("_create", "_observe", "_price", "_ask_model")


class _BotCaller(Caller):
    """A competition's bot draws from the global generators, which here are the caller's."""

    def __init__(self, source: str, event: dict[str, Any]) -> None:
        self._generators = Generators()
        with self._generators.in_place():
            started = guest.start(loading.load(source, int(event["seed"])), event)
        super().__init__(started.seller, started.profile)

    def price(self, round: int, signals: Signals | None, is_past: bool = False) -> Any:
        with self._generators.in_place():
            return super().price(round, signals, is_past)


class Bridge(bridge.Bridge):
    def __init__(self) -> None:
        super().__init__()
        self._classes: dict[str, Any] = {}

    def keep(self, make: Maker, label: str) -> str:
        target = f"<class {len(self._classes)}>:{label}"
        self._classes[target] = make
        return target

    def start(self, source: str, event: dict[str, Any]) -> Caller:
        if source not in self._classes and loading.is_bot(source):
            return _BotCaller(source, event)
        make = self._classes.get(source) or loading.load(source, int(event["seed"]))
        return guest.start(make, event)

    def load_model(self, source: str) -> Any:
        return self._classes.get(source) or super().load_model(source)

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
            if not isinstance(self.raised, KeyboardInterrupt):
                cause, self.raised = self.raised, None
                raise error from (None if isinstance(cause, MarketError) else cause)
        finally:
            if relays:
                signal.signal(signal.SIGINT, signal.default_int_handler)
        if isinstance(self.raised, KeyboardInterrupt):
            raised, self.raised = self.raised, None
            raise raised

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        """ctypes would swallow an exception from the edge of a callback, so only a policy's own
        code is broken into."""
        self.raised = KeyboardInterrupt()
        own = frame
        while own and own.f_code.co_filename != bridge.__file__:
            own = own.f_back
        if own and own is not frame and own.f_code.co_name in _CALLBACKS:
            raise self.raised
