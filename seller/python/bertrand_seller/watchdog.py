"""Tells from what the market says, and does not say, when a connection has stopped working."""

import time
from typing import Any

from bertrand_seller.channel import HANDSHAKE_TRIPS, Channel
from bertrand_seller.errors import MarketError
from bertrand_seller.log import log
from bertrand_seller.profile import Connection

# All in seconds.
RECONNECT_AFTER = 5.0
REMIND_AFTER = 30.0
DOUBT_AFTER = 2.0  # a seller that misses rounds makes sure this often that it is heard at all
FEED_SILENCE = 5.0
FEED_TRIPS = 6  # to connect, subscribe and hear the first prices
LONGEST_WAIT = 1.5  # more than this between two looks was spent computing, or suspended


class Watchdog:
    """Either connection can fail alone, and in one direction only.

    Every wait grows with the round trip of the path.
    """

    def __init__(self, connection: Connection, channel: Channel) -> None:
        self._connection = connection
        self._channel = channel
        self._read_at = time.monotonic()
        self._now = 0.0  # counts only the time spent listening
        self._heard_at = self._remind_at = 0.0
        self._is_waiting = self._is_feed_dead = False
        self._connect_wait = RECONNECT_AFTER  # it doubles while the path is too long for it
        self._reset()

    def allow_silence(self) -> None:
        self._reconnect_at = self._now + RECONNECT_AFTER + 2 * self._channel.round_trip

    def _is_due(self) -> bool:
        if (began := self._channel.handshake_began) is None:
            return self._now >= self._reconnect_at
        return self._read_at >= began + (HANDSHAKE_TRIPS + 1) * self._connect_wait

    def _reset(self) -> None:
        self._reconnect_at = self._now + self._connect_wait
        self._answered_at = self._published_at = self._now
        self._is_in_doubt = self._is_public = False
        self._unpublished = 0

    def _tick(self) -> None:
        before, self._read_at = self._read_at, time.monotonic()
        if self._read_at - before <= LONGEST_WAIT:
            self._now += self._read_at - before

    def excuse(self) -> None:
        """The time since the last look went on a decision, and is not the market's silence."""
        self._read_at = time.monotonic()

    def hear(self, envelope: Any) -> None:
        self._tick()
        self._heard_at = self._now
        if self._is_waiting:
            log.warning("reached the market")
        self._is_waiting = False
        kind = envelope.WhichOneof("body")
        if kind == "outcome":
            self._hear_outcome(envelope.outcome)
        elif kind == "prices":
            self._published_at, self._unpublished, self._is_feed_dead = self._now, 0, False
        else:
            if envelope.status.is_public and not self._is_public:
                self._is_public, self._published_at = True, self._now
            self._answered_at, self._is_in_doubt = self._now, False
            self._is_public &= envelope.status.is_public or kind not in ("settings", "status")
            self.allow_silence()

    def _hear_outcome(self, outcome: Any) -> None:
        if self._is_in_doubt:
            return
        self.allow_silence()
        self._is_in_doubt = outcome.missed and self._now - self._answered_at > DOUBT_AFTER
        if self._is_in_doubt:
            self._channel.send(0, ping={})
        if self._is_public and outcome.prices and not self._is_feed_dead:
            self._unpublished += 1
            allowed = FEED_SILENCE + FEED_TRIPS * self._channel.round_trip
            if self._unpublished > 2 and self._now - self._published_at > allowed:
                self._is_feed_dead = True
                text = "nothing comes from %s; the prices come with each demand instead"
                log.warning(text, self._connection.prices)

    def check(self, seconds: float) -> None:
        """Reconnects when the market is silent, and gives up when it has been for so long."""
        self._tick()
        patience = f"{seconds:g}s"
        cause = f": {self._channel.route.trouble}" if self._channel.route.trouble else ""
        if self._now - self._heard_at >= seconds:
            raise MarketError(f"gave up after {patience} without word from the market{cause}")
        if not self._is_due():
            return
        if not self._is_waiting or self._now >= self._remind_at:
            self._is_waiting, self._remind_at = True, self._now + REMIND_AFTER
            where = self._connection.requests
            log.warning("waiting for the market at %s (patience %s)%s", where, patience, cause)
        wait = RECONNECT_AFTER + self._channel.round_trip
        wait = wait if self._channel.was_answered else 2 * self._connect_wait
        self._connect_wait = min(wait, max(RECONNECT_AFTER, seconds / 8))
        self._reset()
        self._channel.reconnect()
