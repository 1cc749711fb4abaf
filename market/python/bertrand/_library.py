"""The core library's structs and functions, as market/library/library.h declares them."""

from ctypes import (
    CDLL,
    POINTER,
    Structure,
    byref,
    c_bool,
    c_char_p,
    c_int64,
    c_size_t,
    c_void_p,
    string_at,
)
from typing import Any

import numpy as np

from bertrand._programs import LIBRARY
from bertrand_seller import BadInput, MarketError
from bertrand_seller.abi import AskModel, Error, Host, fields


class Progress(Structure):
    _fields_ = fields(rows=c_void_p, row_count=c_size_t, is_over=c_bool)


class Step(Structure):
    _fields_ = fields(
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


def show(what: str, markets: int, address: int) -> None:
    """Gives the array for the signals or the regrets."""
    _library[f"bertrand_markets_show_{what}"](c_void_p(markets), c_void_p(address))


def run_signals(run: int, count: int) -> bytes:
    _library.bertrand_run_signals.restype = c_void_p
    return string_at(_library.bertrand_run_signals(c_void_p(run)), 8 * count) if count else b""


def free(kind: str, pointer: int) -> None:
    _library[f"bertrand_{kind}_free"](c_void_p(pointer))
