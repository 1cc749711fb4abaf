"""Reads a seller's file by the C reader's own key tables, which keys.json is made from."""

import json
from collections.abc import Callable
from contextlib import suppress
from importlib import resources
from typing import Any

from bertrand_seller import outside, values
from bertrand_seller.document import Node, fold

Key = dict[str, Any]
Table = dict[str, Key]

SELLER_FILE: Table = json.loads((resources.files("bertrand_seller") / "keys.json").read_bytes())


def _number(key: Key, text: str) -> float:
    value = values.number(text)
    if value < key["low"] or (key.get("above_low") and value == key["low"]):
        bound = "above" if key.get("above_low") else "at least"
        raise ValueError(f"must be {bound} {key['low']:.15g}, not {text}")
    if value > key["high"]:
        raise ValueError(f"{text} is past the limit of {key['high']:.15g}")
    return value


def _count(key: Key, text: str) -> int:
    value = _number(key, text)
    if not value.is_integer():
        raise ValueError(f"{text} is not a whole number")
    return int(value)


def _duration(key: Key, text: str) -> float:
    value = values.seconds(text)
    if value == 0 and key.get("above_low"):
        raise ValueError("must be longer than zero")
    return value


def _tick(key: Key, text: str) -> float:
    top, slash, bottom = text.partition("/")
    parts = values.number(top), values.number(bottom) if slash else 1
    if not parts[1] or not 1e-12 <= parts[0] / parts[1] <= 1e12:
        raise ValueError(f"must be from 1e-12 to 1e12, such as 0.01 or 1/6, not {text}")
    return parts[0] / parts[1]


def _inertia(key: Key, text: str) -> float | str:
    if fold(text) == "auto":
        return "auto"
    with suppress(ValueError):
        if 0 <= (value := values.number(text)) < 1:
            return value
    raise ValueError(
        "it is the chance of holding the last price, so it must be at least 0 and below 1, "
        f"or auto; not {text}"
    )


_SCALARS: dict[str, Callable[[Key, str], Any]] = {
    "number": _number,
    "count": _count,
    "duration": _duration,
    "tick": _tick,
    "inertia": _inertia,
    "seed": lambda _, text: values.seed(text),
    "text": lambda _, text: text,
    "name": lambda _, text: values.name(text),
    "curve": lambda _, text: values.curve_key(text),
    "choice": lambda key, text: values.choice(text, key["choices"], "value"),
}


def _scalar(kind: str, name: str, key: Key, node: Node) -> Any:
    if node.kind in ("list", "map"):
        raise node.error(f"{name}: expected one value, not a list or a map")
    try:
        return _SCALARS[kind](key, node.text)
    except ValueError as error:
        raise node.error(f"{name}: {error}") from None


def _numbers(name: str, key: Key, node: Node) -> list[float]:
    items = node.items if node.kind == "list" else [node]
    return [_scalar("number", name, key, item) for item in items]


def _range(name: str, key: Key, node: Node) -> list[float]:
    if len(node.items) != 2:
        raise node.error(f"{name}: expected a range of two numbers, [low, high]")
    low, high = _numbers(name, key, node)
    if low > high:
        raise node.error(f"{name}: the range [{low:.15g}, {high:.15g}] is reversed")
    return [low, high]


def _rival_grid(name: str, key: Key, node: Node) -> list[float] | dict[str, list[float]]:
    if node.kind != "map":
        return _range(name, key, node)
    return {rival.text: _range(name, key, span) for rival, span in node.entries.values()}


def _signals(name: str, key: Key, node: Node) -> dict[str, list[float]]:
    if node.kind != "map":
        return {_scalar("name", name, key, item): [] for item in node.items or [node]}
    return {signal.text: _numbers(name, key, levels) for signal, levels in node.entries.values()}


def _texts(name: str, key: Key, node: Node) -> list[str]:
    if not node.items:
        raise node.error(f"{name}: expected a list such as [first, second]")
    return [_scalar("text", name, key, item) for item in node.items]


def _policy(name: str, key: Key, node: Node) -> dict[str, Any]:
    if node.kind == "list":
        raise node.error("policy: expected a name, or a map with a 'name'")
    if (own := outside.read_settings(node)) is not None:
        return {"settings": own}
    named = node.get("name") if node.kind == "map" else node
    try:
        policy = values.choice(named.text if named else key["default"], key["policies"], "policy")
    except ValueError as error:
        raise (named or node).error(str(error)) from None
    table = {"name": {"type": "text"}, **key["policies"][policy]}
    settings = node if node.kind == "map" else Node("map", node.place)
    return read_table(table, settings, f"the policy {policy}") | {"name": policy}


def _knowledge(name: str, key: Key, node: Node) -> dict[str, Any] | None:
    """None for `knows: nothing`."""
    if node.kind == "scalar" and fold(node.text) == "nothing":
        return None
    return read_table(key["keys"], node, f"'{name}'")


_COMPOUNDS: dict[str, Callable[[str, Key, Node], Any]] = {
    "numbers": _numbers,
    "initial": _numbers,
    "range": _range,
    "rival_grid": _rival_grid,
    "signals": _signals,
    "table": lambda name, key, node: node.text,
    "texts": _texts,
    "policy": _policy,
    "knows": _knowledge,
    "section": lambda name, key, node: read_table(key["keys"], node, f"'{name}'"),
}


def _default(key: Key, place: str) -> Node | None:
    if key["type"] in ("section", "knows", "policy"):
        return Node("map", place)
    return Node("scalar", place, key["default"]) if "default" in key else None


def read_table(table: Table, node: Node, what: str) -> dict[str, Any]:
    """Keys that are absent and have no default are left out."""
    if node.kind != "map":
        raise node.error(f"{what} must be a map of keys to values")
    for name, (given, _) in node.entries.items():
        if name not in table:
            raise given.error(
                f"unknown key '{given.text}' in {what}{values.suggestion(name, table)}"
            )
    missing = [f"'{name}'" for name in table if table[name].get("required") and not node.get(name)]
    if missing:
        raise node.error(f"{what} needs the key {', and '.join(missing)}")
    result: dict[str, Any] = {}
    for name, key in table.items():
        if key["type"] == "policy":
            has_box = "beta" in (result["knows"] or {})
            key = key | {"default": key["with_box" if has_box else "without_box"]}
        value = node.get(name) or _default(key, node.place)
        if value and key["type"] in _SCALARS:
            result[name] = _scalar(key["type"], name, key, value)
        elif value:
            result[name] = _COMPOUNDS[key["type"]](name, key, value)
    return result
