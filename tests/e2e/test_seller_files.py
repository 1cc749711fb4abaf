"""The C and the Python reader of a seller's file accept, refuse and mean the same."""

import json
import re
import subprocess
from importlib import resources
from pathlib import Path

import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bertrand_seller import BadInput
from bertrand_seller.profile import read_profile
from support.product import BUILD, ROOT, call, write

C_READER = BUILD / "tests" / "seller_file"
KEY = "a" * 40
LINES = {
    "name": "north",
    "sellers": "[north, south]",
    "price": "[1, 5]",
    "demand": "{family: linear, intercept: 10}",
    "knows": "{beta: [1, 3], gamma: [0, 1]}",
    "connection": f"{{run: r, requests: 'tcp://h:1', prices: 'tcp://h:2', market_key: {KEY}, "
    f"secret_key: {KEY}}}",
}


def file(**changes):
    return "".join(f"{key}: {value}\n" for key, value in (LINES | changes).items() if value)


def connection(old, new):
    return file(connection=LINES["connection"].replace(old, new))


PLAIN = file()

# A file, and some of what it means.
ACCEPTED = [
    (PLAIN, {"rounds": 10000, "seed": 1, "cost": 0, "start": None, "think": 0, "patience": 300}),
    (file(name="007", sellers="[NO, 007]"), {"name": "007", "sellers": ["NO", "007"], "index": 1}),
    (
        file(name="1.50", sellers="[1.50, 2024-01-02, 1:30]"),
        {"sellers": ["1.50", "2024-01-02", "1:30"]},
    ),
    (file(name="ÉCOLE", sellers="[x, école]"), {"index": 1}),
    (file(rounds="010", seed="010", cost="010"), {"rounds": 10, "seed": 10, "cost": 10}),
    (file(rounds="1e5", seed="1e3", cost="1_0.5"), {"rounds": 100000, "seed": 1000, "cost": 10.5}),
    (file(seed=2**128 - 1), {"seed": 2**128 - 1}),
    (file(cost="'2'", start="+.5e1"), {"cost": 2, "start": 5}),
    (file(cost="~", start="NULL", think=" "), {"cost": 0, "start": None, "think": 0}),
    (file(think="1.5 MS"), {"think": 0.0015}),
    (file(think="20µs"), {"think": 20e-6}),
    (file(think="30d"), {"think": 30 * 86400}),
    (file(demand="{FAMILY: Poisson, Intercept: 1e0}"), {"family": "poisson"}),
    (file(policy="{name: Thompson, SPREAD: 2}"), {}),
    (file(policy="{name: q-learning, prices: 2, initial: [1, 2]}"), {}),
    (file(policy="fixed", demand="{family: choice}", knows=None), {"knows": {}}),
    (file(knows="Nothing", demand="{family: probit}"), {"demand": {"family": "probit"}}),
    (file(knows="nothing", policy="thompson"), {"demand": {"family": "linear"}, "knows": {}}),
    (file(knows=None, policy="{forgetting: 0.9}"), {"knows": {}}),
    (file(policy="mine.py:Mine"), {"settings": {}}),
    (file(policy="./mine.so"), {"settings": {}}),
    (file(policy="{PYTHON: a.b:C, label: x, gone: null}"), {"settings": {}}),
    (
        file(policy="{program: [r, m.R], N: 3, x: 1e2, on: True, t: '7', all: [no, {k: ~}]}"),
        {"settings": {"N": 3, "x": 100.0, "on": True, "t": "7", "all": ["no", {"k": None}]}},
    ),
    (connection("run: r", "run: 0123"), {"run": "0123"}),
    (connection("run: r", "run: 12e3"), {"run": "12e3"}),
    (connection(KEY, "0" * 40), {"secret_key": "0" * 40}),
    (PLAIN.replace("name", "NAME"), {"name": "north"}),
    (PLAIN.replace(": ", ":\xa0"), {"name": "north"}),
    (file(name="north\u200b"), {"name": "north"}),
    (file(name="!!int north", cost="&x 1"), {"cost": 1}),
    (f"# a title\n---\n{PLAIN}---\n", {}),
    (PLAIN.replace("\n", "\r\n") + "\x1a", {}),
    (PLAIN.replace("\n", "\r"), {}),
    (
        json.dumps(yaml.safe_load(PLAIN) | {"name": "😀", "sellers": ["😀"]}, indent="\t"),
        {"name": "😀"},
    ),
    *(
        (file(name="café", sellers="[café]").encode(encoding), {"name": "café"})
        for encoding in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
    ),
]

# A file, and words that both refusals have.
REFUSED = [
    (file(cots="1"), ":7: unknown key 'cots' in a seller's file; did you mean 'cost'?"),
    (file(demand="{family: linear, intercept: 10, beta: 2}"), ":4: unknown key 'beta' in 'demand'"),
    (file(knows="{bta: [1, 3]}"), "unknown key 'bta' in 'knows'"),
    (connection("run:", "rum:"), "unknown key 'rum' in 'connection'"),
    (file(policy="{name: thompson, sprad: 1}"), "unknown key 'sprad' in the policy thompson"),
    (file(policy="thomson"), "unknown policy 'thomson'"),
    (file(policy="{python: a.py, name: greedy}"), "'python' and 'name' each name a policy"),
    (file(policy="{python: mine}"), "expected FILE.py:CLASS or MODULE:CLASS"),
    (file(policy="{plugin: [a.so]}"), "expected one value"),
    (file(policy="{program: []}"), "expected a list"),
    (file(policy="{program: ['']}"), "name is empty"),
    (file(policy="{plugin: a.so, label: ''}"), "80 bytes"),
    (file(knows="all"), "must be a map"),
    (file(knows=None, policy="{radius_scale: 2}"), "in the policy pml-planned"),
    (file(policy="[greedy]"), "expected a name"),
    (file(policy="{lambda: 0}"), "lambda: must be at least 1e-06"),
    (file(demand="{family: normal, intercept: 1}"), "'normal'"),
    *(
        (file(**{key: None}), f"needs the key '{key}'")
        for key in ["name", "sellers", "price", "demand"]
    ),
    (file(connection=None), "'connection' needs the key 'run'"),
    (file(demand="{family: linear}"), "needs the key 'intercept'"),
    (file(demand="linear"), "must be a map"),
    (file(demand="{family: linear, intercept: 1, noise_slope: -1}"), "would be negative"),
    (file(COST="1", cost="2"), "duplicate key"),
    (file(cost="&x 1", start="*x"), ":8: aliases"),
    (file(cost="1,5"), "decimals with a point"),
    *(
        (file(cost=text), "not a finite number")
        for text in [".nan", "inf", "0x10", "1e999", "1_", "yes", "١"]
    ),
    (file(cost="-1"), "must be at least 0"),
    (file(cost="[1]"), "expected one value"),
    (file(rounds="1.5"), "not a whole number"),
    (file(rounds="2e9"), "past the limit"),
    *((file(seed=text), "not a whole number") for text in [-1, 1.5, 2**128, "1e20", "random"]),
    (file(price="[5, 1]"), "reversed"),
    (file(price="[2, 2]"), "single point"),
    (file(price="[1, 2, 3]"), "a range of two numbers"),
    (file(price="'15'"), "a range of two numbers"),
    (file(start="6"), ":7: start: 6 is outside"),
    (file(knows="{beta: [0, 0], gamma: [0, 1]}"), "upper end"),
    (file(think="5"), "needs a unit"),
    (file(think="-1s"), "not a duration"),
    (file(think="400d"), "longer than the limit"),
    (connection("run: r", "run: r, patience: 0"), "longer than zero"),
    (connection(KEY, "short"), "not a key"),
    (connection(KEY, "'" + "#" * 40 + "'"), "not a key"),
    (file(sellers="[south]"), "own name"),
    (file(sellers="[north, NORTH]"), "duplicate name"),
    (file(sellers="north"), "expected a list"),
    (file(sellers=str(["north", *range(1024)])), "more than the limit"),
    (file(name="x" * 81), "80 bytes"),
    (file(name='"a\\tb"'), "control characters"),
    (file(name='"a\\0b"'), "NUL"),
    (file(cost="[" * 40 + "]" * 40), "nested deeper"),
    (f"{PLAIN}---\n{PLAIN}", "second document"),
    (PLAIN.replace("price", "\tprice", 1), ":3: not valid YAML"),
    ("", "must be a map"),
    (b"\x81", "not valid"),
]


def python_meaning(path):
    profile = read_profile(path)
    meaning = vars(profile) | vars(profile.connection) | profile.demand
    return meaning | {"sellers": list(profile.sellers), "price": [profile.low, profile.high]}


def seconds(text):
    amount, unit = re.fullmatch(r"(\d+)(\w+)", text).groups()
    return (
        int(amount)
        * {"ns": 1, "us": 1e3, "ms": 1e6, "s": 1e9, "min": 6e10, "h": 36e11, "d": 864e11}[unit]
        / 1e9
    )


def c_meaning(text):
    """The C reader writes the file out again, in a form that any YAML reader takes one way."""
    keys = {"start": None, "knows": {}} | yaml.safe_load(text)
    keys |= {"knows": {}} if keys["knows"] == "nothing" else {}
    meaning = keys | keys["connection"] | keys["demand"]
    del meaning["connection"], meaning["policy"]
    return meaning | {key: seconds(meaning[key]) for key in ("think", "patience")}


def test_python_has_the_key_tables_of_today():
    """To bring them up to date: build/tests/seller_file >seller/python/bertrand_seller/keys.json"""
    assert (resources.files("bertrand_seller") / "keys.json").read_text() == call(C_READER).stdout


@pytest.mark.parametrize(("content", "expected"), ACCEPTED, ids=range(len(ACCEPTED)))
def test_both_accept(content, expected):
    path = write(content, "seller.yaml")
    meaning = python_meaning(path)
    assert meaning.items() >= c_meaning(call(C_READER, path).stdout).items()
    assert {key: meaning[key] for key in expected} == expected


@pytest.mark.parametrize(("content", "words"), REFUSED, ids=range(len(REFUSED)))
def test_both_refuse(content, words):
    path = write(content, "seller.yaml")
    assert words in call(C_READER, path, status=2).stderr
    with pytest.raises(BadInput, match=re.escape(words)) as refusal:
        read_profile(path)
    assert str(refusal.value).startswith(str(path))


@settings(
    max_examples=300, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
@given(
    key=st.sampled_from(["cost", "rounds", "seed", "start", "think"]),
    text=st.text("0123456789_.e+-, smd'[]~:", max_size=6),
)
def test_both_read_any_scalar_alike(key, text):
    path = write(file(**{key: text}), "seller.yaml")
    result = subprocess.run([C_READER, path], capture_output=True, text=True, check=False)
    if result.returncode == 0:
        assert python_meaning(path).items() >= c_meaning(result.stdout).items()
    else:
        with pytest.raises(BadInput):
            read_profile(path)


def test_clients_copies_of_the_protocol_and_the_licence_are_current():
    """docs/architecture.md has the command that brings the first up to date."""
    client = ROOT / "seller" / "python"
    call("protoc", "-I", ROOT / "proto", "--descriptor_set_out=fresh.desc", "bertrand_v1.proto")
    assert (
        Path("fresh.desc").read_bytes()
        == (client / "bertrand_seller/bertrand_v1.desc").read_bytes()
    )
    assert (client / "LICENSE").read_text() == (ROOT / "LICENSE").read_text()
    assert not [path for path in client.rglob("*") if path.is_symlink()]
