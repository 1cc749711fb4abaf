"""Python's and NumPy's global random generators, from which bots draw."""

import random
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_lock = threading.RLock()


def seed_globals(seed: int) -> None:
    """NumPy's is only seeded once it has been imported, which takes a tenth of a second."""
    random.seed(seed)
    if "numpy" in sys.modules:
        sys.modules["numpy"].random.seed(
            [seed >> shift & 0xFFFFFFFF for shift in range(0, 128, 32)]
        )


def states() -> list[Any]:
    """In a form that compares. NumPy's is left out until it has been imported."""
    found: list[Any] = [random.getstate()]
    if "numpy.random" in sys.modules:
        name, key, *rest = sys.modules["numpy.random"].get_state()
        found.append((name, key.tolist(), *rest))
    return found


def _restore(saved: list[Any]) -> None:
    random.setstate(saved[0])
    if saved[1:]:
        sys.modules["numpy.random"].set_state(saved[1])


class Generators:
    """One bot's own states of them, in a process that is not the bot's alone."""

    def __init__(self) -> None:
        self._states = states()

    @contextmanager
    def in_place(self) -> Iterator[None]:
        """Bots in several threads take turns."""
        with _lock:
            callers = states()
            _restore(self._states)
            try:
                yield
            finally:
                self._states = states()
                _restore(callers)
