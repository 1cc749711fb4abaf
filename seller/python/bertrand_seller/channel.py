"""The sockets to the market, and what their handshakes say about the seller's keys."""

import os
import socket
import time
from collections.abc import Iterator
from importlib import resources
from typing import Any

import zmq
from google.protobuf import descriptor_pb2, message_factory
from google.protobuf.message import DecodeError
from zmq.utils.monitor import recv_monitor_message

from bertrand_seller.errors import BadInput
from bertrand_seller.profile import Connection
from bertrand_seller.route import Route, split

VERSION = 1
FRAME_LIMIT = 1 << 17
NEXT_ADDRESS_AFTER = 0.1  # seconds
LOOK_FOR_ANSWER_EVERY = 0.02
HANDSHAKE_TRIPS = 3  # after TCP's own

_DESCRIPTORS = descriptor_pb2.FileDescriptorSet.FromString(
    (resources.files("bertrand_seller") / "bertrand_v1.desc").read_bytes()
)
Envelope: Any = message_factory.GetMessages(_DESCRIPTORS.file)["bertrand.v1.Envelope"]

_BROKEN_HANDSHAKE = zmq.Event.HANDSHAKE_FAILED_NO_DETAIL | zmq.Event.HANDSHAKE_FAILED_PROTOCOL
_EVENTS = (
    zmq.Event.HANDSHAKE_SUCCEEDED
    | zmq.Event.HANDSHAKE_FAILED_AUTH
    | zmq.Event.CONNECTED
    | zmq.Event.DISCONNECTED
    | zmq.Event.CONNECT_RETRIED
    | _BROKEN_HANDSHAKE
)


def _speaks_zeromq(endpoint: str, seconds: float) -> bool:
    """Tells a market with another key from a tunnel that has no market behind it yet."""
    host, port = split(endpoint.removeprefix("tcp://"))
    try:
        with socket.create_connection((host, int(port or "")), timeout=seconds) as probe:
            return probe.recv(1) == b"\xff"
    except (OSError, ValueError):
        return False


class Channel:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._instance = b"\1" + os.urandom(15)
        self._broken_handshakes = 0
        self.connections = 0
        self.round_trip = 0.0  # as the last handshake showed it
        self.route = Route(connection.requests)
        self._prices_route = Route(connection.prices)
        if self.route.name and self.route.name == self._prices_route.name:
            self._prices_route = self.route
        self._look_up()
        self._open()

    def _look_up(self) -> None:
        self.route.refresh()
        self._prices_route.refresh()

    def _open(self) -> None:
        self._context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
        self._poller = zmq.Poller()
        self._is_connected = self._was_connected = self._may_subscribe = False
        self.handshake_began: float | None = None  # while one is under way
        self.was_answered = False  # an attempt to connect has ended, well or badly
        self._moves_on_at = float("inf")
        self._prices: zmq.Socket[bytes] | None = None
        self._requests = self._context.socket(zmq.DEALER)
        self._requests.routing_id = self._instance + os.urandom(4)
        self._monitor = self._requests.get_monitor_socket(_EVENTS)
        self._poller.register(self._monitor, zmq.POLLIN)
        self._address = self.route.endpoint(self._connection.requests)
        if self._address is not None:
            self._connect(self._requests, self._address)

    def _connect(self, sock: zmq.Socket[bytes], endpoint: str) -> None:
        secret_key = self._connection.secret_key.encode()
        try:
            sock.curve_serverkey = self._connection.market_key.encode()
            sock.curve_secretkey = secret_key
            sock.curve_publickey = zmq.curve_public(secret_key)
            sock.maxmsgsize = FRAME_LIMIT
            sock.handshake_ivl = int(1000 * min(max(self._connection.patience, 30), 600))
            sock.ipv6 = "[" in endpoint
            sock.connect(endpoint)
        except zmq.ZMQError as error:
            raise BadInput(f"cannot connect to '{endpoint}': {error}") from error
        self._poller.register(sock, zmq.POLLIN)

    def close(self) -> None:
        self._requests.disable_monitor()
        self._requests.close(linger=200 if self._is_connected else 0)
        self._context.destroy(linger=0)

    def reconnect(self) -> None:
        if not self._was_connected:
            self.route.advance()
        self._look_up()
        self.close()
        self._open()

    def subscribe(self) -> None:
        self._may_subscribe = True
        address = self._prices_route.endpoint(self._connection.prices)
        if self._prices is None and address is not None:
            self._prices = self._context.socket(zmq.SUB)
            self._prices.subscribe(b"")
            self._connect(self._prices, address)

    def unsubscribe(self) -> None:
        """Drops the prices connection, with what is queued on it."""
        self._may_subscribe = False
        if self._prices is not None:
            self._poller.unregister(self._prices)
            self._prices.close(linger=0)
            self._prices = None

    def _follow_routes(self) -> None:
        has_moved = self.route.update() and not self._is_connected
        if not has_moved and time.monotonic() >= self._moves_on_at:
            self.route.advance()
            has_moved = True
        if has_moved:
            self.close()
            self._open()
        is_apart = self._prices_route is not self.route
        if is_apart and self._prices_route.update() and self._may_subscribe:
            self.subscribe()

    def send(self, round: int, **body: object) -> None:
        """Drops the message if it cannot go now; the session repeats what matters."""
        if self._is_connected and self._requests.poll(0, zmq.POLLOUT):
            envelope = Envelope(version=VERSION, run=self._connection.run, round=round, **body)
            self._requests.send(envelope.SerializeToString(), zmq.DONTWAIT)

    def receive(self, seconds: float) -> Iterator[Any]:
        """Waits this long for a first envelope, then gives all that are ready.

        None stands for a new connection.
        """
        self._follow_routes()
        if self.route.is_asking or self._moves_on_at < float("inf"):
            seconds = min(seconds, LOOK_FOR_ANSWER_EVERY)
        ready = self._poller.poll(int(1000 * seconds) + 1 if seconds > 0 else 0)
        while ready:
            for sock, _ in ready:
                if sock is self._monitor:
                    if self._take_event():
                        yield None
                elif not sock.closed and (envelope := self._decode(sock.recv())) is not None:
                    yield envelope
            ready = self._poller.poll(0)

    def _decode(self, frame: bytes) -> Any:
        try:
            envelope = Envelope.FromString(frame)
        except DecodeError:
            return None
        is_ours = envelope.version == VERSION and envelope.run == self._connection.run
        return envelope if is_ours or envelope.HasField("goodbye") else None

    def _take_event(self) -> bool:
        event = recv_monitor_message(self._monitor)["event"]
        market = f"the market at {self._connection.requests}"
        self._is_connected = event == zmq.Event.HANDSHAKE_SUCCEEDED
        now, began = time.monotonic(), self.handshake_began
        took = 0.0 if began is None else now - began
        self.handshake_began = now if event == zmq.Event.CONNECTED else None
        self.was_answered = event != zmq.Event.CONNECTED
        if self._is_connected:
            self.round_trip = took / HANDSHAKE_TRIPS
            self.connections += 1
            self._broken_handshakes = 0
            self._was_connected = True
            self._moves_on_at = float("inf")
        elif event == zmq.Event.CONNECT_RETRIED:
            if not self._was_connected and len(self.route.addresses) > 1:
                self._moves_on_at = min(self._moves_on_at, time.monotonic() + NEXT_ADDRESS_AFTER)
        elif event == zmq.Event.HANDSHAKE_FAILED_AUTH:
            raise BadInput(f"{market} refused this file's secret_key: no seat has that key")
        elif event & _BROKEN_HANDSHAKE:
            self._broken_handshakes += 1
            if self._broken_handshakes >= 3 and not _speaks_zeromq(self._address or "", 2 + took):
                self._broken_handshakes = 0
            if self._broken_handshakes >= 6:
                raise BadInput(
                    f"{market} does not hold this seller's market_key: "
                    "the key is wrong, or the file or invitation is from another run"
                )
        return self._is_connected
