"""Python classes, programs and plugins, wherever a built-in policy plays."""

import csv
import hashlib
import json
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
import yaml

from support.cluster import Cluster
from support.policies import LANGUAGES, SHADE, program_policy, python_policy
from support.product import (
    BUILD,
    EXAMPLES,
    MARKET,
    check,
    column,
    market,
    needs_bubblewrap,
    query,
    rounds_closed,
    run,
    seller,
    simulate,
    sweep,
    wait_for,
    write,
)
from support.scenarios import duopoly

LATENCY = ["--set", "timing={mode: clock, period: 10ms}"]
LATENCY += ["--set", "sellers.*.link={latency: 4ms, jitter: 3ms, loss: 0.05}"]
DRAWS = "return self.rng.uniform(2, 4) if time.sleep(self.settings.get('nap', 0)) is None else 0"


def shading(language, **top_level):
    north = {"policy": SHADE[language] | {"share": 0.9}}
    return duopoly(rounds=300, north=north, south={"count": 2}, **top_level)


def digests(folder):
    summaries = query(f"{folder}/sweep.db", "SELECT summary FROM runs ORDER BY cell, replicate")
    return [json.loads(summary)["digest"] for (summary,) in summaries]


@pytest.mark.parametrize("language", LANGUAGES)
def test_one_rule_gives_one_digest_everywhere(language):
    expected = simulate(shading("python"), "--out", "python")["digest"]
    north, *rivals = (
        np.array(column("python", "price", it)) for it in ("north", "south1", "south2")
    )
    assert list(north) == [5, *np.clip(0.9 * (rivals[0] + rivals[1]) / 2, 1, 5)[:-1]]
    assert simulate(shading(language))["digest"] == run(shading(language))["digest"] == expected
    sweep(shading(language), 3, "--jobs", 1, out="sweep")
    assert digests("sweep")[::2] == [expected, simulate(shading("c", seed=3))["digest"]]
    late = simulate(shading(language), *LATENCY)
    assert late["missed_share"] > 0.1
    assert late["digest"] == simulate(shading("python"), *LATENCY)["digest"]


def test_plugin_repeats_the_built_in_policy_that_it_copies():
    copy = {"plugin": str(BUILD / "tests" / "undercut.so"), "by": 0.1}
    own, built_in = (
        simulate(duopoly(north={"policy": policy, "start": 5}))
        for policy in (copy, {"name": "undercut", "by": 0.1})
    )
    assert own["digest"] == built_in["digest"]


@needs_bubblewrap
@pytest.mark.parametrize("language", LANGUAGES)
def test_isolated(language):
    assert run(shading(language), "--isolate")["digest"] == simulate(shading("c"))["digest"]


@needs_bubblewrap
def test_isolated_code_never_runs_outside_its_walls():
    Path("home").mkdir()
    hidden = str(write("", "secret"))
    policy = python_policy(start=f"assert not os.path.exists({hidden!r})", name="home/own.py")
    assert run(duopoly(north={"policy": policy}), "--isolate")["finished"]


def test_on_another_machine_the_class_lies_beside_the_sellers_file(start):
    shutil.copy(EXAMPLES / "mine.py", ".")
    scenario = duopoly(north={"policy": "mine.py:Shade"})
    expected = simulate(scenario)["digest"]
    cluster = Cluster(start, scenario)
    shutil.move("mine.py", "cluster/sellers")
    hub = cluster.serve()
    cluster.seller("north")
    cluster.seller("south")
    assert json.loads(hub.finish())["digest"] == expected


@pytest.mark.parametrize("language", LANGUAGES)
def test_advise(language):
    rows = "".join(f"2,{3 + t / 4000},1\n" for t in range(2001))  # more than a pipe holds
    write(f"price_a,price_b,demand_a\n{rows}", "history.csv")
    keys = {"name": "a", "sellers": ["a", "b"], "price": [1, 5], "policy": SHADE[language]}
    file = write(keys | {"demand": {"family": "linear", "intercept": 10}})
    assert json.loads(seller("advise", file, "history.csv", "--json").stdout)["price"] == 0.95 * 3.5


def test_program_is_told_what_a_seller_knows_and_no_more():
    policy = program_policy(start="json.dump(seat, open('start.json', 'w'))")
    settings = {"N": 3, "rate": 0.5, "text": "7", "flag": True, "more": [1, {"a": None}]}
    simulate(duopoly(rounds=5, south={"policy": policy | settings, "cost": 0.5}))
    told = json.loads(Path("start.json").read_text())
    assert int(told.pop("seed")) > 2**64
    assert told.pop("knows")["beta"] == [1, 3]
    assert told.pop("demand").keys() == {
        "family",
        "intercept",
        "noise_sd",
        "noise_slope",
        "dispersion",
    }
    assert told == {
        **{"event": "start", "name": "south", "sellers": ["north", "south"], "index": 1},
        **{"rounds": 5, "price": [1, 5], "cost": 0.5, "start": None, "think": 0},
        **{"tick": None, "season_length": None, "stock": None, "signals": []},
        "settings": settings,
    }


@pytest.mark.parametrize(("answer", "starts"), [("pass", 4), ("""print('{"reuse": true}')""", 1)])
def test_program_starts_anew_for_each_run_unless_it_asks(answer, starts):
    policy = program_policy("open(f'pid-{os.getpid()}', 'w').close()", answer)
    sweep(duopoly(rounds=3, north={"policy": policy}), 4, "--jobs", 1)
    assert len(list(Path().glob("pid-*"))) == starts


def test_no_run_sees_what_another_left_in_a_file():
    policy = python_policy("Own.calls = getattr(Own, 'calls', 0) + 1; return 1 + Own.calls / 100")
    results = sweep(duopoly(rounds=10, north={"policy": policy}), 3, "--jobs", 1)
    mean_price = results["cells"][0]["sellers"][0]["mean_price"]
    assert mean_price["mean"] == pytest.approx(1.065)


def test_settings_are_reached_by_set_and_vary_and_left_behind_by_another_policy():
    policy = python_policy("return self.settings.get('at', 1.5)")
    scenario = duopoly(rounds=3, north={"policy": policy | {"at": 4}})

    def price(*flags):
        return simulate(scenario, *flags)["sellers"][0]["mean_price"]

    assert (price(), price("--set", "sellers.north.policy.at=3")) == (4, 3)
    assert price("--set", "sellers.north.policy.at=null") == 1.5
    shutil.copy("own.py", "other.py")
    assert (price("--policy", "own.py:Own"), price("--policy", "other:Own")) == (4, 1.5)
    cells = sweep(scenario, 1, "--vary", "sellers.north.policy.at=2,2.5")["cells"]
    assert [cell["sellers"][0]["mean_price"]["mean"] for cell in cells] == [2, 2.5]


def test_labels_name_policies_in_results_and_stay_text():
    policies = (
        f"""{SHADE["python"]["python"]},greedy,{{plugin: {SHADE["c"]["plugin"]}, label: '=a,"b'}}"""
    )
    flags = ["--policies", policies, "--seeds", 2, "--out", "cup", "--json"]
    standings = json.loads(market("tournament", write(duopoly()), *flags).stdout)["standings"]
    assert {each["policy"] for each in standings} == {"Shade", "greedy", '=a,"b'}
    with open("cup/runs.csv") as file:
        assert {row["policy"] for row in csv.DictReader(file)} == {"Shade", "greedy", "'=a,\"b"}


def test_file_is_found_beside_the_scenario_first_unless_a_flag_names_it():
    Path("study").mkdir()
    python_policy("return 3", name="study/own.py")
    scenario = write(duopoly(rounds=3, north={"policy": python_policy("return 4")}), "study/s.json")
    for flags, price in ([], 3), (["--set", "sellers.south.policy=own.py"], 4):
        sellers = sweep(scenario, 1, *flags)["cells"][0]["sellers"]
        assert sellers[bool(flags)]["mean_price"]["mean"] == price


def test_a_whole_program_is_a_policy_too():
    bot = EXAMPLES.parents[1] / "seller" / "python" / "examples" / "undercut.py"
    assert simulate(duopoly(north={"policy": str(bot)}))["sellers"][0]["policy"] == "undercut.py"


def test_what_a_policy_prints_goes_to_stderr():
    noisy = "print('{\"price\": 4}'); os.write(1, b'raw'); os.system('echo child; cat')"
    plugin = {"plugin": str(BUILD / "tests" / "faulty.so"), "fault": "print"}
    scenario = duopoly(rounds=8, north={"policy": python_policy(noisy)}, south={"policy": plugin})
    for flags in ["run"], ["run", "--virtual"], ["sweep", "--seeds", 1, "--out", "sweep"]:
        result = market(*flags, write(scenario), "--json")
        assert "north" in json.dumps(json.loads(result.stdout))
        assert [result.stderr.count(word) for word in ("price", "raw", "child")] == [9] * 3
        assert "thinking aloud" in result.stderr


@pytest.mark.parametrize("flags", [[], ["--virtual"]], ids=["sockets", "virtual"])
def test_resumed_run_repeats_the_policys_random_draws(start, flags):
    north = {"policy": python_policy(DRAWS) | {"nap": 0.002}, "price_lag": 2}
    scenario = write(duopoly(rounds=400, north=north))
    process = start(MARKET, "run", scenario, *flags, "--out", "run")
    wait_for(lambda: rounds_closed("run") > 20)
    process.send_signal(signal.SIGINT)
    process.finish(130)
    resumed = json.loads(market("run", "--resume", *flags, "--out", "run", "--json").stdout)
    assert resumed["digest"] == simulate(scenario, "--set", "sellers.north.policy.nap=0")["digest"]


def test_stored_results_hold_the_hash_and_open_without_running_code():
    policy = python_policy(start="open('ran', 'w').close()")
    scenario = write(duopoly(north={"policy": policy}))
    check(scenario)
    assert not Path("ran").exists()
    digest = simulate(scenario, "--out", "run")["digest"]
    sweep(scenario, 2, out="sweep")
    stored = yaml.safe_load(query("run", "SELECT scenario FROM run")[0][0])["sellers"][0]["policy"]
    assert stored["sha256"] == hashlib.sha256(Path("own.py").read_bytes()).hexdigest()
    for gone in "ran", "own.py":
        Path(gone).unlink()
        market("export", "run")
        market("report", "sweep")
        market("merge", "sweep", "--out", f"merged-{gone}")
        assert json.loads(market("report", "run", "--json").stdout)["digest"] == digest
        assert not Path("ran").exists()
