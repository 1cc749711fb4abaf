"""The C structs through which the core library calls Python classes, for ctypes."""

from ctypes import (
    CFUNCTYPE,
    POINTER,
    Structure,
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
)
from typing import Any

POLICY_VERSION = 1
BATCH_START, BATCH_OBSERVE, BATCH_PRICE, BATCH_END = range(4)


def fields(**types: Any) -> list[tuple[str, Any]]:
    return list(types.items())


class Error(Structure):
    _fields_ = fields(kind=c_int, message=c_char * 4096, is_interruption=c_bool)


class Seat(Structure):
    _fields_ = fields(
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
    _fields_ = fields(
        round=c_int64,
        prices=POINTER(c_double),
        demand=c_double,
        views=c_uint64 * 2,
        signals=POINTER(c_double),
    )


class Context(Structure):
    _fields_ = fields(round=c_int64, views=c_uint64 * 2, signals=POINTER(c_double))


class BatchCall(Structure):
    _fields_ = fields(
        source=c_char_p,
        start_event=c_char_p,
        runs=c_size_t,
        seeds=POINTER(c_uint64),
        round=c_int64,
        prices=POINTER(c_double),
        demands=POINTER(c_double),
        signals=POINTER(c_double),
        answers=POINTER(c_double),
        is_misshapen=c_bool,
    )


Create = CFUNCTYPE(c_void_p, POINTER(Seat))
Observe = CFUNCTYPE(None, c_void_p, POINTER(Observation))
Price = CFUNCTYPE(c_double, c_void_p, POINTER(Context))
Destroy = CFUNCTYPE(None, c_void_p)
Print = CFUNCTYPE(None, POINTER(c_char), c_size_t)
AskModel = CFUNCTYPE(c_void_p, c_void_p, c_char_p)
AskBatch = CFUNCTYPE(c_void_p, POINTER(BatchCall), c_int)
IsInterrupted = CFUNCTYPE(c_bool, c_bool)


class PolicyTable(Structure):
    _fields_ = fields(
        version=c_uint32,
        settings=c_void_p,
        create=Create,
        observe=Observe,
        price=Price,
        destroy=Destroy,
    )


class Host(Structure):
    _fields_ = fields(print=Print, is_interrupted=IsInterrupted, python=POINTER(PolicyTable))
