"""`market init` and `market serve`: files, refusals and patience."""

import signal
import socket
from pathlib import Path

import pytest
import yaml
import zmq

from support.cluster import Cluster, summary_of
from support.product import market, seller, simulate, wait_for, write
from support.scenarios import duopoly
from support.wire import REFUSED, Peer


def test_sellers_may_start_before_or_after_the_market(start):
    cluster = Cluster(start, duopoly())
    north = cluster.seller("north")
    wait_for(lambda: "waiting for the market" in north.log())
    process = cluster.serve()
    wait_for(lambda: "waiting for south" in process.log())
    south = cluster.seller("south")
    assert summary_of(process)["digest"] == simulate(duopoly())["digest"]
    north.finish()
    south.finish()
    again = cluster.serve()
    again.finish(2)
    assert "finished" in again.log()


def test_files_are_private_and_never_overwritten(start):
    cluster = Cluster(start, duopoly(seed=918273645))
    files = [cluster.folder / "market.yaml", cluster.file("north"), cluster.file("south")]
    before = [path.read_text() for path in files]
    assert [path.stat().st_mode & 0o777 for path in files] == [0o600] * 3
    north = yaml.safe_load(before[1])
    assert not {"beta", "gamma"} & set(north["demand"])
    assert "918273645" not in before[1]
    assert north["connection"]["secret_key"] not in before[0] + before[2]
    (cluster.folder / "compose.yaml").unlink()
    result = market("init", write(duopoly()), "--dir", cluster.folder, "--host", "h", status=2)
    assert "never overwritten" in result.stderr
    assert [path.read_text() for path in files] == before


def test_compose_gives_each_container_its_own_file(start):
    names = ["north", "$HOME/x: y", "北"]
    cluster = Cluster(start, duopoly() | {"sellers": [{"name": name} for name in names]})
    compose = yaml.safe_load((cluster.folder / "compose.yaml").read_text())
    assert "networks" not in compose
    found = []
    for service in compose["services"].values():
        (secret,) = service["secrets"]
        assert f"/run/secrets/{secret}" in service["command"]
        assert not service["user"].startswith("0:")
        path = cluster.folder / compose["secrets"][secret]["file"].replace("$$", "$")
        found.append(yaml.safe_load(path.read_text())["name"])
    assert found == ["scenario", *names]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--host", "tcp://h:1"], "not a host name"),
        (["--host", "h", "--port", 65535], "limit of 65534"),
        ([], "--host"),
    ],
)
def test_bad_init_writes_nothing(flags, words):
    assert words in market("init", write(duopoly()), "--dir", "d", *flags, status=2).stderr
    assert not Path("d").exists()


def test_plain_scenario_cannot_be_served():
    assert "market init" in market("serve", write(duopoly()), "--out", "o", status=2).stderr


def test_each_wrong_file_is_told_its_fault(start):
    cluster = Cluster(start, duopoly())
    other = Cluster(start, duopoly(), folder="other", port=cluster.port)
    process = cluster.listening()
    public, secret = (key.decode() for key in zmq.curve_keypair())
    for words, changes in [
        ("refused this file's secret_key", {"connection": {"secret_key": secret}}),
        ("market_key", {"connection": {"market_key": public}}),
        ("another run", {"connection": {"run": "0123"}}),
        ("bound to the seat 'north'", {"name": "south"}),
        ("not a key", {"connection": {"secret_key": "short"}}),
    ]:
        assert words in seller("run", cluster.altered("north", **changes), status=2).stderr
    assert "another run" in seller("run", other.file("north"), status=2).stderr
    with Peer(cluster.file("north")) as peer:
        peer.send(version=2, hello={"name": "north"})
        goodbye = peer.expect("goodbye").goodbye
        assert goodbye.cause == REFUSED
        assert "version 2" in goodbye.reason

    cluster.seller("north")
    wait_for(lambda: "north has joined" in process.log())
    assert "seat is taken" in seller("run", cluster.file("north"), status=2).stderr
    cluster.seller("south")
    summary = summary_of(process)
    assert summary["digest"] == simulate(duopoly())["digest"]
    for cause in "unknown_key", "wrong_run", "wrong_version", "seat_taken":
        assert summary["dropped"][cause] > 0


def test_seller_waits_at_a_tunnel_with_no_market_behind_it(start):
    cluster = Cluster(start, duopoly())
    with socket.create_server(("127.0.0.1", cluster.port)) as tunnel:
        north = cluster.seller("north")
        tunnel.settimeout(30)
        for _ in range(30):
            tunnel.accept()[0].close()
    cluster.seller("south")
    cluster.serve().finish()
    north.finish()


@pytest.mark.parametrize("offset", [0, 1])
def test_taken_port(start, offset):
    cluster = Cluster(start, duopoly())
    with socket.create_server(("127.0.0.1", cluster.port + offset)):
        process = cluster.serve()
        process.finish(1)
    assert f":{cluster.port + offset}: the port is already in use" in process.log()


def test_folder_is_held_and_bound_to_its_run(start):
    cluster = Cluster(start, duopoly(rounds=10**8))
    other = Cluster(start, duopoly(rounds=10**8), folder="other")
    process = cluster.listening()
    words = ["serve", other.folder / "market.yaml", "--out", cluster.out]
    assert "in use" in market(*words, status=2).stderr
    cluster.seller("north")
    cluster.seller("south")
    cluster.wait_for_rounds(5)
    process.send_signal(signal.SIGTERM)
    assert not summary_of(process)["finished"]
    assert "another run" in market(*words, status=2).stderr


def test_both_sides_run_out_of_patience(start):
    cluster = Cluster(start, duopoly())
    alone = seller("run", cluster.file("north"), "--patience", "300ms", status=1)
    assert "gave up after 300ms" in alone.stderr
    north = cluster.seller("north")
    process = cluster.serve("--patience", "4s")
    process.finish(1)
    north.finish(1)
    for log in process.log(), north.log():
        assert "waiting 4s (the patience) for south" in log
