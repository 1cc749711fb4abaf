"""The core library's structs and functions, as market/library/library.h declares them."""

from ctypes import (
    CDLL,
    CFUNCTYPE,
    POINTER,
    Structure,
    byref,
    c_bool,
    c_char,
    c_char_p,
    c_double,
    c_int,
    c_int64,
    c_size_t,
    c_uint32,
    c_uint64,
    c_void_p,
    string_at,
)
from typing import Any

import numpy as np

from bertrand._programs import LIBRARY
from bertrand_seller import BadInput, MarketError

POLICY_VERSION = 1


def _fields(**types: Any) -> list[tuple[str, Any]]:
    return list(types.items())


class Error(Structure):
    _fields_ = _fields(kind=c_int, message=c_char * 4096, is_interruption=c_bool)


class Seat(Structure):
    _fields_ = _fields(
        name=c_char_p,
        sellers=c_void_p,
        seller_count=c_size_t,
        index=c_size_t,
        rounds=c_int64,
        seed=c_uint64 * 2,
        low=c_double,
        high=c_double,
        cost=c_double,
        settings=c_void_p,
        setting_count=c_size_t,
        json=c_char_p,
        source=c_char_p,
        fail=CFUNCTYPE(None, c_void_p, c_char_p),
    )


class Observation(Structure):
    _fields_ = _fields(
        round=c_int64,
        prices=POINTER(c_double),
        demand=c_double,
        views=c_uint64 * 2,
        signals=POINTER(c_double),
    )


class Context(Structure):
    _fields_ = _fields(round=c_int64, views=c_uint64 * 2, signals=POINTER(c_double))


Create = CFUNCTYPE(c_void_p, POINTER(Seat))
Observe = CFUNCTYPE(None, c_void_p, POINTER(Observation))
Price = CFUNCTYPE(c_double, c_void_p, POINTER(Context))
Destroy = CFUNCTYPE(None, c_void_p)
Print = CFUNCTYPE(None, POINTER(c_char), c_size_t)
AskModel = CFUNCTYPE(c_void_p, c_void_p, c_char_p)
IsInterrupted = CFUNCTYPE(c_bool, c_bool)


class PolicyTable(Structure):
    _fields_ = _fields(
        version=c_uint32,
        settings=c_void_p,
        create=Create,
        observe=Observe,
        price=Price,
        destroy=Destroy,
    )


class Host(Structure):
    _fields_ = _fields(print=Print, is_interrupted=IsInterrupted, python=POINTER(PolicyTable))


class Progress(Structure):
    _fields_ = _fields(rows=c_void_p, row_count=c_size_t, is_over=c_bool)


class Step(Structure):
    _fields_ = _fields(
        offers=c_void_p, demands=c_void_p, profits=c_void_p, prices=c_void_p, seasons=c_void_p
    )


_FIGURES = ("price", "demand", "regret", "best_response", "response_ms", "seconds")
ROW = np.dtype(
    [(name, "f8") for name in _FIGURES]
    + [("information_age", "i8"), ("missed", "?"), ("rejected", "?"), ("forced", "?")],
    align=True,
)

# The result, and the arguments before the error.
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "scenario_read": (c_void_p, c_char_p, c_size_t, c_char_p, c_void_p, POINTER(Host)),
    "scenario_outline": (c_char_p, c_void_p),
    "scenario_prepare": (c_bool, c_void_p, AskModel),
    "run_open": (c_void_p, c_void_p),
    "run_advance": (c_bool, c_void_p, c_int64, POINTER(Progress)),
    "run_summary": (c_char_p, c_void_p),
    "markets_open": (c_void_p, c_void_p, c_size_t, c_void_p),
    "markets_reset": (c_bool, c_void_p, c_void_p, POINTER(Step)),
    "markets_step": (c_bool, c_void_p, POINTER(Step)),
}

_library = CDLL(LIBRARY)
_functions = {name: _library[f"bertrand_{name}"] for name in _SIGNATURES}
for _name, (_result, *_arguments) in _SIGNATURES.items():
    _functions[_name].restype = _result
    _functions[_name].argtypes = [*_arguments, POINTER(Error)]


def call(name: str, *arguments: Any) -> Any:
    error = Error()
    if result := _functions[name](*arguments, byref(error)):
        return result
    message = error.message.decode(errors="replace")
    raise (BadInput if error.kind == BadInput.exit_status else MarketError)(message)


def show_signals(markets: int, address: int) -> None:
    _library.bertrand_markets_show_signals(c_void_p(markets), c_void_p(address))


def run_signals(run: int, count: int) -> bytes:
    _library.bertrand_run_signals.restype = c_void_p
    return string_at(_library.bertrand_run_signals(c_void_p(run)), 8 * count) if count else b""


def free(kind: str, pointer: int) -> None:
    _library[f"bertrand_{kind}_free"](c_void_p(pointer))
