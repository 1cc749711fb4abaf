"""A run's settings as the market sends them, merged with what the seller has chosen for itself.

They are data. The policy is always the one that the program was started with.
"""

import hashlib
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from bertrand_seller import invitation
from bertrand_seller.document import Node, read_document, read_text
from bertrand_seller.errors import BadInput
from bertrand_seller.profile import Connection, Profile
from bertrand_seller.seller_file import connection_of, profile_of, read_keys

#: The rest describes the market, and is not the seller's to choose.
OWN_KEYS = "policy", "start", "knows", "think"
#: A file for an earlier release leaves these to Status, and the last two are not the market's.
NEVER_STALE = "seasons", "stock", "connection", "index"
SOURCE = "the market's settings"


@dataclass(frozen=True)
class OwnSettings:
    connection: Connection
    file: Node | None = None  # None for a seller with an invitation
    path: str = ""
    is_edited: bool = False  # the file may not be as the market wrote it


@dataclass(frozen=True)
class Merged:
    profile: Profile
    policy: Node | None  # as the scenario names it, unless the seller has chosen anything itself
    stale: list[str]  # the keys of the seller's file that are out of date


def _is_edited(text: str) -> bool:
    before = text.partition("\nconnection:")[0]
    return not text.endswith(f"# checksum: {hashlib.sha256(before.encode()).hexdigest()[:16]}\n")


def read_own(word: str | None, host: str | None) -> OwnSettings:
    """`word` is a file or an invitation. Without one the invitation is in the environment."""
    if word is None:
        if not (word := os.environ.get(invitation.VARIABLE)):
            where = f"as the last argument, or its invitation there or in {invitation.VARIABLE}"
            raise BadInput(f"give the seller's file {where}")
        return OwnSettings(invitation.read(word, host))
    if not os.path.exists(word) and invitation.resembles(word):
        return OwnSettings(invitation.read(word, host))
    text = read_text(Path(word))
    if ":" not in text and invitation.resembles(text):
        return OwnSettings(invitation.read(text.lstrip("\ufeff"), host))
    root = read_document(text, Path(word))
    return OwnSettings(connection_of(read_keys(root), root, host), root, word, _is_edited(text))


def merge(own: OwnSettings, settings: Any) -> Merged:
    root = read_document(settings.file, SOURCE)
    market = baseline = read_keys(root)
    if own.file is None:
        connection = replace(own.connection, patience=market["connection"]["patience"])
        return Merged(profile_of(market, connection), root.get("policy"), [])
    if settings.baseline:
        baseline = read_keys(read_document(settings.baseline, SOURCE))
    file = read_keys(own.file)
    differing = [key for key in baseline | file if file.get(key) != baseline.get(key)]
    chosen = [key for key in differing if own.is_edited and key in OWN_KEYS]
    entries = {key: entry for key, entry in root.entries.items() if key not in chosen}
    entries |= {key: own.file.entries[key] for key in chosen if key in own.file.entries}
    return Merged(
        profile_of(read_keys(replace(root, entries=entries)), own.connection),
        None if chosen else root.get("policy"),
        [key for key in differing if key not in chosen and key not in NEVER_STALE],
    )
