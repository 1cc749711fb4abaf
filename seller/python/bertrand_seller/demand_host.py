"""Serves a subclass of Demand to the market, which asks in lines. market/core/external/python.c
describes them. As a program it serves one instance at a time."""

import binascii
import ctypes
import json
import math
import os
import struct
import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bertrand_seller import guest, host, loading
from bertrand_seller.demand import Demand
from bertrand_seller.errors import MarketError

Floats = NDArray[np.float64]
Json = dict[str, Any]
Loader = Callable[[str], Callable[[], Any]]

_SHOWN = ("public", "private", "hidden")
_TRIAL_ROUNDS = 3
_ANY_MEMORY = ctypes.c_char * (1 << 30)


def _numbers(value: Any, what: str, *shapes: tuple[int, ...]) -> Floats:
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind not in "fiub":
        raise MarketError(f"{what} is {value!r:.80}, which is not an array of real numbers")
    if array.shape not in shapes:
        wanted = " or ".join(str(shape) if shape else "one number" for shape in shapes)
        raise MarketError(f"{what} has the shape {array.shape}, and should have {wanted}")
    return array.astype(np.float64, copy=False)


def _packed(value: Any, kind: str, name: str, shape: tuple[int, ...]) -> bytes:
    if not shape and isinstance(value, float):
        return struct.pack("d", value)
    return _numbers(value, f"{kind} '{name}'", shape).tobytes()


def _names(model: Demand, kind: str) -> list[str]:
    """Also for ("reference"), whose comma is so easily left out."""
    names = getattr(model, kind)
    return [names] if isinstance(names, str) else list(names)


def _overrides(model: Demand, method: str) -> bool:
    return getattr(getattr(model, method), "__func__", None) is not getattr(Demand, method)


class Instance:
    """Each method but the first answers the verb of its name."""

    def __init__(self, make: Callable[[], Any], market: Json) -> None:
        self.model = model = make()
        if not isinstance(model, Demand):
            raise MarketError("it must be a subclass of bertrand.Demand")
        sellers = market["sellers"]
        model.settings, model.rounds = market["settings"], market["rounds"]
        model.sellers = tuple(seller["name"] for seller in sellers)
        model.costs = np.array([seller["cost"] for seller in sellers])
        model.ranges = np.array([seller["price"] for seller in sellers])
        model._seed = int(market["seed"])
        self.count = len(sellers)
        self.covariates = list(market["covariates"])
        model.signals = market["covariates"]
        self._shapes: dict[bool, dict[str, tuple[int, ...]]] = {False: {}, True: {}}
        for each in market["declares"].get("signals", ()):
            shape = (self.count,) if each.get("by_seller") else ()
            self._shapes[each["kind"] == "figure"][each["name"]] = shape
        model.start()

    def attribute(self, name: str) -> Any:
        if not hasattr(self.model, name):
            raise MarketError(f"it names the signal '{name}', but has set no such attribute")
        return getattr(self.model, name)

    def figures(self, prices: Floats, demands: Floats) -> Mapping[str, Any]:
        figures = self.model.after(prices, demands)
        if figures is not None and not isinstance(figures, Mapping):
            raise MarketError(f"its 'after' returned {figures!r:.80}; expected a dict, or None")
        return figures or {}

    def before(self, round: int, values: Floats) -> bytes:
        self.model.before(round)
        shapes = self._shapes[False].items()
        return b"".join(
            [_packed(self.attribute(name), "its", name, shape) for name, shape in shapes]
        )

    def mean(self, round: int, values: Floats) -> bytes:
        prices = values.reshape(-1, self.count)
        return _numbers(self.model.mean(prices), "its 'mean'", prices.shape).tobytes()

    def draw(self, round: int, values: Floats) -> bytes:
        demands = self.model.draw(values[: self.count], values[self.count :])
        return _numbers(demands, "its 'draw'", (self.count,)).tobytes()

    def after(self, round: int, values: Floats) -> bytes:
        figures = self.figures(values[: self.count], values[self.count :])
        shapes = self._shapes[True]
        for name in figures.keys() - shapes.keys():
            raise MarketError(
                f"its 'after' returned '{name}', which its first rounds did not; "
                f'name it in the class, as in figures = ("{name}",)'
            )
        return b"".join(
            [
                struct.pack("d", math.nan) * math.prod(shape)
                if figures.get(name) is None
                else _packed(figures[name], "its figure", name, shape)
                for name, shape in shapes.items()
            ]
        )


def _find_signals(instance: Instance) -> list[Json]:
    """Plays a few rounds, since only their values tell the signals' shapes and the figures."""
    model, either = instance.model, ((), (instance.count,))
    found: dict[tuple[str, str], bool] = {}
    for round in range(min(_TRIAL_ROUNDS, model.rounds + 1)):
        model.before(round)
        for kind in _SHOWN:
            for name in _names(model, kind):
                shapes = either[1:] if kind == "private" else either
                found[name, kind] = (
                    _numbers(instance.attribute(name), f"its '{name}'", *shapes).ndim == 1
                )
        prices = model.ranges.mean(axis=1)
        demands = np.frombuffer(instance.mean(round, prices.copy())).copy()
        for name, value in instance.figures(prices, demands).items():
            is_by_seller = value is not None and _numbers(value, f"its '{name}'", *either).ndim == 1
            found[str(name), "figure"] = found.get((name, "figure")) or is_by_seller
    for name in _names(model, "figures"):
        found.setdefault((name, "figure"), False)
    return [{"name": name, "kind": kind, "by_seller": by} for (name, kind), by in found.items()]


def _declare(instance: Instance, source: str) -> Json:
    model, signals = instance.model, _find_signals(instance)
    return {
        "has_state": bool(signals) or _overrides(model, "before") or _overrides(model, "after"),
        "draws": _overrides(model, "draw"),
        "uses_seed": "rng" in vars(model),
        "signals": signals,
        "files": loading.neighbours_of(source) or None,
    }


class Server:
    """Holds one instance, from `declare` or `start` until `end`."""

    def __init__(self, load: Loader) -> None:
        self._load = load
        self._instance: Any = None

    @property
    def model(self) -> Demand | None:
        return self._instance.model if self._instance else None

    def answer(self, question: bytes) -> bytes:
        verb, round, argument = question.split(b" ", 2)
        if verb == b"end":
            self._instance = None
            return b"="
        if verb in (b"declare", b"start"):
            market = json.loads(argument)
            self._instance = Instance(self._load(market["source"]), market)
            found = _declare(self._instance, market["source"]) if verb == b"declare" else {}
            return json.dumps(found).encode()
        if not argument.startswith(b"@"):
            return b"=" + binascii.b2a_hex(self._call(verb, round, binascii.a2b_hex(argument)))
        address, count = map(int, argument[1:].split())
        memory = _ANY_MEMORY.from_address(address)
        memory.raw = self._call(verb, round, memory[: 8 * count])
        return b"="

    def _call(self, verb: bytes, round: bytes, numbers: Any) -> bytes:
        instance, values = self._instance, np.frombuffer(bytearray(numbers))
        if count := len(instance.covariates):
            covariates, values = values[:count].tolist(), values[count:]
            instance.model.signals = dict(zip(instance.covariates, covariates, strict=True))
        answer: bytes = getattr(instance, verb.decode())(int(round), values)
        return answer


def _serve() -> int:
    questions, answers = host.take_streams()
    server = Server(loading.load_demand)
    for question in questions:
        try:
            answer = server.answer(question.rstrip("\n").encode())
        except BaseException as error:
            sys.stdout.flush()
            answer = json.dumps({"error": guest.shortened(guest.describe(error))}).encode()
        os.write(answers, answer + b"\n")
    return 0


if __name__ == "__main__":
    host.trace_faults()
    sys.exit(_serve())
