"""How fast a lockstep market recovers when one seller's prices connection is cut for good."""

import os
import subprocess
import time
from contextlib import ExitStack
from tempfile import TemporaryDirectory

from bench.tools import row, scenario, table
from support.cluster import CLIENTS, Cluster
from support.product import rounds_closed, wait_for

WINDOW = 0.5  # seconds over which a rate is taken
WATCH = 20  # seconds after the cut


def rate(cluster: Cluster, seconds: float) -> float:
    before, began = rounds_closed(cluster.out), time.perf_counter()
    time.sleep(seconds)
    return float(rounds_closed(cluster.out) - before) / (time.perf_counter() - began)


def trial(client: str, how: str) -> list[str]:
    with TemporaryDirectory() as folder, ExitStack() as stack:
        stack.callback(os.chdir, os.getcwd())
        os.chdir(folder)

        def start(*words: object) -> None:
            quiet = subprocess.DEVNULL
            process = subprocess.Popen([str(word) for word in words], stdout=quiet, stderr=quiet)
            stack.enter_context(process)
            stack.callback(process.kill)

        cluster = stack.enter_context(Cluster(start, scenario("linear", 2, 10**8)))
        proxy = cluster.proxy("s2", "prices")
        cluster.serve()
        cluster.seller("s1")
        cluster.seller("s2", program=CLIENTS[client])
        wait_for(proxy.has_carried)
        cluster.wait_for_rounds(500)
        before = rate(cluster, 3)
        proxy.refuses = True
        proxy.cut(how)
        cut = time.perf_counter()
        while rate(cluster, WINDOW) < before / 2:
            if time.perf_counter() - cut > WATCH:
                return [f"over {WATCH}", ""]
        return [f"{time.perf_counter() - cut:.1f}", f"{rate(cluster, 3) / before:.2f}"]


def run() -> None:
    title = "After the prices connection is cut"
    table(title, "client", "cut", "seconds until half the rate", "rate then, over that before")
    for client in CLIENTS:
        for how in "close", "swallow":
            row([client, how, *trial(client, how)])
