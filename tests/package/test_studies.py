"""An experiments section from Python: many markets, checks, warnings, tables and figures."""

import random
import re
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import bertrand
from support.documents import python_blocks
from support.product import needs_plain_build, simulate, write
from support.scenarios import choice_duopoly, duopoly

pytestmark = needs_plain_build


class Hold(bertrand.Seller):
    def price(self, round):
        return 2


def markets():
    return [duopoly(north={"cost": cost}) for cost in (0, 0.3, 0.6)]


def test_list_of_markets_is_pooled_and_opens_again():
    vary = {"rounds": [30, 300], "policy": [Hold, "thompson"]}
    study = bertrand.sweep(markets(), 3, vary=vary, out="s")
    for each in study, bertrand.load("s"):
        assert each.runs["scenario"].unique().tolist() == ["market-0", "market-1", "market-2"]
        assert [name for name in each.runs if name.startswith("rounds")] == ["rounds"]
        own = each.runs.query("seller == 'north' and rounds == 300 and policy == 'thompson'")
        pooled = each.pooled.query("seller == 'north' and figure == 'profit'").iloc[-1]
        assert pooled["mean"] == approx(own.groupby("scenario")["profit"].mean().mean())
        held = each.slopes[each.slopes["sellers.*.policy"] == "Hold"]
        assert held["slope"].tolist() == approx([1] * 4)
    with pytest.raises(bertrand.BadInput, match="list of two or more"):
        _ = bertrand.sweep(duopoly(), 1).pooled
    with pytest.raises(bertrand.BadInput, match="cannot be pooled"):
        bertrand.sweep([duopoly(rounds=5), duopoly(rounds=6)], 1)


def test_check():
    found = bertrand.check(duopoly(), set={"sellers.north.demand.beta": 3.5})
    assert found["nash"] == approx(np.linalg.solve([[7, -0.8], [-0.8, 4]], [10, 10]))
    assert any("inside the box" in each for each in found["warnings"])
    with pytest.raises(bertrand.BadInput, match="roudns"):
        bertrand.check({"roudns": 3} | duopoly())


def test_tables_hold_the_means_and_keep_names_as_text():
    odd = {"python": Hold, "label": "a_b & 100% | \\x"}
    study = bertrand.sweep(duopoly(), 4, vary={"rounds": [30, 300], "policy": [odd, "thompson"]})
    row = study.cells.query("seller == '' and figure == 'regret_share'").iloc[3]
    head, _, _, last = study.to_markdown().splitlines()
    assert head == r"| rounds | a\_b \& 100% \| \\x | thompson |"
    mean, margin = map(float, re.findall(r"([\d.]+) ± ([\d.]+)% \|$", last)[0])
    assert [mean, margin] == approx(
        [100 * row["mean"], 100 * (row["high"] - row["mean"])], rel=0.05
    )
    latex = study.to_latex("profit", "north", columns="rounds").splitlines()
    assert latex[:3] == [r"\begin{tabular}{lrr}", r"\toprule", r"policy & 30 & 300 \\"]
    assert latex[4].startswith(r"a\_b \& 100\% \textbar{} \textbackslash{}x & $")
    with pytest.raises(bertrand.BadInput, match="did you mean 'profit'"):
        study.to_latex("proft", "north")


def test_colour_follows_the_policy_and_no_legend_covers_a_curve():
    colours = {}
    for policies in ["thompson", "pml-planned", "greedy"], ["pml-planned", "thompson"]:
        study = bertrand.sweep(duopoly(), 2, vary={"rounds": [10, 30, 90], "policy": policies})
        for figure in study.plot(), study.plot_slopes(), bertrand.run(duopoly()).plot():
            figure.canvas.draw()
            for axes in figure.axes:
                legend = axes.get_legend()
                box = legend.get_window_extent()
                assert box.y0 >= 0 and box.y1 <= axes.xaxis.label.get_window_extent().y0
                for text, line in zip(legend.get_texts(), legend.get_lines(), strict=True):
                    name = re.split("[,:]", text.get_text())[0]
                    colours.setdefault(name, set()).add(line.get_color())
    found = [colours[name] for name in ("thompson", "pml-planned", "greedy")]
    assert [*map(len, found), len(set.union(*found))] == [1, 1, 1, 3]


def test_runs_and_environments_warn_as_the_commands_do():
    scenario = choice_duopoly(5, demand={"family": "choice", "quality": 2, "noise_sd": 0.5})
    for call in bertrand.run, bertrand.parallel_env, bertrand.make_env, bertrand.vector_env:
        with pytest.warns(RuntimeWarning, match="noise_sd has no effect"):
            call(scenario)
    with pytest.warns(RuntimeWarning, match="'north' never says that it has settled"):
        bertrand.run(duopoly(stop_when_settled=9), policies={"north": Hold})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        bertrand.run(duopoly())


def test_environments_warn_of_the_policies_that_play_and_of_no_others():
    stocked = {"seasons": {"length": 10}, "sellers.*.stock": 30, "sellers.*.policy": "greedy"}
    with pytest.warns(RuntimeWarning, match="greedy takes no account of stock"):
        bertrand.parallel_env(duopoly(), seats=["north"], set=stocked)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        bertrand.parallel_env(duopoly(), set=stocked)


def test_run_that_cannot_fit_in_memory_is_refused_at_once():
    crowd = duopoly(rounds=10**9) | {"sellers": [{"name": "s", "count": 100}]}
    for out in None, "run":
        with pytest.raises(bertrand.BadInput, match="GiB.*bertrand.sweep"):
            bertrand.run(crowd, out=out)
    assert not Path("run").exists()


def test_bot_and_its_caller_keep_their_own_generators():
    source = """import random, numpy as np
OFFSET = random.random()
def p(prices_historical=None, demand_historical=None, information_dump=None):
    return 3 + 0.2 * np.random.normal() + random.random() * OFFSET, None
"""
    scenario = duopoly(south={"policy": str(write(source, "bot.py"))})
    expected = [simulate(scenario, "--seed", seed)["digest"] for seed in range(3)]
    np.random.seed(1)
    random.seed(1)
    with ThreadPoolExecutor(3) as pool:
        runs = pool.map(lambda seed: bertrand.run(scenario, seed=seed), range(3))
    assert [each.summary["digest"] for each in runs] == expected
    assert np.random.random() == np.random.RandomState(1).random()
    assert random.random() == random.Random(1).random()


@pytest.mark.long
def test_tutorial(capsys):
    code = "\n".join(python_blocks("docs/tutorial.md"))
    small, count = re.subn(r"(HORIZONS) = .*", r"\1 = 3, 4, [30, 300]", code)
    exec(small, names := {"__name__": "tutorial"})
    assert count == 1 and Path("growth.svg").stat().st_size > 10_000
    printed = capsys.readouterr().out
    assert r"rounds & Sampler & pml-planned" in printed and "| 200ms |" in printed
    slopes = names["by_horizon"].slopes.query("seller == '' and figure == 'regret'")
    assert slopes["slope"].between(0.2, 0.8).tolist() == [True] * 3
