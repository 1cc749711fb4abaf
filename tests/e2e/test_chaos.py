"""Random kills, pauses and cut connections leave a lockstep run's digest alone.

BERTRAND_CHAOS_FAULTS=1000 makes a long run of it.
"""

import json
import os
import random
import signal
import time
from collections import Counter

import pytest

from support.cluster import Cluster
from support.product import rounds_closed, simulate
from support.scenarios import duopoly

FAULTS = int(os.environ.get("BERTRAND_CHAOS_FAULTS", 120))
SELLERS = [
    {"name": "linear"},
    {"name": "logistic", "demand": {"family": "logistic", "intercept": 1}},
    {"name": "poisson", "demand": {"family": "poisson", "intercept": 2}, "policy": "pml-glucb"},
]
NAMES = [seller["name"] for seller in SELLERS]


class Chaos:
    def __init__(self, cluster):
        self.cluster = cluster
        self.rng = random.Random(1)
        self.running = {name: self.launch(name) for name in ["market", *NAMES]}

    def launch(self, name):
        return self.cluster.serve() if name == "market" else self.cluster.seller(name)

    def victims(self):
        return self.rng.sample(sorted(self.running), self.rng.choice([1, 1, 1, 2, 4]))

    def kill(self):
        for name in self.victims():
            self.running[name].kill()
            self.running[name].wait()
            self.running[name] = self.launch(name)

    def pause(self):
        paused = [self.running[name] for name in self.victims()]
        for process in paused:
            process.send_signal(signal.SIGSTOP)
        # The longest outlasts the five seconds after which a seller connects anew.
        time.sleep(self.rng.choices([0.02, 0.3, 5.5], [30, 10, 1])[0])
        for process in paused:
            process.send_signal(signal.SIGCONT)

    def strike(self):
        """Returns the kind of fault."""
        for process in self.running.values():
            assert process.poll() is None, process.log()
        kind = self.rng.choices(["kill", "pause", "close", "swallow"], [4, 2, 3, 2])[0]
        if kind in ("kill", "pause"):
            getattr(self, kind)()
            return kind
        endpoint = self.rng.choice(["requests", "prices"])
        self.cluster.proxies[self.rng.choice(NAMES), endpoint].cut(kind)
        return f"{kind} {endpoint}"


@pytest.mark.long
@pytest.mark.timeout(300 + 3 * FAULTS)
def test_chaos(start):
    scenario = duopoly(rounds=40 * FAULTS, noise_correlation=0.3) | {"sellers": SELLERS}
    scenario["defaults"]["think"] = "2ms"  # so that the run outlasts the faults on any machine
    with Cluster(start, scenario) as cluster:
        for name in NAMES:
            cluster.proxy(name, "requests")
            cluster.proxy(name, "prices")
        chaos = Chaos(cluster)
        kinds, rounds_struck = Counter(), set()
        for _ in range(FAULTS):
            if chaos.rng.random() < 0.5:
                cluster.wait_for_rounds(1)
            time.sleep(chaos.rng.uniform(0, 0.05))  # the random moment
            kinds[chaos.strike()] += 1
            rounds_struck.add(rounds_closed(cluster.out))
        print(dict(kinds))
        assert len(kinds) == 6
        assert len(rounds_struck) > FAULTS / 4
        result = chaos.running.pop("market").finish(seconds=120 + FAULTS)
        assert json.loads(result)["digest"] == simulate(scenario)["digest"]
        for process in chaos.running.values():
            process.finish()
