"""Drives a seller's seat over ZeroMQ, and makes a whole program of that."""

import logging
import math
import os
import sys
import time
from contextlib import closing

from bertrand_seller import invitation, loading, process
from bertrand_seller.channel import Channel
from bertrand_seller.errors import MarketError
from bertrand_seller.loading import Maker
from bertrand_seller.log import log
from bertrand_seller.seat import Seat
from bertrand_seller.seller import Seller
from bertrand_seller.settings import read_own
from bertrand_seller.watchdog import Watchdog

# In seconds.
SHORTEST_RETRY = 0.05
LONGEST_RETRY = 1.0
POLL_STEP = 0.002  # the end of thinking is slept, since a poll is no finer than this

File = str | os.PathLike[str]


class _Driver:
    def __init__(self, seat: Seat, channel: Channel, watchdog: Watchdog) -> None:
        self._seat, self._channel, self._watchdog = seat, channel, watchdog
        self._ready_at = math.inf
        self._wait_to_retry(SHORTEST_RETRY)

    def _wait_to_retry(self, gap: float) -> None:
        self._gap = gap
        self._retry_at = time.monotonic() + gap

    def _listen(self) -> None:
        """Everything that waits is read before deciding, so a slow policy skips stale rounds."""
        until = min(self._retry_at, self._ready_at - POLL_STEP)
        for envelope in self._channel.receive(until - time.monotonic()):
            if envelope is None:
                self._watchdog.allow_silence()
                self._seat.connected()
            elif not self._seat.is_over:
                self._seat.receive(envelope, time.monotonic())
                self._watchdog.hear(envelope)
        self._watchdog.check(self._seat.patience)

    def _price(self) -> bool:
        """Returns whether it has got any further."""
        if not (session := self._seat.session) or self._seat.is_over:
            return False
        has_decided = session.decide()
        if has_decided:
            self._ready_at = time.monotonic() + session.profile.think
            self._watchdog.excuse()
        if not session.is_thinking:
            self._ready_at = math.inf
        elif (left := self._ready_at - time.monotonic()) <= POLL_STEP:
            if left > 0:
                time.sleep(left)
            session.send_price(time.monotonic())
            self._ready_at = -math.inf if session.profile.think else math.inf
            return True
        return has_decided

    def _learnt(self) -> int:
        return self._seat.session.learnt if self._seat.session else 0

    def drive(self) -> None:
        while not self._seat.is_over:
            learnt = self._learnt()
            self._listen()
            if self._price() or self._learnt() != learnt:
                self._wait_to_retry(SHORTEST_RETRY)
            elif time.monotonic() >= self._retry_at:
                self._seat.probe()
                self._wait_to_retry(min(1.5 * self._gap, LONGEST_RETRY))


def play(make: Maker, file: File | None = None, host: str | None = None) -> Seller:
    """Plays to the end of the run or study and returns the last seller, or raises MarketError.

    `make` is a subclass of Seller, or any function from a profile to a seller. `file` may be an
    invitation, which is otherwise taken from BERTRAND_INVITATION. `host` is where to reach the
    market instead of where those say: HOST or HOST:PORT.
    """
    process.fill_standard_descriptors()
    own = read_own(None if file is None else os.fspath(file), host)
    with closing(Channel(own.connection)) as channel:
        seat = Seat(own, make, channel)
        try:
            _Driver(seat, channel, Watchdog(own.connection, channel)).drive()
        finally:
            channel.send(0, goodbye={})
    if not seat.session:
        raise MarketError("the run ended before this seller could join it")
    return seat.session.seller


def _file_and_host(words: list[str]) -> tuple[str | None, str | None]:
    """A program with arguments of its own keeps them all, and its file comes last."""
    match [part for word in words for part in _split_host_flag(word)]:
        case []:
            return None, None
        case ["--host", host]:
            return None, host
        case ["--host", host, file] | [file, "--host", host]:
            return file, host
    for first, word in enumerate(words):
        if word.startswith(invitation.PREFIX) and not os.path.exists(words[-1]):
            return "".join(words[first:]), None  # its line was wrapped
    is_seat = words[-1].endswith((".yaml", ".yml", ".json")) or invitation.resembles(words[-1])
    return (words[-1] if is_seat or not os.environ.get(invitation.VARIABLE) else None), None


def _split_host_flag(word: str) -> list[str]:
    return word.split("=", 1) if word.startswith("--host=") else [word]


def run_as_program(make: Maker, file: File | None, host: str | None) -> None:
    logging.basicConfig(format=f"{os.path.basename(sys.argv[0]).replace('%', '%%')}: %(message)s")
    process.interrupt_on_sigterm()
    try:
        play(make, file, host)
    except KeyboardInterrupt:
        return
    except MarketError as error:
        log.error("%s", error)
        sys.exit(error.exit_status)


def run(make: Maker, file: File | None = None, host: str | None = None) -> None:
    """Like play, as a whole program: the file is the last argument, and errors set the status."""
    if process.is_imported_by_a_worker() or loading.is_under_way():
        return
    if file is None:
        file, given = _file_and_host(sys.argv[1:])
        host = host if given is None else given
    run_as_program(make, file, host)
