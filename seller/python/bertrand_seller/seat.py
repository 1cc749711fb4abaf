"""A seller's seat over all the runs of a study: what it says in Hello, and a session for each."""

import os
from typing import Any

from bertrand_seller import settings, values
from bertrand_seller.channel import Channel
from bertrand_seller.document import Node
from bertrand_seller.errors import BadInput, MarketError
from bertrand_seller.loading import Maker
from bertrand_seller.log import log
from bertrand_seller.profile import Profile
from bertrand_seller.seller_file import profile_of, read_keys
from bertrand_seller.session import Session

FINISHED, PAUSED, FAILED, REFUSED = 1, 3, 4, 5
UNKNOWN = "unknown"
REASON_LIMIT = 640  # bytes


def _shortened(text: str, limit: int) -> str:
    return text.encode(errors="replace")[:limit].decode(errors="ignore")


def _label_in_scenario(policy: Node | None, own_name: str) -> str | None:
    """What the scenario calls its policy, if that is the class or the bot of this name."""
    source, label = (policy.get("python"), policy.get("label")) if policy else (None, None)
    if source and label and os.path.basename(source.text).rpartition(":")[2] == own_name:
        return label.text
    return None


class Seat:
    def __init__(self, own: settings.OwnSettings, make: Maker, channel: Channel) -> None:
        self._own = own
        self._make = make
        self._channel = channel
        self._settings_id = 0
        self._named: Node | None = None
        self._is_greeted = False
        self.is_over = False
        self.patience = own.connection.patience
        self.session: Session | None = None
        if own.file:
            self._start(profile_of(read_keys(own.file), own.connection))

    def _start(self, profile: Profile) -> None:
        self.session = Session(profile, self._make, self._channel)
        self.patience = profile.connection.patience

    def _declaration(self, session: Session) -> dict[str, str]:
        name = getattr(session.seller, "policy_name", None) or type(session.seller).__name__
        label = _label_in_scenario(self._named, name)
        return {
            "name": session.profile.name,
            "policy": label or _shortened(str(name), values.NAME_LIMIT),
            "own_settings": "" if label else UNKNOWN,
        }

    def connected(self) -> None:
        self._is_greeted = False
        self.probe()

    def probe(self) -> None:
        if self._is_greeted and self.session:
            self._channel.send(self.session.open_round, ping={})
            return
        hello: dict[str, object] = {
            "takes_settings": True,
            "settings_id": self._settings_id,
            "connection": self._channel.connections,
            "round_trip_ns": int(1e9 * self._channel.round_trip),
        }
        self._channel.send(
            0, hello=hello | (self._declaration(self.session) if self.session else {})
        )

    def receive(self, envelope: Any, now: float) -> None:
        kind = envelope.WhichOneof("body")
        if kind == "goodbye":
            self._on_goodbye(envelope.goodbye)
        elif kind == "settings" and envelope.settings.id:
            if envelope.settings.id != self._settings_id:
                self._on_settings(envelope.settings)
            self.connected()
        elif self.session:
            self._is_greeted |= kind == "status"
            self.session.receive(envelope, now)

    def _on_settings(self, told: Any) -> None:
        """The market learns of a failure, since its operator may be the only one to read a log."""
        try:
            merged = settings.merge(self._own, told)
            session = self.session
            if not (session and not session.has_begun and session.profile == merged.profile):
                self._start(merged.profile)
        except Exception as error:
            reason = _shortened(str(error), REASON_LIMIT)
            self._channel.send(0, goodbye={"cause": FAILED, "reason": reason})
            raise
        if merged.stale and not self._settings_id:
            text = "note: %s no longer fits the market in %s; the market's values hold"
            log.warning(text, self._own.path, ", ".join(merged.stale))
        if told.number:
            log.warning("run %d of %d", told.number, told.count)
        self._settings_id, self._named = told.id, merged.policy
        self._channel.unsubscribe()

    def _on_goodbye(self, goodbye: Any) -> None:
        if goodbye.cause == REFUSED:
            raise BadInput(f"the market refused this seller: {goodbye.reason}")
        if goodbye.cause == FAILED:
            raise MarketError(f"the market ended the run: {goodbye.reason}")
        if goodbye.cause == PAUSED:
            log.warning("the market is going down; waiting for it to come back")
        elif goodbye.cause == FINISHED and goodbye.more_runs:
            self._channel.send(0, goodbye={})
        else:
            self.is_over = True
