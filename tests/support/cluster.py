"""A market and its sellers as separate programs, over TCP on loopback."""

import json
import os
import socket
import sys
from pathlib import Path

import yaml

from support.product import MARKET, ROOT, SELLER, market, rounds_closed, wait_for, write
from support.proxy import Proxy

CLIENTS = {
    "c": [SELLER, "run"],
    "python": [sys.executable, str(ROOT / "seller" / "python" / "examples" / "undercut.py")],
}

# Each pytest worker has a range of its own, below the ports that the kernel hands out.
WORKER = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:])
PORTS = iter(range(21000 + 1000 * WORKER, 22000 + 1000 * WORKER, 2))


def free_port():
    """A free port, whose successor is free too."""
    for port in PORTS:
        try:
            with (
                socket.create_server(("127.0.0.1", port)),
                socket.create_server(("127.0.0.1", port + 1)),
            ):
                return port
        except OSError:
            continue
    raise AssertionError("no free port")


class Cluster:
    def __init__(self, start, scenario, *flags, folder="cluster", port=None, host="127.0.0.1"):
        self.start = start
        self.folder = Path(folder)
        self.out = self.folder / "run"
        self.port = port or free_port()
        where = ["--dir", folder, "--host", host, "--port", self.port]
        self.made = json.loads(market("init", write(scenario), *where, "--json", *flags).stdout)
        self.proxies = {}

    def proxy(self, seat, endpoint, delay=0):
        """Routes one of a seller's two connections through a proxy, from its next start on."""
        proxy = self.proxies[seat, endpoint] = Proxy(self.port + (endpoint == "prices"), delay)
        content = yaml.safe_load(self.file(seat).read_text())
        content["connection"][endpoint] = proxy.endpoint
        self.file(seat).write_text(json.dumps(content))
        return proxy

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for proxy in self.proxies.values():
            proxy.close()

    def file(self, name):
        return self.folder / "sellers" / f"{name}.yaml"

    def altered(self, seat, connection=None, **keys):
        """A changed copy of a seller's file."""
        content = yaml.safe_load(self.file(seat).read_text()) | keys
        content["connection"] |= connection or {}
        return write(content, "altered.json")

    def serve(self, *flags, prefix=(), **options):
        words = [MARKET, "serve", self.folder / "market.yaml", "--out", self.out, "--json"]
        return self.start(*prefix, *words, *flags, **options)

    def listening(self, *flags, **options):
        process = self.serve(*flags, **options)
        wait_for(lambda: "listening" in process.log())
        return process

    def seller(self, name, *flags, program=CLIENTS["c"], **options):
        return self.start(*program, self.file(name), *flags, **options)

    def invited(self, name, *flags, program=CLIENTS["c"], **options):
        return self.start(*program, self.made["invitations"][name], *flags, **options)

    def wait_for_rounds(self, more):
        target = rounds_closed(self.out) + more
        wait_for(lambda: rounds_closed(self.out) >= target)


def summary_of(process):
    return json.loads(process.finish())


def kill(process):
    process.kill()
    process.wait()
