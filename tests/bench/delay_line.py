"""Hosts in network namespaces, joined by lines that delay and lose packets. It needs root."""

import fcntl
import heapq
import itertools
import json
import os
import random
import select
import shutil
import struct
import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from bench.tools import MARKET, SELLER, Json, output_of, saved

TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x0001, 0x1000
MARKET_ADDRESS = "192.0.2.1"


def can_make_namespaces() -> bool:
    return os.geteuid() == 0 and shutil.which("ip") is not None


@dataclass(frozen=True)
class Direction:
    latency_ms: float
    jitter_ms: float = 0  # uniform, either way; packets may overtake
    loss: float = 0
    burst: float = 0  # the mean length of a run of losses; 0 for independent ones

    def chance_of_loss(self, last_was_lost: bool) -> float:
        """Gilbert's chain of two states, which moves with each packet."""
        if not self.burst:
            return self.loss
        return 1 - 1 / self.burst if last_was_lost else self.loss / (1 - self.loss) / self.burst

    def as_keys(self) -> Json:
        keys = {"latency": f"{self.latency_ms}ms", "jitter": f"{self.jitter_ms}ms"}
        return keys | {"loss": self.loss} | ({"burst": self.burst} if self.burst else {})


@dataclass(frozen=True)
class Line:
    up: Direction  # towards the market
    down: Direction


def carry(routes: dict[int, tuple[int, Direction]], stop: threading.Event) -> None:
    """`routes` gives, for each device, the one at its far end and what lies between them."""
    rng = random.Random()
    order = itertools.count()
    was_lost = dict.fromkeys(routes, False)
    under_way: list[tuple[float, int, int, bytes]] = []
    while not stop.is_set():
        wait = max(under_way[0][0] - time.monotonic(), 0) if under_way else 0.1
        for end in select.select(list(routes), [], [], wait)[0]:
            packet, (far_end, way) = os.read(end, 65536), routes[end]
            was_lost[end] = rng.random() < way.chance_of_loss(was_lost[end])
            delay = (way.latency_ms + rng.uniform(-way.jitter_ms, way.jitter_ms)) / 1000
            if not was_lost[end]:
                heapq.heappush(under_way, (time.monotonic() + delay, next(order), far_end, packet))
        while under_way and under_way[0][0] <= time.monotonic():
            os.write(*heapq.heappop(under_way)[2:])


def _add_device(cleanup: ExitStack, space: str, name: str, ends: Sequence[str], tcp: str) -> int:
    device = os.open("/dev/net/tun", os.O_RDWR)
    cleanup.callback(os.close, device)
    fcntl.ioctl(device, TUNSETIFF, struct.pack("16sH22x", name.encode(), IFF_TUN | IFF_NO_PI))
    output_of("ip", "link", "set", name, "netns", space)
    output_of("ip", "-n", space, "address", "add", f"{ends[0]}/32", "dev", name)
    output_of("ip", "-n", space, "link", "set", name, "up")
    output_of("ip", "-n", space, "route", "add", ends[1], "dev", name, "congctl", tcp)
    return device


@contextmanager
def hosts(lines: Sequence[Line], tcp: str = "cubic") -> Iterator[list[list[str]]]:
    """The words that run a command on the market's host, and then on the host behind each line.

    `tcp` is the congestion control of them all.
    """
    with ExitStack() as cleanup:
        spaces = [f"bert{os.getpid()}-{number}" for number in range(len(lines) + 1)]
        for space in spaces:
            output_of("ip", "netns", "add", space)
            cleanup.callback(output_of, "ip", "netns", "delete", space)
        routes: dict[int, tuple[int, Direction]] = {}
        for number, line in enumerate(lines, 1):
            ends = [MARKET_ADDRESS, f"192.0.2.{number + 1}"]
            near = _add_device(cleanup, spaces[0], f"{spaces[number]}m", ends, tcp)
            far = _add_device(cleanup, spaces[number], spaces[number], ends[::-1], tcp)
            routes |= {near: (far, line.down), far: (near, line.up)}
        stop = threading.Event()
        carrier = threading.Thread(target=carry, args=(routes, stop))
        carrier.start()
        cleanup.callback(carrier.join)
        cleanup.callback(stop.set)
        yield [["ip", "netns", "exec", space] for space in spaces]


def play_over(content: Json, lines: Sequence[Line], tcp: str = "cubic") -> Any:
    """The summary of a run in which each seller has a host of its own, behind its line."""
    with saved(content) as path, hosts(lines, tcp) as (at_market, *at_sellers):
        folder = path.with_name("cluster")
        init = [MARKET, "init", path, "--dir", folder, "--host", MARKET_ADDRESS]
        subprocess.run([str(word) for word in init], capture_output=True, check=True)
        files = sorted((folder / "sellers").iterdir())
        sellers = [
            subprocess.Popen([*host, SELLER, "run", file], stderr=subprocess.DEVNULL)
            for host, file in zip(at_sellers, files, strict=True)
        ]
        try:
            words = [*at_market, MARKET, "serve", folder / "market.yaml", "--out", folder, "--json"]
            result = subprocess.run([str(word) for word in words], capture_output=True, check=True)
        finally:
            for seller in sellers:
                seller.kill()
                seller.wait()
        return json.loads(result.stdout)
