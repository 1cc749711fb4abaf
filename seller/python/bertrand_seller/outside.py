"""A policy that is not built in, as a file names it, by the rules of the C reader."""

from typing import Any

from bertrand_seller import values
from bertrand_seller.document import Node, fold

KINDS = ("python", "program", "plugin")


def _value(node: Node) -> Any:
    if node.kind == "map":
        return {key.text: _value(value) for key, value in node.entries.values()}
    if node.kind == "list":
        return [_value(item) for item in node.items]
    if node.kind == "null":
        return None
    if not node.is_quoted and fold(node.text) in ("true", "false"):
        return fold(node.text) == "true"
    try:
        number = values.number(node.text)
    except ValueError:
        return node.text
    if node.is_quoted:
        return node.text
    is_whole = not set(node.text) & set(".eE") and abs(number) <= 2**53
    return int(number) if is_whole else number


def _check_source(kind: str, node: Node) -> None:
    words = node.items if kind == "program" and node.kind != "scalar" else [node]
    if not words:
        raise node.error("program: expected a list such as [first, second]")
    if any(word.kind in ("list", "map") for word in words):
        raise node.error(f"{kind}: expected one value, not a list or a map")
    file, member = words[0].text, "given"
    if kind == "python" and not file.lower().endswith(".py"):
        file, member = file.rsplit(":", 1) if ":" in file else (file, "")
    if not file:
        raise node.error(f"{kind}: the file's name is empty")
    if not member:
        raise node.error(f"python: expected FILE.py:CLASS or MODULE:CLASS, not '{node.text}'")


def read_settings(node: Node) -> dict[str, Any] | None:
    """The policy's own settings, or None if the node names a built-in policy."""
    if node.kind == "scalar" and (":" in node.text or node.text.lower().endswith(".py")):
        _check_source("python", node)
        return {}
    if node.kind == "scalar":
        return {} if node.text.endswith(".so") else None
    named = [key for key in (*KINDS, "name") if node.get(key)]
    if not named or named == ["name"]:
        return None
    if len(named) > 1:
        raise node.error(f"policy: '{named[0]}' and '{named[1]}' each name a policy; keep one")
    _check_source(named[0], node.near(named[0]))
    if label := node.get("label"):
        try:
            values.name(label.text)
        except ValueError as error:
            raise label.error(f"label: {error}") from None
    return {
        key.text: _value(value)
        for name, (key, value) in node.entries.items()
        if name not in (named[0], "label", "sha256") and value.kind != "null"
    }
