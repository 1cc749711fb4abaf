"""Python's and NumPy's global random generators, from which bots draw."""

import random
import sys
from typing import Any

_owner: "Generators | None" = None


def seed_globals(seed: int) -> None:
    """NumPy's is only seeded once it has been imported, which takes a tenth of a second."""
    random.seed(seed)
    if "numpy" in sys.modules:
        sys.modules["numpy"].random.seed(
            [seed >> shift & 0xFFFFFFFF for shift in range(0, 128, 32)]
        )


class Generators:
    """One bot's turn at them. Where several bots share a process, each has states of its own."""

    def __init__(self) -> None:
        self._states: tuple[Any, Any] | None = None

    def take(self) -> None:
        global _owner  # noqa: PLW0603
        if _owner is self:
            return
        release()
        if self._states:
            random.setstate(self._states[0])
            sys.modules["numpy"].random.set_state(self._states[1])
        _owner = self


def release() -> None:
    """Keeps the present owner's states for its next turn."""
    global _owner  # noqa: PLW0603
    if _owner:
        _owner._states = random.getstate(), sys.modules["numpy"].random.get_state()
    _owner = None
