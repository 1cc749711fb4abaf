"""What a seller needs of its process, so that signals, forks and closed streams do no harm."""

import os
import signal
import sys
import threading
from types import FrameType


def fill_standard_descriptors() -> None:
    """A closed one would be reused for a socket, and then written to."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


def is_imported_by_a_worker() -> bool:
    """multiprocessing's spawn and forkserver run the main script again in each worker."""
    frame: FrameType | None = sys._getframe()
    while frame:
        if frame.f_code.co_name == "<module>" and frame.f_globals.get("__name__") == "__mp_main__":
            return True
        frame = frame.f_back
    return False


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt


def interrupt_on_sigterm() -> None:
    """In this process alone: a forked worker must die of the SIGTERM that its pool sends."""
    if threading.current_thread() is not threading.main_thread():
        return
    if signal.signal(signal.SIGTERM, _interrupt) is _interrupt or sys.platform == "win32":
        return
    forking = threading.local()

    # The signal is held over the fork, since a child forgets one that comes before it is ready.
    def hold() -> None:
        forking.mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])

    def release() -> None:
        signal.pthread_sigmask(signal.SIG_SETMASK, forking.mask)

    def reset() -> None:
        if signal.getsignal(signal.SIGTERM) is _interrupt:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
        release()

    os.register_at_fork(before=hold, after_in_parent=release, after_in_child=reset)
