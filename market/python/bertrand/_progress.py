"""A bar for calls that take a while."""

from typing import Any

from tqdm import tqdm

DELAY = 2.0  # seconds before it appears


class Bar:
    def __init__(self, is_wanted: bool) -> None:
        self._is_wanted = is_wanted
        self._bar: tqdm[Any] | None = None

    def show(self, done: int, total: int, unit: str) -> None:
        if self._is_wanted and self._bar is None:
            self._bar = tqdm(total=total, initial=done, unit=f" {unit}", delay=DELAY, leave=False)
        if self._bar is not None:
            self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
