"""Sellers that start from one word, and take each run's settings from the market."""

import base64
import hashlib
import os
import re
import sys
from pathlib import Path

import pytest
import yaml
import zmq
from zmq.utils import z85

from support.cluster import CLIENTS, Cluster, summary_of
from support.product import call, column, market, seller, simulate, wait_for, write
from support.scenarios import drawing_class, duopoly
from support.wire import Envelope, Peer

both_clients = pytest.mark.parametrize("client", CLIENTS)


def policies(summary):
    return [each["policy"] for each in summary["sellers"]]


def edit(path, **keys):
    path.write_text(yaml.safe_dump(yaml.safe_load(path.read_text()) | keys))


def test_invitation_is_as_the_protocol_page_says(start):
    cluster = Cluster(start, duopoly())
    text = cluster.file("north").read_text()
    connection = yaml.safe_load(text)["connection"]
    word = cluster.made["invitations"]["north"]
    content = base64.b64decode(word.removeprefix("bertrand1") + "==", altchars=b"+_")
    keys = [z85.decode(connection[key].encode()) for key in ("market_key", "secret_key")]
    body = b"\x09" + b"".join(keys) + cluster.port.to_bytes(2, "big") + b"127.0.0.1"
    assert content == body + hashlib.sha256(body).digest()[:4]
    assert connection["run"] == keys[0][:8].hex()
    public_key = zmq.curve_public(connection["secret_key"].encode()).decode()
    assert cluster.made["public_keys"]["north"] == public_key
    assert f'public_key: "{public_key}"' in text


@pytest.mark.parametrize(("length", "count"), [(72, 2), (73, 0)])
def test_invitation_has_at_most_200_characters(length, count):
    host = "a" * 40 + "." + "b" * (length - 41)
    result = market("init", write(duopoly()), "--dir", "cluster", "--host", host)
    words = re.findall(r"bertrand1\S+", result.stdout)
    assert [len(word) for word in words] == [200] * count
    assert ("there are none" in result.stderr) == (count == 0)


@both_clients
@pytest.mark.parametrize("way", ["argument", "variable", "file", "wrapped"])
def test_seller_needs_no_file(start, client, way):
    share = {"c": "pml-glucb-tuned", "python": {"python": f"{CLIENTS['python'][1]}:Undercut"}}
    scenario = duopoly(rounds=50, south={"policy": share[client]})
    cluster = Cluster(start, scenario)
    word = cluster.made["invitations"]["south"]
    words = {
        "argument": [word],
        "variable": [],
        "file": [write(f"{word}\r\n", "secret")],
        "wrapped": [word[:50], word[50:]],
    }[way]
    environment = os.environ | ({"BERTRAND_INVITATION": word} if way == "variable" else {})
    south = start(*CLIENTS[client], *words, env=environment)
    cluster.invited("north")
    process = cluster.serve()
    summary, virtual = summary_of(process), simulate(scenario)
    assert (summary["digest"], policies(summary)) == (virtual["digest"], policies(virtual))
    south.finish()
    assert word[50:80] not in south.log() + process.log()


@both_clients
@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda word: word[:-7], "cut short"),
        (lambda word: word[:30], "cut short"),
        (lambda word: word[4:], "does not start with bertrand1"),
        (lambda word: word[:60] + "AB"[word[60] == "A"] + word[61:], "checksum"),
        (lambda word: word + "x", "checksum"),
        (lambda word: word[:60] + "," + word[61:], "character 61"),
    ],
)
def test_spoilt_invitation_is_explained_and_not_quoted(start, client, spoil, words):
    word = Cluster(start, duopoly()).made["invitations"]["north"]
    message = call(*CLIENTS[client], spoil(word), status=2).stderr
    assert words in message
    assert word[12:28] not in message
    assert word[70:90] not in message


def test_invitation_in_the_wrong_place_is_not_quoted(start):
    word = Cluster(start, duopoly()).made["invitations"]["north"]
    for result in market("run", word, status=2), seller(word, status=2):
        assert word[50:70] not in result.stderr


@both_clients
def test_stale_file_takes_the_markets_settings_and_says_so(start, client):
    name = drawing_class()
    south = {"policy": {"python": name, "spread": 0.5} if client == "python" else "thompson"}
    cluster = Cluster(start, duopoly(rounds=20, south=south))
    south = {"policy": {"python": name, "spread": 2} if client == "python" else "ucb", "cost": 0.5}
    changed = duopoly(rounds=60, seed=2, south=south)
    edit(cluster.folder / "market.yaml", **changed)
    cluster.seller("north")
    program = CLIENTS["c"] if client == "c" else [sys.executable, "draw.py"]
    stale = cluster.seller("south", program=program)
    assert summary_of(cluster.serve())["digest"] == simulate(changed)["digest"]
    stale.finish()
    assert re.search(
        "south.yaml no longer fits the market in .*cost.*policy.*rounds.*seed", stale.log()
    )


@pytest.mark.parametrize("way", ["file", "flag"])
def test_seller_keeps_its_own_policy_and_results_name_it(start, way):
    cluster = Cluster(start, duopoly(rounds=20))
    if way == "file":
        edit(cluster.file("north"), policy={"name": "fixed", "price": 4})
        cluster.seller("north")
    else:
        cluster.invited("north", "--policy", "{name: fixed, price: 4}")
    cluster.seller("south")
    process = cluster.serve("--policy", "greedy")
    assert policies(summary_of(process)) == ["fixed", "greedy"]
    assert column(cluster.out, "price", "north") == [4] * 21
    assert "north plays fixed, not the scenario's greedy" in process.log()


def test_own_class_takes_the_settings_that_the_market_gives_its_name(start):
    scenario = duopoly(rounds=30, north={"policy": {"python": drawing_class(), "spread": 0.1}})
    cluster = Cluster(start, scenario)
    expected = simulate(scenario)["digest"]
    Path("draw.py").rename("elsewhere.py")
    cluster.invited("north", "--policy", "elsewhere.py:Draw")
    cluster.invited("south")
    assert summary_of(cluster.serve())["digest"] == expected


def test_own_class_that_is_slow_to_load_plays_all_the_same(start):
    scenario = duopoly(rounds=50)
    policy = drawing_class()
    expected = simulate(scenario, "--set", f"sellers.south.policy={policy}")["digest"]
    Path("draw.py").write_text(f"import time\ntime.sleep(3)\n{Path('draw.py').read_text()}")
    cluster = Cluster(start, scenario)
    daemon = cluster.listening()
    cluster.invited("north")
    cluster.invited("south", "--policy", policy).finish()
    assert summary_of(daemon)["digest"] == expected


@pytest.mark.parametrize("by_file", [False, True])
@pytest.mark.parametrize(
    "policy", ["marks.py:Marks", "{program: [touch, mark]}", "{plugin: ./marks.so}"]
)
def test_market_cannot_make_a_seller_run_anything(start, by_file, policy):
    write("open('mark', 'w')", "marks.py")
    cluster = Cluster(start, duopoly())
    process = cluster.serve("--set", f"sellers.north.policy={policy}")
    north = cluster.seller("north") if by_file else cluster.invited("north")
    north.finish(2)
    assert "runs no code that a market names" in north.log()
    assert not Path("mark").exists()
    wait_for(lambda: "north cannot play" in process.log())


def test_own_policy_that_does_not_fit_is_refused_with_the_cause(start):
    cluster = Cluster(start, duopoly(north={"knows": "nothing"}))
    cluster.serve()
    north = cluster.invited("north", "--policy", "pml-glucb")
    north.finish(2)
    assert "knows: nothing" in north.log()
    assert (
        "no file"
        in seller(
            "run", cluster.made["invitations"]["north"], "--policy", "x.py:X", status=2
        ).stderr
    )


def test_settings_hold_nothing_that_a_file_would_not(start):
    cluster = Cluster(start, duopoly(south={"demand": {"beta": 2.345}}))
    cluster.serve()
    with Peer(cluster.file("south")) as peer:
        peer.send(hello={"takes_settings": True})
        told = yaml.safe_load(peer.expect("settings").settings.file)
        assert told == peer.file | {"connection": {"patience": "5min"}}
        assert b"2.345" not in b"".join(peer.frames)
        assert Envelope.FromString(peer.frames[-1]).settings.baseline == ""


@pytest.mark.parametrize(
    ("flags", "words"), [(["--seed", 2], "in 'seed'"), (["--seeds", 2], "plays a study")]
)
def test_seller_that_takes_no_settings_is_told_why_it_cannot_play(start, flags, words):
    cluster = Cluster(start, duopoly())
    cluster.serve(*flags)
    with Peer(cluster.file("south")) as peer:
        peer.send(hello={"name": "south"})
        assert words in peer.expect("goodbye").goodbye.reason


def test_changed_market_file_names_the_key_and_a_command_that_works(start):
    scenario = duopoly(rounds=300, north={"think": "5ms"})
    cluster = Cluster(start, scenario)
    cluster.seller("north"), cluster.seller("south")
    process = cluster.serve()
    cluster.wait_for_rounds(5)
    process.terminate()
    process.finish()
    edit(
        cluster.folder / "market.yaml",
        **duopoly(rounds=300, north={"think": "5ms", "link": {"latency": "1ms"}}),
    )
    refused = cluster.serve()
    refused.finish(2)
    assert "for sellers.north.link.latency" in refused.log()
    advice = refused.log().rpartition("with: market ")[2].split()
    assert simulate(scenario)["digest"] in market(*advice).stdout
