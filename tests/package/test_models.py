"""A market of one's own, from Python."""

import numpy as np
import pytest
from pytest import approx

import bertrand
from support.models import MOODY, own_market, python_model
from support.product import needs_plain_build, simulate

pytestmark = needs_plain_build


class Reference(bertrand.Demand):
    public = ("reference",)

    def start(self):
        self.reference = 1.5

    def mean(self, prices):
        return 5 - 2 * prices + 0.4 * prices[..., ::-1] + 0.1 * self.reference

    def after(self, prices, demands):
        self.reference += 0.5 * (prices.mean() - self.reference)


def test_run_and_sweep_give_the_programs_digest():
    scenario = own_market(python_model(body=MOODY))
    digest = simulate(scenario)["digest"]
    assert bertrand.run(scenario).summary["digest"] == digest
    assert bertrand.sweep(scenario, 2).runs["digest"][0] == digest


def test_class_itself_is_a_model_in_runs_and_sweeps():
    run = bertrand.run(own_market(None), model=Reference)
    means = run.rounds.groupby("round")["price"].mean()
    expected = np.append(1.5, means)
    for t in range(1, len(expected)):
        expected[t] = (expected[t] + expected[t - 1]) / 2
    assert [*run.rounds["reference"][::2], run.model.reference] == approx(expected)
    study = bertrand.sweep(own_market(None), 2, model=Reference)
    assert study.runs["digest"][0] == run.summary["digest"]


def test_environment_shows_its_signals():
    scenario, policies = own_market(None, noise_sd=0), {"south": {"name": "fixed", "price": 3}}
    env = bertrand.make_env(scenario, "north", model=Reference, policies=policies)
    assert env.reset(seed=1)[0][-1] == 1.5
    observation, reward, *_ = env.step(2)
    assert [*observation, reward] == approx([2, 3, 2.35, 2, 4.7])


def test_fault_keeps_its_cause():
    class Late(Reference):
        def before(self, round):
            self.reference = 1 / (9 - round)

    with pytest.raises(bertrand.MarketError, match="round 9") as raised:
        bertrand.run(own_market(None), model=Late)
    assert isinstance(raised.value.__cause__, ZeroDivisionError)
