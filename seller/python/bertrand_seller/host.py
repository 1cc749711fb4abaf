"""Serves a Python class as a policy that is a program: python -m bertrand_seller.host FILE:CLASS"""

import faulthandler
import io
import json
import math
import os
import signal
import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from bertrand_seller import generators, guest, loading
from bertrand_seller.errors import MarketError
from bertrand_seller.signals import Caller, Signals

Event = dict[str, Any]


def take_streams() -> tuple[Iterable[str], int]:
    """The exchange moves to descriptors of its own, which no print, input or child can reach."""
    events, answers = os.dup(0), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True, errors="backslashreplace")
    return os.fdopen(events, encoding="utf-8"), answers


def trace_faults() -> None:
    faulthandler.enable()
    faulthandler.register(signal.SIGUSR1, chain=True)  # the market asks where a call hangs


def start(target: str, event: Event) -> Caller:
    """For a seller that has the global generators to itself."""
    seed = int(event["seed"])
    generators.seed_globals(seed)
    had_numpy = "numpy" in sys.modules
    make = loading.load(target, seed)
    if not had_numpy and not isinstance(make, partial):
        generators.seed_globals(seed)
    return guest.start(make, event)


def _number(value: Any) -> Any:
    """JSON has null for infinity."""
    if isinstance(value, list):
        return tuple(map(_number, value))
    return math.inf if value is None else float(value)


def _signals(event: Event) -> Signals | None:
    if "signals" in event:
        return {name: _number(value) for name, value in event["signals"].items()}
    if "sold_out" in event:  # from a program of an earlier release
        return {name: _number(event[name]) for name in ("stock", "sold_out")}
    return None


def _observe(caller: Caller, event: Event) -> None:
    prices = tuple(map(float, event["prices"]))
    caller.observe(event["round"], prices, float(event["demand"]), _signals(event))


def _price(caller: Caller, event: Event) -> bytes:
    price = guest.as_price(caller.price(event["round"], _signals(event), "past" in event))
    if not math.isfinite(price):
        raise MarketError(f"it answered {price}, which is no price")
    return b'{"price":%r}\n' % price


class Entry:
    """In a contest, a call that fails or is late only loses that round's price."""

    def __init__(self, terms: Event) -> None:
        from bertrand_seller import limits

        self._timer = limits.Timer(terms["call_limit"])
        self._fault = b""
        limits.shrink_thread_stacks()
        if not terms["may_fork"]:
            limits.forbid_processes()

    def _try(self, call: Callable[[Caller, Event], Any], caller: Caller, event: Event) -> Any:
        try:
            return self._timer.call(call, caller, event)
        except BaseException as error:
            fault = {"fault": guest.shortened(guest.describe(error)), "late": self._timer.is_late}
            self._fault = self._fault or f"{json.dumps(fault)}\n".encode()

    def observe(self, caller: Caller, event: Event) -> None:
        self._try(_observe, caller, event)

    def price(self, caller: Caller, event: Event) -> bytes:
        answer: bytes = (
            b"" if self._timer.is_late and self._fault else self._try(_price, caller, event)
        )
        answer, self._fault = self._fault or answer, b""
        return answer


def serve(target: str, events: Iterable[str], answers: int) -> int:
    decode = json.JSONDecoder().raw_decode
    observe: Callable[[Caller, Event], None] = _observe
    price: Callable[[Caller, Event], bytes] = _price
    round, own_id = -1, os.getpid()
    try:
        for line in events:
            event = decode(line)[0]
            kind, round = event["event"], event.get("round", -1)
            if kind == "start":
                if "contest" in event:
                    entry = Entry(event["contest"])
                    observe, price = entry.observe, entry.price
                caller = start(target, event)
                is_batch = b"true" if getattr(caller.seller, "is_batch", False) else b"false"
                os.write(answers, b'{"reuse":true,"batch":%s}\n' % is_batch)
            elif kind == "observe":
                observe(caller, event)
            elif kind == "price":
                answer = price(caller, event)
                if os.getpid() != own_id:  # the policy forked, and this is its child
                    os._exit(0)
                os.write(answers, answer)
            elif kind == "end":
                del caller
                sys.stdout.flush()
                os.write(answers, b"{}\n")
    except BaseException as error:
        sys.stdout.flush()
        failure = {"error": guest.shortened(guest.describe(error)), "round": round}
        os.write(answers, f"{json.dumps(failure)}\n".encode())
        return 1
    return 0


if __name__ == "__main__":
    trace_faults()
    sys.exit(serve(sys.argv.pop(), *take_streams()))
