"""A YAML file as a tree of text, by the rules of the C reader.

No scalar is given a type here. PyYAML's own would read 007 as 7 and NO as False.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import yaml

from bertrand_seller.encoding import encoding_of
from bertrand_seller.errors import BadInput

SIZE_LIMIT_MIB = 64
DEPTH_LIMIT = 32
BLANKS = " \t\n\v\f\r\xa0\u200b\u202f\ufeff"


def fold(text: str) -> str:
    """For comparing keys and names in any letter case."""
    return "".join(letter.lower()[0] for letter in text)


@dataclass
class Node:
    kind: Literal["null", "scalar", "list", "map"]
    place: str
    text: str = ""
    items: list["Node"] = field(default_factory=list)
    entries: dict[str, tuple["Node", "Node"]] = field(default_factory=dict)  # by folded key
    is_quoted: bool = False

    def get(self, key: str) -> "Node | None":
        """None if the key is absent or null."""
        value = self.entries[key][1] if key in self.entries else None
        return value if value and value.kind != "null" else None

    def near(self, key: str) -> "Node":
        return self.get(key) or self

    def error(self, text: str) -> BadInput:
        return BadInput(f"{self.place}: {text}")


def _join_surrogates(match: re.Match[str]) -> str:
    if not match[1]:
        return match[0]
    high, low = int(match[1], 16) - 0xD800, int(match[2], 16) - 0xDC00
    return f"\\U{0x10000 + (high << 10 | low):08x}"


def _mend(text: str) -> str:
    """Takes out what editors, web pages and JSON writers leave in a file."""
    text = re.sub("\r\n?", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))
    text = re.sub("(?<![^\n :,-])\xa0+", lambda spaces: " " * len(spaces[0]), text)
    if text.lstrip(" \t\n").startswith("{"):
        pair = r"\\\\|\\u([dD][89abAB][0-9a-fA-F]{2})\\u([dD][c-fC-F][0-9a-fA-F]{2})"
        text = re.sub(pair, _join_surrogates, text)
    return text


def _scalar(event: yaml.ScalarEvent, place: str) -> Node:
    node = Node("scalar", place, event.value if event.style else event.value.strip(BLANKS))
    node.is_quoted = bool(event.style)
    if "\0" in node.text:
        raise node.error("text may not hold a NUL character")
    if not event.style and (not node.text or fold(event.value) in ("~", "null")):
        node.kind = "null"
    return node


def _as_map(node: Node) -> Node:
    for key, value in zip(node.items[::2], node.items[1::2], strict=True):
        if key.kind in ("list", "map"):
            raise key.error("a key must be plain text")
        if fold(key.text) in node.entries:
            raise key.error(f"duplicate key '{key.text}'; keep one of the two")
        node.entries[fold(key.text)] = key, value
    node.items = []
    return node


def _nodes(events: Iterator[yaml.Event], path: Path | str, depth: int) -> Iterator[Node]:
    """Those up to the end of the list or map that is being read."""
    for event in events:
        place = f"{path}:{event.start_mark.line + 1 if event.start_mark else 1}"
        if isinstance(event, yaml.CollectionEndEvent):
            return
        if isinstance(event, yaml.AliasEvent):
            raise BadInput(f"{place}: aliases are not supported")
        if isinstance(event, yaml.ScalarEvent):
            yield _scalar(event, place)
        elif isinstance(event, yaml.CollectionStartEvent):
            if depth > DEPTH_LIMIT:
                raise BadInput(f"{place}: nested deeper than the limit of {DEPTH_LIMIT} levels")
            items = list(_nodes(events, path, depth + 1))
            is_map = isinstance(event, yaml.MappingStartEvent)
            yield (
                _as_map(Node("map", place, items=items))
                if is_map
                else Node("list", place, "", items)
            )


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read((SIZE_LIMIT_MIB << 20) + 1)
        if len(content) > SIZE_LIMIT_MIB << 20:
            raise BadInput(f"{path}: the file is larger than the limit of {SIZE_LIMIT_MIB} MiB")
        return content.decode(encoding_of(content))
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}") from error
    except UnicodeDecodeError as error:
        where = f"byte {error.start + 1} is not valid {error.encoding}"
        raise BadInput(f"{path}: {where}; save the file as UTF-8 text") from error


def read_document(text: str, path: Path | str) -> Node:
    """`path` names the text in messages."""
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)  # libyaml itself, where PyYAML has it
    try:
        events = iter(yaml.parse(_mend(text), Loader=loader))
        documents = [node for node in _nodes(events, path, 1) if node.kind != "null"]
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise BadInput(f"{path}:{line}: not valid YAML: {error.problem}") from error
    except yaml.YAMLError as error:
        raise BadInput(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from error
    if len(documents) > 1:
        raise documents[1].error("a second document starts here; give only one")
    return documents[0] if documents else Node("null", str(path))
