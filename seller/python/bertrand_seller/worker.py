"""Plays a sweep's batches through the core library, with the classes in this process.

python -m bertrand_seller.worker LIBRARY FILE is started by market/studies/sweep/python_worker.c.
"""

import ctypes
import json
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bertrand_seller import abi, generators, guest, host, loading
from bertrand_seller.bridge import Bridge
from bertrand_seller.signals import Caller

if TYPE_CHECKING:
    from bertrand_seller.batch_host import Batch


class Worker(Bridge):
    """Each class must play as if it had the process to itself. Where two could tell that they share
    it, the batch is declined, and the market gives each a process."""

    def __init__(self, answers: int) -> None:
        super().__init__()
        self._answers = answers
        self._batches: dict[int, Batch] = {}
        self._folders: dict[str, Path] = {}  # by the name of a module that lies there
        self._loaded: set[str] = set()
        self._untouched: list[Any] = []  # the global generators, while they are shared
        self.ask_batch = abi.AskBatch(self._ask_batch)

    def _decline(self) -> None:
        os.write(self._answers, b"declined\n")
        os._exit(0)

    def _claim_modules(self, source: str) -> None:
        file = loading.file_of(source)
        if not file or source in self._loaded:
            return
        self._loaded.add(source)
        for module in [*file.parent.glob("*.py"), *file.parent.glob("*/__init__.py")]:
            name = module.relative_to(file.parent).parts[0].removesuffix(".py")
            if self._folders.setdefault(name, file.parent) != file.parent:
                self._decline()

    def _check_generators(self) -> None:
        if self._untouched and self._untouched != generators.states()[: len(self._untouched)]:
            self._decline()

    def start(self, source: str, event: dict[str, Any]) -> Caller:
        self._claim_modules(source)
        caller = host.start(source, event)
        self._untouched = generators.states() if self._guests or self._batches else []
        self.after_price = self._check_now_and_then if self._untouched else None
        return caller

    def load_model(self, source: str) -> Any:
        self._claim_modules(source)
        return super().load_model(source)

    def _check_now_and_then(self, round: int) -> None:
        if round & (round - 1) == 0:
            self._check_generators()

    def note_fork(self) -> None:
        """The child of a policy that forks must not play on."""
        self.after_price = lambda round: os._exit(0)

    def _destroy(self, seat: int) -> None:
        self._check_generators()
        self._untouched = []
        super()._destroy(seat)

    def _start_batch(self, call: abi.BatchCall) -> "Batch":
        from bertrand_seller.batch_host import Batch  # here, since it needs NumPy

        halves = call.seeds[: 2 * call.runs]
        seeds = [low | high << 64 for low, high in zip(halves[::2], halves[1::2], strict=True)]
        event = json.loads(call.start_event) | {"seeds": seeds}
        return Batch(call, self.start(os.fsdecode(call.source), event), event)

    def _ask_batch(self, calls: Any, verb: int) -> int:
        key = ctypes.addressof(call := calls[0])
        try:
            if verb == abi.BATCH_START:
                self._batches[key] = self._start_batch(call)
            elif verb == abi.BATCH_OBSERVE:
                self._batches[key].observe()
            elif verb == abi.BATCH_PRICE:
                self._batches[key].price()
            else:
                self._destroy(key)
                self._batches.pop(key, None)
        except BaseException as error:
            return self.lend(guest.shortened(guest.describe(error)).encode())
        return 0


def _serve(library_path: str, file: str) -> int:
    requests, answers = host.take_streams()
    library, worker, error = ctypes.CDLL(library_path), Worker(answers), abi.Error()
    library.bertrand_worker_open.restype = ctypes.c_void_p
    library.bertrand_worker_play.restype = ctypes.c_bool
    callbacks = ctypes.byref(worker.host), worker.ask_model, worker.ask_batch
    own = ctypes.c_void_p(
        library.bertrand_worker_open(os.open(file, os.O_RDWR), *callbacks, ctypes.byref(error))
    )
    os.register_at_fork(after_in_child=worker.note_fork)
    for request in requests if own else ():
        if request == "play\n" and not library.bertrand_worker_play(own, ctypes.byref(error)):
            return 1
        sys.stdout.flush()
        os.write(answers, b"done\n")
    if own:
        library.bertrand_worker_end(own)
    return 0


if __name__ == "__main__":
    host.trace_faults()
    arguments, sys.argv[1:] = sys.argv[1:3], []
    sys.exit(_serve(*arguments))
