"""Serves a BatchSeller over the arrays of the core library's struct batch_call."""

from typing import Any

import numpy as np
from numpy.ctypeslib import as_array

from bertrand_seller import abi
from bertrand_seller.batch import BatchCaller, WrongShape
from bertrand_seller.signals import Layout, Signals


class Batch:
    def __init__(self, call: abi.BatchCall, caller: Any, event: dict[str, Any]) -> None:
        self._call = call
        self._caller: BatchCaller = caller
        runs, count = call.runs, len(event["sellers"])
        self._layout = layout = Layout.of_json(event["signals"], count)
        self._prices = as_array(call.prices, (runs, count))
        self._demands = as_array(call.demands, (runs,))
        self._answers = as_array(call.answers, (runs,))
        self._signals = as_array(call.signals, (runs, layout.size)) if layout.size else np.empty(0)

    def _shown(self) -> Signals:
        """Copies, as are the prices, since the class may keep or change them."""
        return {name: self._signals[:, place].copy() for name, place in self._layout.places.items()}

    def observe(self) -> None:
        self._caller.observe_all(
            self._call.round, self._prices.copy(), self._demands.copy(), self._shown()
        )

    def price(self) -> None:
        try:
            self._answers[:] = self._caller.price_all(self._call.round, self._shown())
        except WrongShape:
            self._call.is_misshapen = True
            raise
