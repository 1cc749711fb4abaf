"""Where the market is: hosts and ports as typed, and the addresses behind a name."""

import ipaddress
import os
import queue
import re
import socket
import threading
import time

from bertrand_seller.errors import BadInput
from bertrand_seller.log import log

PORT_LIMIT = 65534
ASK_AGAIN_AFTER = 0.5  # seconds
NO_ANSWER = "the name server has not answered yet"


def _is_address(host: str) -> bool:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return "%" not in host


def _is_name(host: str) -> bool:
    return bool(re.fullmatch(r"[-.\w]+", host, re.ASCII)) and not _is_address(host)


def split(place: str) -> tuple[str, str | None]:
    """The host without brackets, and the port's text if there is one."""
    host, colon, port = place.rpartition(":")
    if not colon or _is_address(place) or "]" in port:
        return re.sub(r"^\[(.+)\]$", r"\1", place), None
    return re.sub(r"^\[(.+)\]$", r"\1", host), port


def tcp_endpoint(host: str, port: object) -> str:
    return f"tcp://[{host}]:{port}" if ":" in host else f"tcp://{host}:{port}"


def _port_of(endpoint: str) -> str | None:
    return split(endpoint.removeprefix("tcp://"))[1]


def redirect(requests: str, prices: str, place: str | None) -> tuple[str, str]:
    """The two endpoints at another HOST or HOST:PORT. One that is not TCP stays as it is."""
    source = "BERTRAND_HOST" if place is None else "--host"
    if place is None and not (place := os.environ.get("BERTRAND_HOST")):
        return requests, prices
    host, port = split(place)
    if "/" in place or not (_is_name(host) or _is_address(host)):
        hint = "write HOST or HOST:PORT, with no scheme"
        raise BadInput(f"{source}: '{place}' is not a host name or an address; {hint}")
    if port is not None and not (re.fullmatch("[0-9]{1,5}", port) and 1 <= int(port) <= PORT_LIMIT):
        raise BadInput(f"{source}: the port in '{place}' must be a number from 1 to {PORT_LIMIT}")

    def move(endpoint: str, offset: int) -> str:
        if not endpoint.startswith("tcp://"):
            return endpoint
        return tcp_endpoint(host, int(port) + offset if port else _port_of(endpoint))

    return move(requests, 0), move(prices, 1)


class Route:
    """The addresses behind the host of an endpoint, looked up in the background and tried in turn.

    libzmq would look a name up itself, but for one family only, with its sockets frozen meanwhile,
    and without a word when that fails.
    """

    def __init__(self, endpoint: str) -> None:
        host, port = split(endpoint.removeprefix("tcp://"))
        self.name = host if endpoint.startswith("tcp://") and port and _is_name(host) else None
        self.addresses: list[str] = []  # the current one first
        self.trouble = NO_ANSWER if self.name else ""
        self.is_asking = False
        self._asks_at = float("inf")
        self._answers: queue.SimpleQueue[list[str] | Exception] = queue.SimpleQueue()

    def refresh(self) -> None:
        """The known addresses serve until the new lookup succeeds."""
        if self.name and not self.is_asking:
            self.is_asking = True
            self._asks_at = float("inf")
            threading.Thread(target=self._look_up, daemon=True).start()

    def _look_up(self) -> None:
        try:
            found = socket.getaddrinfo(self.name, None, type=socket.SOCK_STREAM)
            found.sort(key=lambda entry: entry[0] != socket.AF_INET)
            self._answers.put(list(dict.fromkeys(str(entry[4][0]) for entry in found)))
        except (OSError, UnicodeError) as error:
            self._answers.put(error)

    def update(self) -> bool:
        """Whether the current address has changed."""
        if self.name and time.monotonic() >= self._asks_at:
            self.refresh()
        if self._answers.empty():
            return False
        self.is_asking = False
        answer = self._answers.get()
        if isinstance(answer, Exception):
            self._note_failure(answer)
            return False
        current = self.addresses[:1]
        place = answer.index(current[0]) if current and current[0] in answer else 0
        self.addresses, self.trouble = answer[place:] + answer[:place], ""
        return self.addresses[:1] != current

    def _note_failure(self, error: Exception) -> None:
        if self.addresses:
            return
        is_news = self.trouble == NO_ANSWER
        cause = getattr(error, "strerror", None) or error
        self.trouble = f"the name '{self.name}' does not resolve: {cause}"
        if is_news:
            log.warning("%s; trying again", self.trouble)
        self._asks_at = time.monotonic() + ASK_AGAIN_AFTER

    def advance(self) -> None:
        self.addresses = self.addresses[1:] + self.addresses[:1]

    def endpoint(self, named: str) -> str | None:
        """An endpoint of this host, at the current address of its name. None if that is unknown."""
        if not self.name:
            return named
        return tcp_endpoint(self.addresses[0], _port_of(named)) if self.addresses else None
