"""A broken path is noticed, worked around and named, by the C and the Python client alike."""

import json
import os
import shlex
import signal
import sys

import pytest

from support.cluster import CLIENTS, Cluster, free_port, summary_of
from support.product import (
    MARKET,
    SELLER,
    call,
    column,
    market,
    needs_bubblewrap,
    rounds_closed,
    wait_for,
    write,
)
from support.scenarios import duopoly

CLOCK = {"mode": "clock", "period": "20ms"}
both_clients = pytest.mark.parametrize("client", CLIENTS.values(), ids=CLIENTS)


def last_missed(cluster, count=1):
    return column(cluster.out, "missed", "south")[-count:]


@both_clients
@pytest.mark.parametrize(("how", "timing"), [("close", {}), ("swallow", CLOCK)])
def test_prices_come_with_the_outcomes_once_their_connection_is_lost(start, client, how, timing):
    scenario = duopoly(rounds=10**8, timing=timing, north={"think": "2ms"})
    with Cluster(start, scenario) as cluster:
        proxy = cluster.proxy("south", "prices")
        process, south = cluster.serve(), cluster.seller("south", program=client)
        cluster.seller("north")
        wait_for(proxy.has_carried)
        cluster.wait_for_rounds(50)
        proxy.refuses = True
        proxy.cut(how)
        wait_for(lambda: "the prices connection of south is lost" in process.log())
        wait_for(lambda: f"nothing comes from {proxy.endpoint}" in south.log())
        wait_for(lambda: last_missed(cluster, 10) == [0] * 10)
        proxy.refuses = False
        proxy.cut("close")
        wait_for(lambda: "the prices connection of south works again" in process.log())


@both_clients
@pytest.mark.parametrize("how", ["swallow", "swallow requests"])
def test_seller_that_is_not_heard_connects_anew(start, client, how):
    """Prices, and in one case outcomes, keep coming all the while."""
    with Cluster(start, duopoly(rounds=10**8, timing=CLOCK)) as cluster:
        proxy = cluster.proxy("south", "requests")
        process = cluster.serve()
        cluster.seller("south", program=client)
        cluster.seller("north")
        cluster.wait_for_rounds(10)
        proxy.cut(how)
        wait_for(lambda: "south has gone silent" in process.log())
        wait_for(lambda: "south is back" in process.log())
        wait_for(lambda: last_missed(cluster) == [0])


def test_leaving_and_returning_are_logged(start):
    cluster = Cluster(start, duopoly(rounds=10**8, timing=CLOCK))
    process, south = cluster.serve(), cluster.seller("south")
    cluster.seller("north")
    cluster.wait_for_rounds(5)
    south.send_signal(signal.SIGSTOP)
    wait_for(lambda: "south has gone silent" in process.log())
    south.send_signal(signal.SIGCONT)
    wait_for(lambda: "south is back" in process.log())
    south.terminate()
    wait_for(lambda: "south has left" in process.log())
    cluster.seller("south")
    wait_for(lambda: process.log().count("south is back") == 2)
    assert process.log().count("south has") == 3


@both_clients
def test_host_takes_a_port(start, client):
    cluster, port = Cluster(start, duopoly(rounds=20)), free_port()
    process = cluster.serve("--bind", f"localhost:{port}")
    cluster.seller("north", "--host", f"127.0.0.1:{port}", program=client)
    cluster.seller("south", program=client, env=os.environ | {"BERTRAND_HOST": f"localhost:{port}"})
    assert summary_of(process)["finished"]


@both_clients
@pytest.mark.parametrize("host", ["h:", "h:0", "h:65535", "h:x", "tcp://h", "a b", "[::1", ":1"])
def test_bad_host_is_refused(start, client, host):
    file = Cluster(start, duopoly()).file("north")
    assert f"'{host}'" in call(*client, "--host", host, file, status=2).stderr


@pytest.mark.parametrize(
    ("host", "endpoint"),
    [
        ("h:8000", "h:8001"),
        ("[::1]:8000", "[::1]:8001"),
        ("::1", "[::1]:7461"),
        ("[::1]", "[::1]:7461"),
    ],
)
def test_init_takes_a_port_in_the_host(tmp_path, host, endpoint):
    market("init", write(duopoly()), "--dir", "d", "--host", host)
    assert f'prices: "tcp://{endpoint}"' in (tmp_path / "d/sellers/north.yaml").read_text()


def with_name_server(script, status=0):
    """Runs a shell script in a network of its own, whose names are those of support.name_server."""
    resolver = write("nameserver 127.0.0.1\noptions timeout:20 attempts:1\n", "resolv.conf")
    isolation = ["--dev-bind", "/", "/", "--unshare-net", "--unshare-pid", "--die-with-parent"]
    isolation += ["--proc", "/proc", "--ro-bind", resolver, os.path.realpath("/etc/resolv.conf")]
    server = [sys.executable, "-m", "support.name_server"]
    capability = ["--cap-add", "CAP_NET_BIND_SERVICE"]
    return call("bwrap", *isolation, *capability, *server, "sh", "-c", script, status=status)


@needs_bubblewrap
@pytest.mark.threads
@pytest.mark.parametrize(
    ("host", "flags"),
    [
        ("six.test", ""),
        ("six.test", "--bind six.test"),
        ("both.test", "--bind ::1"),
        ("slow.test", ""),
    ],
)
def test_names_of_every_kind_connect(host, flags):
    market("init", write(duopoly(rounds=20)), "--dir", "d", "--host", host)
    script = f"""{SELLER} run d/sellers/north.yaml &
        {shlex.join(CLIENTS["python"])} d/sellers/south.yaml &
        {MARKET} serve d/market.yaml --out run --json --patience 1min {flags} && wait"""
    assert json.loads(with_name_server(script).stdout)["finished"]
    assert rounds_closed("run") == 21


@needs_bubblewrap
@pytest.mark.threads
def test_name_that_does_not_resolve_is_named():
    scenario = write(duopoly(timing={"patience": "1s"}))
    market("init", scenario, "--dir", "d", "--host", "nowhere.test")
    for client in CLIENTS.values():
        log = with_name_server(f"{shlex.join(client)} d/sellers/north.yaml", 1).stderr
        assert log.count("the name 'nowhere.test' does not resolve") == 2, log
    log = with_name_server(f"{MARKET} serve d/market.yaml --out run --bind nowhere.test", 2).stderr
    assert "nowhere.test:7460: the name does not resolve" in log
