"""An invitation: one word that holds the market's address and a seat's keys.

docs/protocol.md has its format. It is a secret, so no message quotes it.
"""

import base64
import hashlib
import re

from zmq.utils import z85

from bertrand_seller.errors import BadInput
from bertrand_seller.profile import Connection
from bertrand_seller.route import redirect, tcp_endpoint

VARIABLE = "BERTRAND_INVITATION"
PREFIX = "bertrand1"
PATIENCE = 300.0  # seconds, until the market names its own
HOST_LIMIT = 72
AT_MARKET_KEY, AT_SECRET_KEY, AT_PORT, AT_HOST, CHECKSUM_BYTES = 1, 33, 65, 67, 4


def resembles(word: str) -> bool:
    """Whether a word that names no file is an invitation, or what is left of one."""
    if re.search(r"[/\\]|\.yaml|\.json", word):
        return False
    return word.startswith(PREFIX) or bool(re.search(r"[A-Za-z0-9+_]{40}", word))


def _decode(text: str) -> bytes:
    return base64.b64decode(text + "=" * (-len(text) % 4), altchars=b"+_")


def _checked_bytes(word: str) -> bytes:
    if not word.startswith(PREFIX):
        raise ValueError(f"is cut or mistyped: it does not start with {PREFIX}")
    if stray := re.search("[^A-Za-z0-9+_]", word):
        raise ValueError(f"is mistyped: its character {stray.end()} is one that no invitation has")
    text = word.removeprefix(PREFIX)
    length = _decode(text[:4])[0] if len(text) >= 4 else 0
    wanted = (4 * (AT_HOST + length + CHECKSUM_BYTES) + 2) // 3
    if length <= HOST_LIMIT and len(text) < wanted:
        raise ValueError(f"is cut short: it has only {len(word)} characters")
    content = _decode(text) if len(text) == wanted else b""
    body, checksum = content[:-CHECKSUM_BYTES], content[-CHECKSUM_BYTES:]
    is_canonical = base64.b64encode(content, altchars=b"+_").decode().rstrip("=") == text
    if not is_canonical or hashlib.sha256(body).digest()[:CHECKSUM_BYTES] != checksum:
        raise ValueError("is mistyped: its checksum does not match")
    return body


def read(word: str, host: str | None) -> Connection:
    """White space, as from a line that was wrapped, is passed over."""
    try:
        body = _checked_bytes("".join(word.split()))
    except ValueError as cause:
        advice = "copy the whole word that 'market init' printed"
        raise BadInput(f"the invitation {cause}; {advice}") from None
    market_key = body[AT_MARKET_KEY:AT_SECRET_KEY]
    name = body[AT_HOST:].decode(errors="replace")
    port = int.from_bytes(body[AT_PORT:AT_HOST], "big")
    requests, prices = redirect(tcp_endpoint(name, port), tcp_endpoint(name, port + 1), host)
    return Connection(
        run=market_key[:8].hex(),
        requests=requests,
        prices=prices,
        market_key=z85.encode(market_key).decode(),
        secret_key=z85.encode(body[AT_SECRET_KEY:AT_PORT]).decode(),
        patience=PATIENCE,
    )
