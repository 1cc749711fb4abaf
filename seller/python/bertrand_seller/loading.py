"""Finds the class that `policy: {python: ...}` names."""

import importlib
import linecache
import pickle
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from bertrand_seller import values
from bertrand_seller.errors import BadInput
from bertrand_seller.profile import Profile
from bertrand_seller.seller import Seller

Maker = Callable[[Profile], Seller]

_state = threading.local()


def is_under_way() -> bool:
    """A file that ends in run(Mine) is a policy too, and that call then does nothing."""
    return getattr(_state, "is_loading", False)


def _execute(path: Path) -> ModuleType:
    """Anew each time, so that no run sees what another left in the file's variables."""
    root, parts = path.parent, [f"_policy_{path.stem}"]
    while (root / "__init__.py").is_file() and root != root.parent:
        root, parts = root.parent, [root.name, *parts]
    if str(root) not in sys.path:
        sys.path.insert(0, str(root))
    module = sys.modules[".".join(parts)] = ModuleType(".".join(parts))
    module.__file__ = str(path)
    module.__package__ = ".".join(parts[:-1])
    exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
    return module


def _unpickle(path: Path) -> Any:
    """As the package bertrand keeps a class that has no file: its source, and then itself."""
    with path.open("rb") as file:
        linecache.cache.update(pickle.load(file))
        return pickle.load(file)


def _member(module: ModuleType, place: str, name: str) -> Any:
    sellers = {
        key: value
        for key, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, Seller) and value is not Seller
    }
    own = [value for value in sellers.values() if value.__module__ == module.__name__]
    if name and hasattr(module, name):
        return getattr(module, name)
    if name:
        hint = values.suggestion(name, sellers) if sellers else ""
        raise BadInput(f"{place} has no class '{name}'{hint}")
    if len(own) != 1:
        raise BadInput(f"{place} defines {len(own)} subclasses of Seller; name one as FILE:CLASS")
    return own[0]


def load(target: str) -> Maker:
    """`target` is FILE, FILE:CLASS or MODULE:CLASS, and a file's path starts at the root."""
    place, name = (target, "") if target.endswith(".py") else target.rsplit(":", 1)
    _state.is_loading = True
    try:
        if not place.startswith("/"):
            make = _member(importlib.import_module(place), place, name)
        elif place.endswith(".pickle"):
            make = _unpickle(Path(place))
        else:
            make = _member(_execute(Path(place)), place, name)
    finally:
        _state.is_loading = False
    if not callable(make):
        raise BadInput(f"'{name}' in {place} is not a class")
    maker: Maker = make
    return maker
