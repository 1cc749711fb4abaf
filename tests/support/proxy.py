"""A TCP forwarder on loopback, whose connections a test can delay and break."""

import queue
import socket
import threading
import time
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

    def _chunks(self, source: int, delay: float):
        if not delay:
            yield from iter(lambda: self.ends[source].recv(65536), b"")
            return
        under_way = queue.SimpleQueue()

        def read():
            with suppress(OSError):
                for data in self._chunks(source, 0):
                    under_way.put((time.monotonic() + delay, data))
            under_way.put(None)

        threading.Thread(target=read, daemon=True).start()
        for due, data in iter(under_way.get, None):
            time.sleep(max(due - time.monotonic(), 0))
            yield data

    def carry(self, source: int, delay: float) -> None:
        with suppress(OSError):
            for data in self._chunks(source, delay):
                if source not in self.deaf_to:
                    self.ends[1 - source].sendall(data)
        if source not in self.deaf_to:
            self.close()


class Proxy:
    def __init__(self, target: int, delay: float = 0) -> None:
        self._delay = delay  # each way, in seconds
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
            threading.Thread(
                target=connection.carry, args=[source, self._delay], daemon=True
            ).start()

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
