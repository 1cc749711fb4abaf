"""One seller's failure stays its own, and nothing is ended without a word."""

import json
import os
import signal
import subprocess
from pathlib import Path

import pytest

from support.cluster import CLIENTS, Cluster, summary_of
from support.product import (
    MARKET,
    SELLER,
    column,
    is_alive,
    market,
    needs_bubblewrap,
    rounds_closed,
    wait_for,
    write,
)
from support.scenarios import duopoly, python_bot

DEADLINE = {"mode": "deadline", "period": "20ms"}
isolated_or_not = pytest.mark.parametrize(
    "flags", [[], pytest.param(["--isolate"], marks=needs_bubblewrap)], ids=["plain", "isolated"]
)


def play_endlessly(start, south, **top_level):
    scenario = duopoly(rounds=10**8, south=south, **top_level)
    return start(MARKET, "run", write(scenario), "--out", "run", "--json")


def test_seller_that_crashes_once_is_restarted(start):
    crash = "if round > 5 and not os.path.exists('crashed'): os.mkdir('crashed'); os.abort()"
    process = play_endlessly(start, python_bot(crash), timing=DEADLINE)
    wait_for(lambda: "'south' died: killed by signal 6 (Aborted); restarting" in process.log())
    closed = rounds_closed("run")
    wait_for(lambda: 0 in column("run", "missed", "south")[closed:])


def test_seller_that_keeps_crashing_is_left_at_its_standing_price(start):
    process = play_endlessly(start, python_bot("assert round < 5"), timing=DEADLINE)
    wait_for(lambda: "it is not started again" in process.log())
    closed = rounds_closed("run")
    wait_for(lambda: rounds_closed("run") > closed + 10)
    assert process.log().count("AssertionError") == 4
    assert set(column("run", "price", "south")[5:]) == {2}


@pytest.mark.parametrize("script", ["exit 3", "exit 0", "kill 0", "exec sleep 600"])
def test_play_starts_without_a_seller_that_never_joins(script):
    south = {"command": ["sh", "-c", script], "start": 4}
    timing = DEADLINE | ({"start_after": "1s"} if "sleep" in script else {})
    result = market("run", write(duopoly(rounds=20, south=south, timing=timing)), "--json")
    north, south = json.loads(result.stdout)["sellers"]
    assert (south["missed_rounds"], south["mean_price"]) == (20, 4)
    assert north["missed_rounds"] < 20
    assert "playing without south" in result.stderr


def test_run_fails_when_no_seller_is_left():
    scenario = duopoly(north={"command": ["false"]}, south={"command": ["false"]}, timing=DEADLINE)
    assert "no seller is left" in market("run", write(scenario), status=1).stderr


def test_no_show_may_join_late(start):
    timing = DEADLINE | {"start_after": "3s", "patience": "2s"}
    cluster = Cluster(start, duopoly(rounds=10**8, timing=timing))
    process = cluster.serve()
    cluster.seller("north", "--patience", "1min")
    cluster.wait_for_rounds(10)
    assert "playing without south" in process.log()
    assert column(cluster.out, "missed", "south")[:10] == [1] * 10
    cluster.seller("south")
    wait_for(lambda: column(cluster.out, "missed", "south")[-1] == 0)


def test_seller_is_waited_for_while_it_saves(start):
    saving = "while not os.path.exists('go'): time.sleep(0.01)\nos.mkdir('saved'); sys.exit(5)"
    process = start(MARKET, "run", write(duopoly(rounds=20, south=python_bot("", after=saving))))
    wait_for(lambda: "waiting up to 5min for the seller 'south' to exit" in process.log())
    Path("go").touch()
    process.finish()
    assert Path("saved").exists()
    assert "'south' exited with status 5 after the last round" in process.log()


@isolated_or_not
def test_seller_that_never_exits_is_asked_before_it_is_killed(start, flags):
    stubborn = "signal.signal(15, lambda *_: print('asked', flush=True)); time.sleep(600)"
    scenario = write(duopoly(rounds=20, south=python_bot("", "import signal", stubborn)))
    process = start(MARKET, "run", scenario, "--json", *flags)
    wait_for(lambda: "waiting up to" in process.log())
    process.send_signal(signal.SIGINT)
    assert summary_of(process)["finished"]
    log = process.log()
    assert log.index("sending it SIGTERM") < log.index("asked") < log.index("sending it SIGKILL")


@pytest.mark.parametrize(("method", "rounds"), [("fork", 60), ("spawn", 1)])
def test_pool_in_a_python_bot(method, rounds):
    body = f"with multiprocessing.get_context('{method}').Pool(2) as pool: pool.map(abs, [1, 2])"
    scenario = write(duopoly(rounds=rounds, south=python_bot(body, "import multiprocessing")))
    assert "Traceback" not in market("run", scenario, "--patience", "1min").stderr


@isolated_or_not
def test_run_outlives_the_reader_of_its_log(start, flags):
    scenario = write(duopoly(rounds=300, south=python_bot("print('x' * 2000, flush=True)")))
    process = start(MARKET, "run", scenario, "--json", *flags, stderr=subprocess.PIPE)
    process.stderr.close()
    assert summary_of(process)["finished"]


def test_leaked_connections_are_turned_away():
    leak = """for _ in range(20):
            leaked.append(socket.socket(socket.AF_UNIX))
            leaked[-1].connect(self.profile.connection.requests[6:])"""
    shrink_the_market = """import resource, socket
leaked = []
market = int(open(f"/proc/{os.getppid()}/stat").read().rpartition(")")[2].split()[1])
resource.prlimit(market, resource.RLIMIT_NOFILE, (100, 100))"""
    south = python_bot(leak, shrink_the_market)
    result = market("run", write(duopoly(rounds=30, south=south)), "--out", "run")
    assert result.stderr.count("refusing new connections") == 1
    assert Path("run/report.html").exists()


def test_closed_standard_descriptors_do_no_harm(start):
    closed = {"preexec_fn": lambda: os.closerange(0, 3)}
    cluster = Cluster(start, duopoly(rounds=20))
    processes = [cluster.serve(**closed), cluster.seller("north", **closed)]
    processes.append(cluster.seller("south", program=CLIENTS["python"], **closed))
    processes.append(start(MARKET, "run", "--rounds", 20, "--out", "local", **closed))
    for process in processes:
        process.finish()
    assert rounds_closed(cluster.out) == rounds_closed("local") == 21


@pytest.mark.parametrize("killed", [False, True])
def test_child_in_a_session_of_its_own_ends_with_the_run(start, killed):
    script = f'(setsid sleep 600 & echo $! >child); exec {SELLER} run "$0"'
    scenario = duopoly(rounds=10**8 if killed else 20, south={"command": ["sh", "-c", script]})
    process = start(MARKET, "run", write(scenario), "--out", "run")
    wait_for(lambda: rounds_closed("run") > 20)
    if killed:
        process.kill()
    else:
        process.finish()
        assert "ended 1 process that the sellers left running" in process.log()
    wait_for(lambda: not is_alive(int(Path("child").read_text())))


@pytest.mark.parametrize(
    "timing", [{}, {"mode": "deadline", "period": "1s"}], ids=["lockstep", "deadline"]
)
def test_suspended_market_holds_the_time_against_nobody(start, timing):
    process = play_endlessly(start, {"think": "50ms"}, timing=timing | {"patience": "3s"})
    wait_for(lambda: rounds_closed("run") > 2)
    process.send_signal(signal.SIGSTOP)
    wait_for(lambda: "waiting for the market" in process.log())
    process.send_signal(signal.SIGCONT)
    closed = rounds_closed("run")
    wait_for(lambda: process.poll() or rounds_closed("run") > closed + 5)
    process.terminate()
    assert json.loads(process.finish(143))["missed_share"] == 0
    assert "silent" not in process.log()


@pytest.mark.parametrize("client", CLIENTS.values(), ids=CLIENTS)
def test_suspended_seller_does_not_give_up_on_the_market(start, client):
    cluster = Cluster(start, duopoly(rounds=300, timing={"patience": "3s"}, north={"think": "5ms"}))
    process = cluster.listening("--patience", "1min")
    south = cluster.seller("south", program=client)
    cluster.seller("north")
    cluster.wait_for_rounds(2)
    south.send_signal(signal.SIGSTOP)
    wait_for(lambda: "south has gone silent" in process.log())
    south.send_signal(signal.SIGCONT)
    south.finish()


def test_price_rejected_every_round_is_logged_once():
    result = market("run", write(duopoly(rounds=50, south=python_bot("return 7.25"))), "--json")
    (line,) = result.stderr.splitlines()
    assert "round 0: the price 7.25 of south was rejected" in line
    assert json.loads(result.stdout)["sellers"][1]["rejected_prices"] == 50
