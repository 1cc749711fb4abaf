"""Drives a session over ZeroMQ: waiting, retrying and reconnecting."""

import logging
import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import closing

from bertrand_seller.channel import Channel
from bertrand_seller.errors import BadInput, MarketError
from bertrand_seller.profile import Connection, Profile, read_profile
from bertrand_seller.seller import Seller
from bertrand_seller.session import Session, log

# All in seconds.
SHORTEST_RETRY = 0.05
LONGEST_RETRY = 1.0
RECONNECT_AFTER = 5.0
REMIND_AFTER = 30.0


class _Watchdog:
    """Reconnects when the market is silent, and gives up when it has been for too long."""

    def __init__(self, connection: Connection, channel: Channel) -> None:
        self._connection = connection
        self._channel = channel
        self.feed()

    def feed(self) -> None:
        now = time.monotonic()
        self._give_up_at = now + self._connection.patience
        self._reconnect_at = self._remind_at = now + RECONNECT_AFTER

    def check(self, now: float) -> None:
        patience = f"{self._connection.patience:g}s"
        if now >= self._give_up_at:
            raise MarketError(f"gave up after {patience} without word from the market")
        if now >= self._remind_at:
            self._remind_at = now + REMIND_AFTER
            where = self._connection.requests
            log.warning("waiting for the market at %s (patience %s)", where, patience)
        if now >= self._reconnect_at:
            self._reconnect_at = now + RECONNECT_AFTER
            self._channel.reconnect()


def _drive(session: Session, channel: Channel, profile: Profile) -> None:
    watchdog = _Watchdog(profile.connection, channel)
    gap = SHORTEST_RETRY
    retry_at = time.monotonic() + gap
    while not session.is_over:
        learnt = session.learnt
        was_heard = False
        # Everything that waits is read before deciding, so a slow policy skips stale rounds.
        for envelope in channel.receive(retry_at - time.monotonic()):
            if envelope is None:
                session.connected()
            else:
                was_heard = True
                session.receive(envelope)
        has_decided = session.decide()
        if has_decided:
            time.sleep(profile.think)
            session.send_price()
        if was_heard:
            watchdog.feed()
        now = time.monotonic()
        watchdog.check(now)
        if has_decided or session.learnt != learnt:
            gap = SHORTEST_RETRY
            retry_at = now + gap
        elif now >= retry_at:
            session.probe()
            gap = min(1.5 * gap, LONGEST_RETRY)
            retry_at = now + gap


def play(make: Callable[[Profile], Seller], file: str | os.PathLike[str]) -> Seller:
    """Plays to the end of the run and returns the seller, or raises MarketError.

    `make` is a subclass of Seller, or any function from a profile to a seller.
    """
    profile = read_profile(file)
    with closing(Channel(profile.connection)) as channel:
        session = Session(profile, make, channel)
        try:
            _drive(session, channel, profile)
        finally:
            channel.send(session.learnt, goodbye={})
    return session.seller


def run(make: Callable[[Profile], Seller], file: str | os.PathLike[str] | None = None) -> None:
    """Like play, as a whole program: the file is the last argument, and errors set the status."""
    logging.basicConfig(format=f"{os.path.basename(sys.argv[0]).replace('%', '%%')}: %(message)s")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if file is None and len(sys.argv) < 2:
            raise BadInput("give the seller's file as the last argument")
        play(make, file or sys.argv[-1])
    except KeyboardInterrupt:
        return
    except MarketError as error:
        log.error("%s", error)
        sys.exit(error.exit_status)
