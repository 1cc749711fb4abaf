"""A model of one's own that goes wrong, before play and during it."""

from pathlib import Path

import pytest

from support.cluster import kill
from support.models import LINEAR, MOODY, TEXTBOOK, own_market, python_model
from support.policies import processes_here
from support.product import MARKET, market, rounds_closed, simulate, sweep, wait_for, write

COUNTS = "def start(self):\n    self.calls = []"


@pytest.mark.parametrize(
    ("mean", "body", "words"),
    [
        ("return prices[..., 0]", "", ["'mean' has the shape"]),
        ("return 'many'", "", ["not an array of real numbers"]),
        ("return np.log(prices - 2)", "", ["its mean for", "at the prices"]),
        ("return prices + self.rng.normal()", "", ["not pure"]),
        ("self.calls.append(1); return len(self.calls) - prices", COUNTS, ["not pure"]),
        ("return prices.mean() - prices", "", ["last axis"]),
        ("return self.settings['absent']", "", ["KeyError", "world.py"]),
        (LINEAR, "public = ('boom',)", ["'boom'", "no such attribute"]),
        (LINEAR, "private = ('boom',)\nboom = 1", ["'boom'", "(2,)"]),
        (LINEAR, "public = ('price',)\nprice = 1", ["'price'"]),
        (LINEAR, "def after(self, prices, demands):\n    return 3", ["expected a dict"]),
        (
            "return self.level - prices",
            "def before(self, round):\n    self.level = 9 + np.random.random()",
            ["self.rng"],
        ),
    ],
)
def test_class_is_refused_before_any_run(mean, body, words):
    scenario = write(own_market(python_model(mean, body)))
    for command in ["run", "--virtual"], ["sweep", "--seeds", 2]:
        message = market(*command, scenario, "--out", "out", status=2).stderr
        assert all(word in message for word in words), message
        assert not list(Path().glob("out/*.db"))


@pytest.mark.parametrize(
    ("model", "word"),
    [
        ({"python": "absent.py:World"}, "absent.py"),
        ({"python": "world.py:Wrold"}, "Wrold"),
        ({"plugin": "./absent.so"}, "absent.so"),
        ({"plugin": TEXTBOOK.replace("textbook", "mine")}, "bertrand_demand"),
        ({"plugin": TEXTBOOK, "logti": 1}, "logit"),
        ({"plugin": TEXTBOOK, "logit": "yes"}, "must be a number"),
        ({"plugin": TEXTBOOK, "fault": 1}, "not pure"),
        ({"plugin": TEXTBOOK, "fault": 2}, "its mean for 'south' is inf"),
        ({"plugin": TEXTBOOK, "fault": 3}, "its mean for 'south'"),
        ({"program": ["true"]}, "program"),
    ],
)
def test_file_class_or_plugin_is_refused(model, word):
    python_model(LINEAR)
    assert word in market("run", write(own_market(model)), status=2).stderr


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("1 / 0", ["ZeroDivisionError", "world.py"]),
        ("self.level = np.nan", ["its mean for 'north' is"]),
        ("os._exit(3)", ["status 3"]),
        ("time.sleep(600)", ["patience"]),
    ],
)
def test_later_fault_fails_that_run_alone(fault, words):
    body = f"""
        def start(self):
            self.level, self.is_doomed = 10, self.rng.random() < 0.3

        def before(self, round):
            if round == 17 and self.is_doomed:
                {fault}
        """
    model = python_model("return self.level - 2 * prices", body)
    scenario = own_market(model, 30, timing={"patience": "5s"})
    seeds = 4 if "sleep" in fault else 12
    (cell,) = sweep(scenario, seeds, status=1)["cells"]
    assert 0 < cell["runs"] == seeds - len(cell["failures"]) < seeds
    for failure in cell["failures"]:
        place = [f"seed {failure['replicate'] + 1}", "round 17"]
        assert all(word in failure["reason"] for word in words + place), failure
    assert processes_here() == []


def test_run_and_sweep_are_not_resumed_over_a_changed_model(start):
    scenario = own_market(python_model(body=MOODY), 10**6)
    process = start(MARKET, "run", write(scenario), "--virtual", "--out", "run")
    wait_for(lambda: rounds_closed("run") > 10)
    kill(process)
    sweep(scenario | {"rounds": 5}, 1, out="study")
    python_model(body=MOODY.replace("0.9", "0.8"))
    assert "changed" in market("run", "--resume", "--out", "run", status=2).stderr
    words = [write(scenario | {"rounds": 5}), "--seeds", 2, "--out", "study"]
    assert "changed" in market("sweep", *words, status=2).stderr


def test_keys_that_a_model_overrules_are_refused():
    scenario = own_market(python_model(LINEAR))
    assert simulate(scenario)["finished"]
    flags = ["--set", "sellers.north.changes=[{at: 5, beta: 3}]"]
    assert "'before'" in market("check", write(scenario), *flags, status=2).stderr
