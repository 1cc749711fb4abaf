"""A scenario in the core library, and what is played from it in this process."""

import ctypes
import json
import os
import time
import warnings
import weakref
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bertrand import _library, _memory
from bertrand._bridge import Bridge
from bertrand._progress import Bar
from bertrand._request import Request
from bertrand_seller import BadInput

SLICE = 0.05  # seconds between looks at Ctrl-C and the bar
ROW_BYTES = 300  # that a row takes at most, on its way into a DataFrame


def _release(owned: ExitStack, bridge: Bridge) -> None:
    """The bridge is an argument so that it lives until C has made its last call."""
    owned.close()


class Core:
    """Owns what it makes in C, until it is closed or forgotten."""

    def __init__(self, request: Request, runs_here: Sequence[str] = ("python", "plugin")) -> None:
        """`runs_here` are the kinds of model that are tried in this process."""
        self.bridge = Bridge()
        self._owned = ExitStack()
        self.close = weakref.finalize(self, _release, self._owned, self.bridge)
        content = request.content(self.bridge.keep)
        settings = [each.encode() for each in request.settings(self.bridge.keep)]
        listed = (ctypes.c_char_p * (len(settings) + 1))(*settings)
        path = os.fsencode(request.path())
        self._scenario = self._make(
            "scenario_read", content, len(content), path, listed, self.bridge.host
        )
        outline = self._outline()
        #: "python" or "plugin", if the market's model is the user's own.
        self.model: str | None = outline["model"]
        if self.model in runs_here:
            with self.bridge.calling():
                _library.call("scenario_prepare", self._scenario, self.bridge.ask_model)
            outline = self._outline()
        self.rounds: int = outline["rounds"]
        self.season_length: int = outline["season_length"]
        self.last_round: int = outline["last_round"]
        self.signals: list[str] = [each["name"] for each in outline["signals"]]
        self.shown_signals: list[dict[str, Any]] = outline["shown_signals"]
        self.seed = int(outline["seed"])
        self.sellers: list[dict[str, Any]] = outline["sellers"]
        self.names: list[str] = [seller["name"] for seller in self.sellers]
        self.may_settle: bool = outline["may_settle"]
        self._warnings: list[str] = outline["warnings"]
        self._bytes: float = outline["bytes"]

    def _outline(self) -> Any:
        return json.loads(_library.call("scenario_outline", self._scenario))

    def warn(self) -> None:
        """Of all that the commands warn of."""
        for text in self._warnings:
            warnings.warn(text, RuntimeWarning, stacklevel=3)

    def check_memory(self, markets: int, rows: int) -> None:
        needed = markets * self._bytes + rows * (ROW_BYTES + 24 * len(self.signals))
        if needed > (limit := _memory.limit()):
            advice = (
                "use fewer rounds, or bertrand.sweep, which keeps no rounds"
                if rows
                else "use fewer markets or rounds, or smaller Q-tables"
            )
            raise BadInput(
                f"it would need {needed / 2**30:.1f} GiB, past this process's memory limit of "
                f"{limit / 2**30:.1f} GiB; {advice}"
            )

    def _make(self, function: str, *arguments: Any) -> int:
        with self.bridge.calling():
            pointer: int = _library.call(function, *arguments)
            self._owned.callback(_library.free, function.partition("_")[0], pointer)
        return pointer

    def play(self, bar: Bar) -> tuple[dict[str, Any], NDArray[np.void], dict[str, Any]]:
        """The summary, a row for each round and seller, and a column for each signal."""
        run = self._make("run_open", self._scenario)
        progress = _library.Progress()
        rows, signals = bytearray(), bytearray()
        steps = 1
        began = time.perf_counter()
        while not progress.is_over:
            before = time.perf_counter()
            with self.bridge.calling():
                _library.call("run_advance", run, steps, progress)
            steps = 2 * steps if time.perf_counter() - before < SLICE else max(steps // 2, 1)
            rows += ctypes.string_at(progress.rows, progress.row_count * _library.ROW.itemsize)
            signals += _library.run_signals(run, progress.row_count * len(self.signals))
            played = len(rows) // (_library.ROW.itemsize * len(self.names))
            if self.may_settle:  # so its length was not known
                self.check_memory(1, played * len(self.names))
            bar.show(max(played - 1, 0), self.rounds, "rounds")
        rate = played / (time.perf_counter() - began)
        summary = json.loads(_library.call("run_summary", run))
        columns = {
            name: np.frombuffer(signals)[k :: len(self.signals)]
            for k, name in enumerate(self.signals)
        }
        summary |= {"rounds_per_second": rate, "out": None}
        return summary, np.frombuffer(rows, _library.ROW), columns

    def open_markets(self, count: int, seats: Sequence[int]) -> int:
        is_callers = np.isin(range(len(self.names)), seats)
        markets = self._make("markets_open", self._scenario, count, is_callers.ctypes.data)
        self._warnings = self._outline()["warnings"]  # without those of the seats' own policies
        return markets
