"""A call's scenario and changes to it, as the text that the C side reads."""

import json
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

from bertrand_seller import BadInput, Demand
from bertrand_seller.loading import Maker

#: A file, or what one would hold.
Scenario = str | os.PathLike[str] | Mapping[str, Any]
#: A subclass of Seller, a name as for --policy, or a map as under the key `policy`.
Policy = Maker | str | Mapping[str, Any]
#: A subclass of Demand, or what the key `model` would hold.
Model = Callable[[], Demand] | str | Mapping[str, Any]
#: Keeps a class where a policy can be loaded from, and returns the value for the key `python`.
PolicySaver = Callable[[Maker, str], str]


def _label(make: Any) -> str:
    name = getattr(make, "__name__", None) or getattr(getattr(make, "func", 0), "__name__", "")
    return name if name.isidentifier() else "policy"


@dataclass
class Request:
    scenario: Scenario
    policies: Mapping[str, Policy] | None = None
    set: Mapping[str, Any] | None = None
    seed: int | str | None = None
    rounds: int | None = None
    model: Model | None = None

    def path(self) -> str:
        return "scenario" if isinstance(self.scenario, Mapping) else os.fspath(self.scenario)

    def content(self, keep: PolicySaver) -> bytes:
        if isinstance(self.scenario, Mapping):
            return to_text(self.scenario, keep).encode()
        try:
            return Path(self.scenario).read_bytes()
        except OSError as error:
            raise BadInput(f"cannot read {self.path()}: {error.strerror}") from None

    def settings(self, keep: PolicySaver) -> list[str]:
        """As for --set."""
        changes: dict[str, Any] = {} if self.model is None else {"model": self.model}
        changes |= {f"sellers.{name}.policy": each for name, each in (self.policies or {}).items()}
        changes |= self.set or {}
        short = {"seed": self.seed, "rounds": self.rounds}
        changes |= {key: value for key, value in short.items() if value is not None}
        return [f"{path}={to_text(value, keep, path)}" for path, value in changes.items()]


def _plain(value: Any, keep: PolicySaver, key: str) -> Any:
    if callable(value):
        target = keep(value, _label(value))
        return target if key.lower() == "python" else {"python": target}
    if isinstance(value, Mapping):
        return {str(name): _plain(each, keep, str(name)) for name, each in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, timedelta):
        return f"{value.total_seconds()}s"
    if hasattr(value, "tolist"):
        value = value.tolist()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Iterable):
        return [_plain(each, keep, key) for each in value]
    raise BadInput(f"{key}: a scenario cannot hold {value!r:.80}")


def to_text(value: Any, keep: PolicySaver, path: str = "") -> str:
    """JSON, which is YAML too. A plain word has no quotes, since results show it as written."""
    plain = _plain(value, keep, path.rpartition(".")[2])
    word = r"(?!(true|false|null)$)([a-z][\w.-]*|[0-9.]+[a-z]+)"
    is_word = isinstance(plain, str) and re.fullmatch(word, plain, re.IGNORECASE)
    return plain if is_word else json.dumps(plain, ensure_ascii=False)
