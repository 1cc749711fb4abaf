"""What a seller with a valid key, or with none, can and cannot get from a market."""

import json
import os
import random
import struct
from pathlib import Path

import pytest
import zmq

from support.cluster import Cluster, summary_of
from support.product import column, market, needs_bubblewrap, run, simulate, wait_for, write
from support.scenarios import bot, duopoly
from support.wire import Peer

# What an undisturbed run looks like when south always posts 2.5.
HONEST = duopoly(rounds=100, south={"policy": {"name": "fixed", "price": 2.5}})


def test_no_price_shows_before_the_round_closes(start):
    cluster = Cluster(start, duopoly())
    cluster.serve()
    secret = 3.14159
    with Peer(cluster.file("north")) as north, Peer(cluster.file("south")) as spy:
        north.join()
        spy.join()
        spy.subscribe()
        north.send(0, price={"value": secret})
        north.send(ping={})
        assert not north.expect("status").status.wants_price
        for round in 0, 1, 2**63:
            spy.send(round, catch_up={})
        spy.join()
        assert struct.pack("<d", secret) not in b"".join(spy.frames)
        spy.send(0, price={"value": 2})
        spy.expect("outcome")
        spy.send(0, catch_up={})
        assert spy.expect("history").history.prices == [secret, 2]


def test_rivals_demand_and_seat_are_out_of_reach(start):
    cluster = Cluster(start, HONEST)
    process = cluster.serve()
    # Ids that a careless market or seller might have used for the rival.
    guesses = [b"north", b"0", b"north".ljust(16, b"\0"), b"\1" * 16]
    peers = [Peer(cluster.file("south"), routing_id=guess) for guess in guesses]
    for peer in peers:
        peer.subscribe()
        peer.send(hello={"name": "north"})
        assert peer.expect("goodbye").goodbye.reason
    cluster.seller("north")
    with Peer(cluster.file("south")) as spy:
        spy.join()
        spy.subscribe()

        def meddle(round):
            spy.send(0, catch_up={})
            spy.send(round, hello={"name": "north"})
            spy.send(round, outcome={"demand": 1, "price": 1})
            spy.send(round, prices={"values": [1, 1]})
            spy.send(round, price={"value": 2.5})
            return 1  # a second price for the round, as if it were the rival's

        spy.play(meddle)
    assert summary_of(process)["digest"] == simulate(HONEST)["digest"]
    for peer in peers:
        with peer:
            while peer.receive(0):
                pass
    seen = b"".join(frame for peer in [spy, *peers] for frame in peer.frames)
    assert all(struct.pack("<d", y) in seen for y in column(cluster.out, "demand", "south"))
    assert not any(struct.pack("<d", y) in seen for y in column(cluster.out, "demand", "north"))


def test_unknown_key_and_plain_connection_get_nothing(start):
    cluster = Cluster(start, duopoly(north={"think": "2ms"}))
    process = cluster.listening()
    with Peer(cluster.file("south"), secret_key=zmq.curve_keypair()[1].decode()) as stranger:
        stranger.send(hello={"name": "south"})
        stranger.subscribe()
        plain = stranger.context.socket(zmq.SUB)
        plain.subscribe(b"")
        plain.connect(stranger.connection["prices"])
        stranger.sockets.append(plain)
        wait_for(lambda: "unknown key" in process.log())
        cluster.seller("north")
        cluster.seller("south")
        assert summary_of(process)["finished"]
        assert stranger.receive(0) is None


def test_noise_is_dropped_and_counted_while_the_run_goes_on(start):
    cluster = Cluster(start, HONEST)
    process = cluster.serve()
    cluster.seller("north")
    rng = random.Random(1)
    with Peer(cluster.file("south")) as noisy, Peer(cluster.file("south")) as huge:
        huge.requests.send(bytes(1 << 20))
        noisy.join()

        def make_noise(round):
            noisy.requests.send(b"\xff" + rng.randbytes(rng.randrange(200)))
            noisy.requests.send_multipart([noisy.encode(round, price={"value": 1})] * 3)
            noisy.requests.send(bytes(5000))
            noisy.send(round + 1, price={"value": 1})
            if round > 0:
                noisy.send(round - 1, price={"value": 1})
            return 2.5

        noisy.play(make_noise)
    summary = summary_of(process)
    assert summary["digest"] == simulate(HONEST)["digest"]
    expected = {"garbage": 202, "oversized": 101, "future_round": 101}
    assert {cause: summary["dropped"][cause] for cause in expected} == expected
    assert summary["dropped"]["replayed"] >= 100  # the honest seller may repeat a price too


def test_flood_of_requests_is_limited(start):
    """Pings are the quickest to answer, so even a market on a busy machine reaches the limit."""
    cluster = Cluster(start, HONEST)
    process = cluster.serve()
    cluster.seller("north")
    with Peer(cluster.file("south")) as greedy:
        greedy.join()

        def flood(round):
            if round == 90:
                requests = [greedy.encode(0, catch_up={}), *[greedy.encode(round, ping={})] * 99]
                for request in requests * 600:
                    greedy.requests.send(request)
                while greedy.receive(0.5):
                    pass
            return 2.5

        greedy.play(flood)
    summary = summary_of(process)
    assert summary["digest"] == simulate(HONEST)["digest"]
    assert summary["dropped"]["rate_limited"] > 0
    assert len(process.log().splitlines()) < 20


def snoop(*flags):
    """What a seller finds when it is even told where to look."""
    targets = [Path("scenario.json").resolve(), Path("run/run.db").resolve()]
    scenario = write(duopoly(rounds=20, south=bot("snooper.py", *targets)))
    environment = os.environ | {"SOME_SECRET": "1"}
    result = market("run", scenario, "--out", "run", *flags, env=environment)
    return next(json.loads(line) for line in result.stderr.splitlines() if line.startswith("["))


def test_without_isolation_a_seller_finds_everything():
    assert snoop() == ["scenario.json", "run.db", "north.yaml", "market", "environment"]


@pytest.mark.parametrize("flags", [[], ["--share", "."], ["--share", "/tmp"]])
@needs_bubblewrap
def test_isolated_seller_finds_nothing(flags):
    assert snoop("--isolate", *flags) == []


@needs_bubblewrap
def test_isolation_leaves_the_run_as_it_is():
    assert run(duopoly(), "--isolate")["digest"] == simulate(duopoly())["digest"]
