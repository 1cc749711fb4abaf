"""Two network namespaces joined by a line that delays every packet. It needs root."""

import fcntl
import heapq
import itertools
import os
import random
import select
import struct
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from bench.tools import output_of

INSIDE_ADDRESS, OUTSIDE_ADDRESS = "192.0.2.1", "192.0.2.2"
TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x0001, 0x1000


def carry(ends: list[int], latency: float, jitter: float, stop: threading.Event) -> None:
    rng = random.Random(1)
    order = itertools.count()
    under_way: list[tuple[float, int, int, bytes]] = []
    while not stop.is_set():
        wait = max(under_way[0][0] - time.monotonic(), 0) if under_way else 0.1
        for end in select.select(ends, [], [], wait)[0]:
            due = time.monotonic() + latency + rng.uniform(-jitter, jitter)
            other = ends[1 - ends.index(end)]
            heapq.heappush(under_way, (due, next(order), other, os.read(end, 65536)))
        while under_way and under_way[0][0] <= time.monotonic():
            os.write(*heapq.heappop(under_way)[2:])


@contextmanager
def delayed_namespaces(latency: float, jitter: float) -> Iterator[list[list[str]]]:
    """Gives the words that run a command in each namespace. Times are in seconds."""
    with ExitStack() as cleanup:
        ends, prefixes = [], []
        for side, address in enumerate((INSIDE_ADDRESS, OUTSIDE_ADDRESS)):
            name = f"bert{os.getpid()}-{side}"
            output_of("ip", "netns", "add", name)
            cleanup.callback(output_of, "ip", "netns", "delete", name)
            ends.append(os.open("/dev/net/tun", os.O_RDWR))
            cleanup.callback(os.close, ends[-1])
            request = struct.pack("16sH22x", name.encode(), IFF_TUN | IFF_NO_PI)
            fcntl.ioctl(ends[-1], TUNSETIFF, request)
            output_of("ip", "link", "set", name, "netns", name)
            output_of("ip", "-n", name, "address", "add", f"{address}/30", "dev", name)
            output_of("ip", "-n", name, "link", "set", name, "up")
            prefixes.append(["ip", "netns", "exec", name])
        stop = threading.Event()
        carrier = threading.Thread(target=carry, args=(ends, latency, jitter, stop))
        carrier.start()
        cleanup.callback(carrier.join)
        cleanup.callback(stop.set)
        yield prefixes
