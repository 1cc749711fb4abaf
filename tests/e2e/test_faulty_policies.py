"""A policy that is refused costs nothing, and one that fails costs its own run."""

import json
import re
import signal
from pathlib import Path

import pytest

from support.policies import SHADE, processes_here, program_policy, python_policy
from support.product import BUILD, MARKET, ROOT, call, market, rounds_closed, sweep, wait_for, write
from support.scenarios import duopoly

FAULTY = str(BUILD / "tests" / "faulty.so")
IMPATIENT = {"timing": {"patience": "2s"}}


def plugin(*flags, source=ROOT / "tests" / "plugins" / "faulty.c"):
    call("cc", "-shared", "-fPIC", f"-I{ROOT}/seller/include", *flags, source, "-o", "own.so")
    return {"plugin": "own.so"}


REFUSED = {
    "no file": (lambda: "absent.py:Own", "there is no file absent.py"),
    "no module": (lambda: "absent:Own", "No module named 'absent'"),
    "no class": (lambda: python_policy() and "own.py:Owm", "no class 'Owm'; did you mean 'Own'?"),
    "syntax": (lambda: python_policy("1 +"), "SyntaxError"),
    "setting": (lambda: python_policy(start="self.settings['rate']"), "KeyError: 'rate'"),
    "no program": (lambda: {"program": ["absent"]}, "'absent' is not found"),
    "no script": (lambda: {"program": ["sh", "absent.sh"]}, "there is no file absent.sh"),
    "program exits": (lambda: program_policy(start="sys.exit('no rate')"), "| no rate"),
    "program says": (lambda: program_policy(start="""print('{"error": "bad"}')"""), "start: bad"),
    "no plugin": (lambda: "./absent.so", "there is no file ./absent.so"),
    "no library": (lambda: {"plugin": str(write("text", "own.so"))}, "own.so: "),
    "no table": (lambda: plugin(source=write("int x;", "x.c")), "does not export"),
    "version": (lambda: plugin("-DVERSION=2"), "built for version 2"),
    "unknown setting": (lambda: SHADE["c"] | {"shar": 1}, "did you mean 'share'?"),
    "no number": (lambda: SHADE["c"] | {"share": "half"}, "must be a number: share"),
}


@pytest.mark.parametrize(("make", "words"), REFUSED.values(), ids=REFUSED)
def test_refused_before_any_run(make, words):
    scenario = write(duopoly(north={"policy": make()}))
    for command in ["run"], ["sweep", "--seeds", 2]:
        log = market(*command, scenario, "--out", "out", status=2).stderr
        assert words in log
        assert "scenario.json:1: " in log
        assert not Path("out").exists()
    if "no file" in words or "not found" in words:
        assert words in market("check", scenario, status=2).stderr


def test_python_without_the_client_says_what_to_install(monkeypatch):
    monkeypatch.setenv("BERTRAND_PYTHON", str(write('#!/bin/sh\nexec python3 -IS "$@"', "bare")))
    Path("bare").chmod(0o755)
    log = market("run", write(duopoly(north={"policy": SHADE["python"]})), status=2).stderr
    assert "lacks today's package bertrand_seller" in log


def in_python(statement):
    return lambda: python_policy(f"if round == 7 and self.profile.seed % 8 == 0: {statement}")


def in_program(statement):
    return lambda: program_policy(f"if round == 7 and int(seat['seed']) % 8 == 0: {statement}")


def in_plugin(fault):
    return lambda: {"plugin": FAULTY, "fault": fault}


WHERE = r'own.py", line \d+,? in price'
FAULTS = {
    "python raises": (in_python("1 / 0"), f"ZeroDivisionError(?s:.*){WHERE}"),
    "python exits": (in_python("sys.exit(0)"), f"SystemExit(?s:.*){WHERE}"),
    "python crashes": (in_python("os.abort()"), f"signal 6(?s:.*){WHERE}"),
    "python hangs": (in_python("time.sleep(999)"), f"no answer within 2s(?s:.*){WHERE}"),
    "python gives None": (in_python("return None"), "answered None, which is no price"),
    "python gives text": (in_python("return '2'"), "answered '2', which is no price"),
    "python gives NaN": (in_python("return float('nan')"), "answered nan, which is no price"),
    "program raises": (in_program("1 / 0"), "status 1(?s:.*)ZeroDivisionError"),
    "program hangs": (in_program("time.sleep(999)"), "no answer within 2s"),
    "program chatters": (in_program("print('hello')"), r"is no price.*\n  \| hello"),
    "program floods": (in_program("print('x' * 10**7)"), "is no price"),
    "program gives null": (in_program("""print('{"price": null}')"""), "is no price"),
    "plugin fails": (in_plugin("raise"), "out of ideas"),
    "plugin crashes": (in_plugin("crash"), r"signal 11(?s:.*)faulty.so \+0x"),
    "plugin hangs": (in_plugin("hang"), r"no answer within 2s(?s:.*)faulty.so \+0x"),
    "plugin exits": (in_plugin("exit"), "it called exit"),
    "plugin gives NaN": (in_plugin("nan"), "nan, which is no price"),
}


@pytest.fixture(scope="module")
def unlucky_seeds(tmp_path_factory):
    """Those of the market's seeds 1 to 4 that give north a multiple of 8."""
    folder = tmp_path_factory.mktemp("seeds")
    scenario = write(duopoly(), folder / "scenario.json")
    unlucky = []
    for seed in range(1, 5):
        market("init", scenario, "--seed", seed, "--dir", folder / str(seed), "--host", "h")
        text = (folder / f"{seed}/sellers/north.yaml").read_text()
        unlucky += [seed] * (int(re.search(r"seed: (\d+)", text)[1]) % 8 == 0)
    assert 0 < len(unlucky) < 4
    return unlucky


@pytest.mark.parametrize(("make", "pattern"), FAULTS.values(), ids=FAULTS)
def test_fault_fails_that_run_alone(make, pattern, unlucky_seeds):
    scenario = duopoly(rounds=20, north={"policy": make()}, **IMPATIENT)
    (cell,) = sweep(scenario, 4, "--jobs", 2, status=1)["cells"]
    assert cell["runs"] == 4 - len(unlucky_seeds)
    for seed, failure in zip(unlucky_seeds, cell["failures"], strict=True):
        assert re.match(
            rf"seed {seed}: the policy \S+ of 'north' failed in round 7", failure["reason"]
        )
        assert re.search(pattern, failure["reason"])
    assert processes_here() == []


@pytest.mark.parametrize("fault", ["python raises", "program raises", "plugin crashes"])
@pytest.mark.parametrize("flags", [[], ["--virtual"], ["--virtual", "--set=sellers.*.think=1ms"]])
def test_fault_in_a_single_run(fault, flags, unlucky_seeds):
    make, pattern = FAULTS[fault]
    scenario = duopoly(rounds=20, north={"policy": make()}, seed=unlucky_seeds[0])
    log = market("run", write(scenario), *flags, status=1).stderr
    assert f"seed {unlucky_seeds[0]}: " in log
    assert "of 'north' failed in round 7" in log
    assert re.search(pattern, log)
    assert processes_here() == []


def test_price_out_of_range_is_rejected_as_any_other():
    scenario = write(duopoly(rounds=20, north={"policy": python_policy("return 99")}))
    result = market("run", scenario, "--virtual", "--json")
    assert json.loads(result.stdout)["sellers"][0]["rejected_prices"] >= 20
    assert result.stderr.count("the price 99 of 'north'") == 1


def test_program_may_save_its_work_and_may_dislike_the_end_of_its_input():
    policy = program_policy(end="time.sleep(0.2); open(f'saved-{round}', 'w').close(); sys.exit(3)")
    log = market("run", write(duopoly(rounds=5, north={"policy": policy})), "--virtual").stderr
    assert "failed after its last price: it exited with status 3" in log
    assert Path("saved-5").exists()


def test_changed_file_is_not_resumed(start):
    scenario = write(duopoly(rounds=10**7, north={"policy": python_policy()}))
    sweep(scenario, 1, "--rounds", 5, out="sweep")
    process = start(MARKET, "run", scenario, "--virtual", "--out", "run")
    wait_for(lambda: rounds_closed("run"))
    process.terminate()
    process.finish(143)
    python_policy("return 3")
    for words in (
        ["sweep", scenario, "--seeds", 2, "--rounds", 5, "--out", "sweep"],
        ["run", scenario, "--virtual", "--out", "run"],
        ["run", "--resume", "--virtual", "--out", "run"],
    ):
        assert "has changed since" in market(*words, status=2).stderr
    python_policy()
    assert sweep(scenario, 2, "--rounds", 5, out="sweep")["cells"][0]["runs"] == 2


def test_file_that_changes_during_a_sweep_fails_the_later_runs():
    policy = python_policy("open(__file__, 'a').write('#')")
    (cell,) = sweep(duopoly(rounds=2, north={"policy": policy}), 3, "--jobs", 1, status=1)["cells"]
    assert (cell["runs"], "has changed" in cell["failures"][0]["reason"]) == (1, True)


STRAY = "subprocess.Popen(['sleep', '999'], start_new_session=True)"
COMMANDS = [["run"], ["run", "--virtual"], ["sweep", "--seeds", 2, "--out", "out"]]


@pytest.mark.parametrize("command", COMMANDS)
def test_no_child_outlives_a_run_that_ends(command):
    market(*command, write(duopoly(rounds=3, north={"policy": python_policy(STRAY)})))
    assert processes_here() == []


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.parametrize("command", COMMANDS)
def test_no_child_outlives_a_run_that_is_stopped_while_its_policy_hangs(
    start, command, signal_number
):
    policy = python_policy(f"if round == 3: {STRAY}; open('hung', 'w').close(); time.sleep(999)")
    process = start(MARKET, *command, write(duopoly(north={"policy": policy})))
    wait_for(Path("hung").exists)
    process.send_signal(signal_number)
    process.finish(130 if signal_number == signal.SIGINT else -9, 30)
    wait_for(lambda: processes_here() == [], 10)
