"""Drives a session over ZeroMQ, and makes a whole program of that."""

import logging
import os
import sys
import time
from contextlib import closing

from bertrand_seller import loading, process
from bertrand_seller.channel import Channel
from bertrand_seller.errors import BadInput, MarketError
from bertrand_seller.loading import Maker
from bertrand_seller.log import log
from bertrand_seller.profile import Profile, read_profile
from bertrand_seller.seller import Seller
from bertrand_seller.session import Session
from bertrand_seller.watchdog import Watchdog

# In seconds.
SHORTEST_RETRY = 0.05
LONGEST_RETRY = 1.0

File = str | os.PathLike[str]


def _drive(session: Session, channel: Channel, profile: Profile) -> None:
    watchdog = Watchdog(profile.connection, channel)
    gap = SHORTEST_RETRY
    retry_at = time.monotonic() + gap
    while not session.is_over:
        learnt = session.learnt
        # Everything that waits is read before deciding, so a slow policy skips stale rounds.
        for envelope in channel.receive(retry_at - time.monotonic()):
            if envelope is None:
                session.connected()
            else:
                session.receive(envelope)
                watchdog.hear(envelope)
        watchdog.check()
        has_decided = session.decide()
        if has_decided:
            time.sleep(profile.think)
            session.send_price()
            watchdog.excuse()
        now = time.monotonic()
        if has_decided or session.learnt != learnt:
            gap = SHORTEST_RETRY
            retry_at = now + gap
        elif now >= retry_at:
            session.probe()
            gap = min(1.5 * gap, LONGEST_RETRY)
            retry_at = now + gap


def play(make: Maker, file: File, host: str | None = None) -> Seller:
    """Plays to the end of the run and returns the seller, or raises MarketError.

    `make` is a subclass of Seller, or any function from a profile to a seller. `host` is where to
    reach the market instead of where the file says: HOST or HOST:PORT.
    """
    process.fill_standard_descriptors()
    profile = read_profile(file, host)
    with closing(Channel(profile.connection)) as channel:
        session = Session(profile, make, channel)
        try:
            _drive(session, channel, profile)
        finally:
            channel.send(session.learnt, goodbye={})
    return session.seller


def _file_and_host(words: list[str]) -> tuple[str, str | None]:
    """A program with arguments of its own keeps them all, and its file comes last."""
    match [part for word in words for part in _split_host_flag(word)]:
        case []:
            raise BadInput("give the seller's file as the last argument")
        case ["--host", host, file] | [file, "--host", host]:
            return file, host
    return words[-1], None


def _split_host_flag(word: str) -> list[str]:
    return word.split("=", 1) if word.startswith("--host=") else [word]


def run(make: Maker, file: File | None = None, host: str | None = None) -> None:
    """Like play, as a whole program: the file is the last argument, and errors set the status."""
    if process.is_imported_by_a_worker() or loading.is_under_way():
        return
    logging.basicConfig(format=f"{os.path.basename(sys.argv[0]).replace('%', '%%')}: %(message)s")
    process.interrupt_on_sigterm()
    try:
        if file is None:
            file, given = _file_and_host(sys.argv[1:])
            host = host if given is None else given
        play(make, file, host)
    except KeyboardInterrupt:
        return
    except MarketError as error:
        log.error("%s", error)
        sys.exit(error.exit_status)
