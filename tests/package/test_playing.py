"""bertrand.run, sweep and load, against the programs."""

import io
import json
import signal
import sys
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bertrand
from support.policies import LANGUAGES, SHADE, processes_here, python_policy
from support.product import ROOT, call, market, needs_plain_build, simulate, wait_for, write
from support.scenarios import duopoly

pytestmark = needs_plain_build

LATE = {"timing": {"mode": "clock", "period": "10ms"}, "sellers.*.link.latency": "6ms"}


def local_class(level=2):
    """One that cannot be imported, as a notebook's."""

    class Mine(bertrand.Seller):
        def price(self, round):
            if round == self.settings.get("fail_at") and self.profile.seed % 8 == 0:
                raise ValueError("no idea")
            return np.float64(level) + self.settings.get("spread", 1) * self.rng.random(1)

    return Mine


@pytest.mark.parametrize("changes", [{}, LATE], ids=["lockstep", "latency"])
def test_run_is_the_programs_run(changes):
    scenario = write(duopoly(north={"name": "NA", "cost": 1.2}, south={"name": "=007"}))
    flags = [f"--set={path}={json.dumps(value)}" for path, value in changes.items()]
    expected = simulate(scenario, "--seed", 3, *flags, "--out", "stored")
    run, stored = bertrand.run(scenario, seed=np.int64(3), set=changes), bertrand.load("stored")
    for key in expected.keys() - {"out", "rounds_per_second", "dropped"}:
        assert run.summary[key] == stored.summary[key] == expected[key]
    assert run.summary.keys() == stored.summary.keys() == expected.keys()
    pd.testing.assert_frame_equal(run.rounds, stored.rounds, check_exact=True)
    export = pd.read_csv(io.StringIO(market("export", "stored").stdout))
    assert list(run.rounds) == list(export)
    assert list(run.rounds["seller"][:3]) == ["NA", "=007", "NA"]
    assert run.rounds["demand"].to_numpy() == pytest.approx(export["demand"].to_numpy())


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("changes", [{}, LATE], ids=["lockstep", "latency"])
def test_one_rule_gives_the_programs_digest(language, changes):
    flags = [f"--set={path}={json.dumps(value)}" for path, value in changes.items()]
    expected = simulate(duopoly(north={"policy": SHADE["c"]}), *flags)["digest"]
    run = bertrand.run(duopoly(), policies={"north": SHADE[language]}, set=changes)
    assert run.summary["digest"] == expected
    assert processes_here() == []


def test_class_without_a_file_plays_alike_in_a_run_a_sweep_and_a_stored_run():
    mine = {"policies": {"north": local_class()}}
    study = bertrand.sweep(
        duopoly(), 3, vary={"sellers.north.policy.spread": np.array([0.5, 1])}, **mine
    )
    north = study.runs.query("seller == 'north' and seed == 2")
    assert list(north["sellers.north.policy.spread"]) == [0.5, 1]
    assert set(north["policy"]) == {"Mine"}
    run = bertrand.run(duopoly(), seed=2, **mine)
    stored = bertrand.run(duopoly(), seed=2, out="run", **mine)
    assert north["digest"].iloc[1] == run.summary["digest"] == stored.summary["digest"]
    assert run.sellers["north"].demands == list(run.rounds.query("seller == 'north'")["demand"])
    assert Path("run/report.html").exists()


def test_study_holds_the_csv_files_and_loads_again():
    varied = {"policy": [local_class(), "thompson", {"python": local_class(3), "label": "-b"}]}
    study = bertrand.sweep(duopoly(), 2, vary=varied, out="sweep")
    assert list(study.runs["sellers.*.policy"].unique()) == ["Mine", "thompson", "-b"]
    assert list(study.runs["policy"].unique()) == ["Mine", "thompson", "-b"]
    loaded = bertrand.load("sweep")
    assert loaded.summary == study.summary
    for name in "runs", "cells", "curves":
        pd.testing.assert_frame_equal(getattr(loaded, name), getattr(study, name))
        file = pd.read_csv(f"sweep/{name}.csv").select_dtypes("number")
        pd.testing.assert_frame_equal(getattr(study, name)[list(file)], file, check_dtype=False)
    assert "regret share over 2 seeds" in repr(study)


SCRIPT = """
    import os, sys, time
    import bertrand

    class Mine(bertrand.Seller):
        def price(self, round):
            {}
            return 2

    mine = {{"scenario": bertrand.example(), "policies": {{"north": Mine}}}}
    {}
"""


@pytest.fixture
def script(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "market" / "python"))
    return lambda *parts: [sys.executable, write(textwrap.dedent(SCRIPT.format(*parts)), "main.py")]


def test_sweep_goes_on_in_a_new_session_unless_the_class_has_changed(script):
    noting = "open(f'seed-{self.profile.seed}', 'a').write('.')"
    sweeping = "bertrand.sweep(seeds=int(sys.argv[1]), rounds=1, out='sweep', **mine)"
    for seeds in 2, 3:
        call(*script(noting, sweeping), seeds)
    assert [file.read_text() for file in Path().glob("seed-*")] == [".."] * 3
    assert "Mine has changed" in call(*script("return 3", sweeping), 3, status=1).stderr


# Built-in sellers whose every round costs more than the last.
EXACT = {"sellers.*.demand.family": "poisson", "sellers.*.policy.tolerance": 0}


@pytest.mark.parametrize(
    ("pause", "calling"),
    [
        (999, "bertrand.run(**mine)"),
        (0, "bertrand.run(rounds=5 * 10**6, **mine)"),
        (999, "bertrand.sweep(seeds=4, **mine)"),
        (0, f"open('busy', 'w'); bertrand.run(mine['scenario'], rounds=10**6, set={EXACT})"),
    ],
)
def test_long_call_shows_progress_and_answers_ctrl_c(start, script, pause, calling):
    # A file object would swallow an interruption that came while it was being closed.
    busy = "__import__('os').makedirs('busy', exist_ok=True)"
    process = start(*script(f"if round == 3: {busy}; time.sleep({pause})", calling))
    wait_for(lambda: Path("busy").exists() and (pause or "rounds/s" in process.log()))
    process.send_signal(signal.SIGINT)
    process.finish(-signal.SIGINT, 20)
    assert process.log().endswith("KeyboardInterrupt\n")
    assert "Exception ignored" not in process.log()
    wait_for(lambda: processes_here() == [], 10)


def test_sweep_shows_progress_and_ends_with_its_caller(start, script):
    process = start(*script("time.sleep(0.001)", "bertrand.sweep(seeds=9999, rounds=99, **mine)"))
    wait_for(lambda: "/9999" in process.log())
    process.kill()
    wait_for(lambda: processes_here() == [], 10)


def test_failures_name_the_seat_the_seed_and_the_round():
    failing = {"policies": {"north": {"python": local_class(), "fail_at": 4}}}
    with pytest.warns(RuntimeWarning, match="of the runs failed"):
        study = bertrand.sweep(duopoly(), 4, **failing)
    assert len(study.failures) + len(study.runs) / 2 == 4
    seed = 1 + study.failures["replicate"][0]
    words = f"seed {seed}: the policy Mine of 'north' failed in round 4: ValueError: no idea"
    assert words in study.failures["reason"][0]
    with pytest.raises(bertrand.MarketError, match=words) as raised:
        bertrand.run(duopoly(), seed=seed, **failing)
    assert isinstance(raised.value.__cause__, ValueError)


@pytest.mark.parametrize("play", ["run", "sweep"])
def test_bad_input(play):
    for arguments, words in (
        ({"scenario": "absent.yaml"}, "absent.yaml"),
        ({"policies": {"nroth": "greedy"}}, "did you mean 'north'"),
        ({"policies": {"north": "absent.py:X"}}, "no file absent.py"),
        ({"policies": {"north": python_policy(start="1 / 0")}}, "could not start: ZeroDiv"),
        ({"policies": {"north": str}}, "subclass of Seller"),
        ({"set": {"rounds": object()}}, "cannot hold"),
    ):
        with pytest.raises(bertrand.BadInput, match=words):
            getattr(bertrand, play)(**{"scenario": duopoly()} | arguments)


def test_figures_draw_the_results_and_keep_names_as_text():
    scenario = duopoly(north={"name": "_$\\x$"})
    study, run = bertrand.sweep(scenario, 3), bertrand.run(scenario)
    (axes,) = study.plot().axes
    regrets = list(study.runs.groupby("seller", sort=False)["regret"].mean())
    assert [line.get_ydata()[-1] for line in axes.lines] == pytest.approx(regrets)
    assert axes.get_legend().get_texts()[0].get_text() == "_$\\x$: pml-glucb-tuned"
    totals = [line.get_ydata()[-1] for line in run.plot().axes[1].lines]
    assert totals == pytest.approx([each["regret"] for each in run.summary["sellers"]])
    for figure in run.plot(), study.plot("regret_share", "south"):
        figure.savefig("figure.pdf")
        figure.savefig("figure.svg")


def test_extras_are_optional(script):
    hiding = "sys.modules.update(matplotlib=None, gymnasium=None, pettingzoo=None)"
    log = call(*script("pass", f"{hiding}; bertrand.run(rounds=5, **mine).plot()"), status=1).stderr
    assert log.endswith("pip install matplotlib, or the extra bertrand-market[plot]\n")
