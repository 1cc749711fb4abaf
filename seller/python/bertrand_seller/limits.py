"""What a contest allows an entry, as far as Python must see to it."""

import ctypes
import errno
import math
import os
import signal
import struct
import threading
from collections.abc import Callable
from time import monotonic
from types import FrameType
from typing import Any

# By machine: its name to seccomp, the numbers of clone and clone3, and those of the calls that are
# refused: fork, vfork, and the two that get memory which no limit counts.
_CALLS = {
    "x86_64": (0xC000003E, 56, 435, (57, 58, 319, 29)),
    "aarch64": (0xC00000B7, 220, 435, (279, 194)),
}
_LOAD, _IF_EQUAL, _IF_AT_LEAST, _IF_HAS, _RETURN = 0x20, 0x15, 0x35, 0x45, 0x06
_ALLOW, _FAIL = 0x7FFF0000, 0x50000
_CLONE_THREAD, _X32_CALLS = 0x10000, 0x40000000
_NO_NEW_PRIVILEGES, _SET_SECCOMP, _FILTER = 38, 22, 2


class Late(BaseException):
    """No Exception, so that a bot's own handlers let it through."""


class Timer:
    """Breaks into a call that takes too long. The alarm is set anew only when it rings."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._deadline = math.inf
        self.is_late = False
        signal.signal(signal.SIGALRM, self._ring)
        signal.setitimer(signal.ITIMER_REAL, seconds)

    def _ring(self, number: int, frame: FrameType | None) -> None:
        left = self._deadline - monotonic()
        signal.setitimer(
            signal.ITIMER_REAL, left + 1e-4 if 0 < left < self._seconds else self._seconds
        )
        if left <= 0:
            self._deadline, self.is_late = math.inf, True
            raise Late

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        self._deadline, self.is_late = monotonic() + self._seconds, False
        try:
            result = function(*arguments)
        finally:
            self._deadline = math.inf
        if self.is_late:
            raise Late
        return result


def shrink_thread_stacks() -> None:
    """The limit on memory counts a thread's whole stack, which is 8 MB even while it is idle."""
    threading.stack_size(1 << 20)


def forbid_processes() -> None:
    """For good, by a seccomp filter, which binds root too. Threads stay allowed."""
    if os.uname().machine not in _CALLS:
        return
    machine, clone, clone3, refused = _CALLS[os.uname().machine]
    refuse = (_RETURN, 0, 0, _FAIL | errno.EPERM)
    steps = [(_LOAD, 0, 0, 4), (_IF_EQUAL, 1, 0, machine), refuse]
    steps += [(_LOAD, 0, 0, 0), (_IF_AT_LEAST, 0, 1, _X32_CALLS), refuse]
    for call in refused:
        steps += [(_IF_EQUAL, 0, 1, call), refuse]
    # A filter cannot see clone3's flags, and the C library falls back on clone if it is missing.
    steps += [(_IF_EQUAL, 0, 1, clone3), (_RETURN, 0, 0, _FAIL | errno.ENOSYS)]
    steps += [(_IF_EQUAL, 0, 3, clone), (_LOAD, 0, 0, 16), (_IF_HAS, 1, 0, _CLONE_THREAD), refuse]
    steps += [(_RETURN, 0, 0, _ALLOW)]
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    program = struct.pack("HP", len(steps), ctypes.addressof(code))
    prctl = ctypes.CDLL(None).prctl
    prctl(_NO_NEW_PRIVILEGES, *map(ctypes.c_ulong, (1, 0, 0, 0)))
    prctl(_SET_SECCOMP, ctypes.c_ulong(_FILTER), program)
