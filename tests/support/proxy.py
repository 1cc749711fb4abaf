"""A TCP forwarder on loopback, whose connections a test can break."""

import socket
import threading
from contextlib import suppress
from dataclasses import dataclass, field


@dataclass
class _Connection:
    ends: tuple[socket.socket, socket.socket]  # the seller's, then the market's
    deaf_to: set[int] = field(default_factory=set)  # the ends whose bytes are swallowed

    def close(self) -> None:
        for end in self.ends:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def carry(self, source: int) -> None:
        with suppress(OSError):
            while data := self.ends[source].recv(65536):
                if source not in self.deaf_to:
                    self.ends[1 - source].sendall(data)
        if source not in self.deaf_to:
            self.close()


class Proxy:
    def __init__(self, target: int) -> None:
        self._target = target
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._connections: list[_Connection] = []
        self.endpoint = f"tcp://127.0.0.1:{self._listener.getsockname()[1]}"
        self.refuses = False  # new connections
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self) -> None:
        with suppress(OSError):
            while True:
                self._forward(self._listener.accept()[0])

    def _forward(self, near: socket.socket) -> None:
        far = socket.socket()
        if self.refuses or far.connect_ex(("127.0.0.1", self._target)):
            near.close()
            far.close()
            return
        connection = _Connection((near, far))
        self._connections = [*self._connections[-7:], connection]
        for source, end in enumerate(connection.ends):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            threading.Thread(target=connection.carry, args=[source], daemon=True).start()

    def has_carried(self) -> bool:
        return bool(self._connections)

    def cut(self, how: str) -> None:
        """Breaks the present connections: `close`, `swallow`, or `swallow requests` one way."""
        for connection in self._connections:
            if how == "close":
                connection.close()
            else:
                connection.deaf_to |= {0, 1} if how == "swallow" else {0}

    def close(self) -> None:
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        self.cut("close")
