"""Finds the class, or the competition's bot, that the key `python` names."""

import importlib
import linecache
import os
import pickle
import re
import sys
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from bertrand_seller import editions, generators
from bertrand_seller.demand import Demand
from bertrand_seller.encoding import encoding_of
from bertrand_seller.errors import BadInput
from bertrand_seller.profile import Profile
from bertrand_seller.seller import Seller

Maker = Callable[[Profile], Seller]

_state = threading.local()
_bot_folders: set[Path] = set()


def is_under_way() -> bool:
    """A file that ends in run(Mine) is a policy too, and that call then does nothing."""
    return getattr(_state, "is_loading", False)


def _source(path: Path) -> bytes:
    """As Python can read it. An editor may have saved it in another encoding, and not said so."""
    content = path.read_bytes()
    if re.match(rb"(.*\n)?[ \t]*#.*coding[:=] *(?!utf-?8)[-\w.]+", content, re.IGNORECASE):
        return content
    return content.decode(encoding_of(content), "replace").encode()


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
    exec(compile(_source(path), path, "exec", dont_inherit=True), vars(module))
    return module


def may_define_bot(path: Path) -> bool:
    return bool(
        re.search(rb"\bdef +p\b|^p *[:=]|\bimport\b.*(\bp\b|\*)|^ +p,", _source(path), re.MULTILINE)
    )


def _forget_helpers() -> None:
    """So that a bot meets no other's module of the same name, nor what an earlier run left."""
    for name, module in list(sys.modules.items()) if _bot_folders else []:
        file = getattr(module, "__dict__", {}).get("__file__")
        depth = name.count(".") + (str(file).endswith("__init__.py"))
        is_own = name == "__main__" or name.startswith(("bertrand", "_policy_"))
        if file and not is_own and set(Path(file).parents[depth : depth + 1]) & _bot_folders:
            del sys.modules[name]
    sys.path[:] = [entry for entry in sys.path if Path(entry) not in _bot_folders]


def execute_bot(path: Path, seed: int) -> ModuleType:
    """From within its folder, and with the global generators seeded."""
    importlib.import_module("numpy")
    _forget_helpers()
    if str(path.parent) not in sys.path:
        _bot_folders.add(path.parent)
    generators.seed_globals(seed)
    before = os.getcwd()
    os.chdir(path.parent)
    try:
        return _execute(path)
    finally:
        os.chdir(before)


def file_of(target: str) -> Path | None:
    """The source file that it names, if it does."""
    place = _split(target)[0]
    return Path(place) if place.startswith("/") and not place.endswith(".pickle") else None


def is_bot(target: str) -> bool:
    path, name = file_of(target), _split(target)[1]
    if not path:
        return False
    is_class_file = re.search(rb"^(from|import) bertrand", _source(path), re.MULTILINE)
    return name == "p" or (not name and not is_class_file and may_define_bot(path))


def _bot_or_class(path: Path, seed: int) -> Any:
    from bertrand_seller.challenge import ChallengeSeller  # here, since it needs NumPy

    module = execute_bot(path, seed)
    if not callable(bot := getattr(module, "p", None)):
        return _member(module, str(path), "")
    return partial(ChallengeSeller, bot, editions.edition_of(bot), path.parent)


def _unpickle(path: Path) -> Any:
    """As the package bertrand keeps a class that has no file: its source, and then itself."""
    with path.open("rb") as file:
        linecache.cache.update(pickle.load(file))
        return pickle.load(file)


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("bertrand_seller.")


def _member(module: ModuleType, place: str, name: str, base: type = Seller) -> Any:
    sellers = {
        key: value
        for key, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, base) and not _is_ours(value)
    }
    own = [value for value in sellers.values() if value.__module__ == module.__name__]
    if name and hasattr(module, name):
        return getattr(module, name)
    if name:
        from bertrand_seller import values  # here, since it is slow to import

        hint = values.suggestion(name, sellers) if sellers else ""
        raise BadInput(f"{place} has no class '{name}'{hint}")
    if not own and base is Seller:
        raise BadInput(f"{place} defines 0 subclasses of Seller, and no competition's function p")
    if len(own) != 1:
        raise BadInput(
            f"{place} defines {len(own)} subclasses of {base.__name__}; name one as FILE:CLASS"
        )
    return own[0]


def _split(target: str) -> list[str]:
    return [target, ""] if target.lower().endswith(".py") else target.rsplit(":", 1)


def load_demand(target: str) -> Any:
    """As load, for a subclass of Demand."""
    place, name = _split(target)
    if place.endswith(".pickle"):
        return _unpickle(Path(place))
    module = _execute(Path(place)) if place.startswith("/") else importlib.import_module(place)
    return _member(module, place, name, Demand)


def neighbours_of(target: str) -> list[str]:
    """The files, beside a loaded target's own, of the modules that it imports by name."""
    place = _split(target)[0]
    own = place if place.endswith(".py") else getattr(sys.modules.get(place), "__file__", None)
    found = [Path(own)] if own else []
    for file in found:
        names = re.findall(
            rb"\w+", b" ".join(re.findall(rb"(?m)^\s*(?:from|import) .*", _source(file)))
        )
        for name in sorted({each.decode() for each in names} - {"bertrand", "bertrand_seller"}):
            package = sorted((file.parent / name).glob("**/*.py")) if name in sys.modules else []
            nearby = [file.parent / f"{name}.py", *package]
            if "site-packages" not in file.parts:
                found += [each for each in nearby if each.is_file() and each not in found]
    return [str(each) for each in found if str(each) != place]


def load(target: str, seed: int) -> Maker:
    """`target` is FILE, FILE:CLASS or MODULE:CLASS, and a file's path starts at the root."""
    place, name = _split(target)
    _state.is_loading = True
    try:
        if not place.startswith("/"):
            make = _member(importlib.import_module(place), place, name)
        elif place.endswith(".pickle"):
            make = _unpickle(Path(place))
        elif is_bot(target):
            make = _bot_or_class(Path(place), seed)
        else:
            make = _member(_execute(Path(place)), place, name)
    finally:
        _state.is_loading = False
    if not callable(make):
        raise BadInput(f"'{name}' in {place} is not a class")
    maker: Maker = make
    return maker
