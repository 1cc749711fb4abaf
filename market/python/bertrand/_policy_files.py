"""Keeps classes as files, so that other processes can play them, even those of a notebook."""

import hashlib
import io
import linecache
import marshal
import pickle
import pickletools
import re
import sys
from pathlib import Path
from types import CodeType
from typing import Any

import cloudpickle

from bertrand_seller import BadInput
from bertrand_seller.loading import Maker


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Keeps where code came from, which cloudpickle drops, so that tracebacks show their lines."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.cells: dict[str, Any] = {}  # a notebook's, as linecache holds them

    def reducer_override(self, value: Any) -> Any:
        if not isinstance(value, CodeType):
            return super().reducer_override(value)
        entry = linecache.cache.get(value.co_filename, ())
        if entry[1:2] == (None,):
            self.cells[value.co_filename] = entry
        return marshal.loads, (marshal.dumps(value),)


def _fingerprint(make: Maker, cells: dict[str, Any]) -> str:
    """The same for the same code in a new session, where cells and classes have other ids."""
    digest = hashlib.sha256()
    for operation, value, _ in pickletools.genops(cloudpickle.dumps(make)):
        is_id = isinstance(value, str) and (value in cells or re.fullmatch("[0-9a-f]{32}", value))
        if not is_id and operation.name != "FRAME":
            digest.update(repr((operation.name, value)).encode())
    # A class that can be imported is pickled as its name alone.
    for each in getattr(make, "__mro__", [make]):
        home = getattr(each, "__module__", "__main__")
        file = getattr(sys.modules.get(home), "__file__", None)
        if file and home.partition(".")[0] not in ("__main__", "abc", "bertrand_seller"):
            digest.update(Path(file).read_bytes())
    return digest.hexdigest()[:12]


class PolicyFiles:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def keep(self, make: Maker, label: str) -> str:
        """An unchanged class finds its old file, so that an interrupted sweep goes on."""
        pickled = io.BytesIO()
        pickler = _Pickler(pickled)
        try:
            pickler.dump(make)
        except (pickle.PicklingError, TypeError) as error:
            raise BadInput(f"the class {label} cannot go to another process: {error}") from error
        fingerprint = _fingerprint(make, pickler.cells)
        path = self._folder.absolute() / f"{label}-{fingerprint}.pickle"
        if not path.exists():
            self._folder.mkdir(parents=True, exist_ok=True)
            draft = path.with_suffix(".part")
            draft.write_bytes(
                pickle.dumps(pickler.cells) + pickled.getvalue() + fingerprint.encode()
            )
            draft.rename(path)
        return f"{path}:{label}"
