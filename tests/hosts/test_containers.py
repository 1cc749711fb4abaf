"""The image, Compose and Swarm, for real. Skipped where there is no Docker engine."""

import json
import operator
import os
import re
import shutil
import socket
import uuid
from pathlib import Path

import pytest

from support.browser import fetch
from support.cluster import free_port
from support.live import LiveView, card, control, press, slide, state_shown
from support.product import (
    EXAMPLES,
    ROOT,
    call,
    column,
    events,
    market,
    query,
    simulate,
    wait_for,
    works,
    write,
)
from support.scenarios import duopoly

COMPOSE = ["docker", "compose"] if works("docker", "compose", "version") else ["docker-compose"]
IMAGE = "bertrand-test"
SCENARIO = duopoly("logistic", 4000, north={"count": 2, "think": "5ms"})

pytestmark = [
    pytest.mark.long,
    pytest.mark.timeout(1200),
    pytest.mark.xdist_group("containers"),
    pytest.mark.skipif(not works("docker", "info"), reason="no Docker engine"),
    pytest.mark.skipif(not works(*COMPOSE, "version"), reason="no Docker Compose"),
]


def docker(*words):
    return call("docker", *words).stdout.strip()


@pytest.fixture(scope="module")
def base_image():
    base = os.environ.get("BASE_IMAGE") or call(ROOT / "deploy/docker/base-image.sh").stdout.strip()
    flags = ["--network", "host", "--build-arg", f"BASE_IMAGE={base}", "--tag", IMAGE]
    docker("build", *flags, "--file", ROOT / "deploy/docker/Dockerfile", ROOT)
    return base


@pytest.fixture(autouse=True)
def use_image(base_image, monkeypatch):
    monkeypatch.setenv("BASE_IMAGE", base_image)
    monkeypatch.setenv("BERTRAND_IMAGE", IMAGE)


@pytest.fixture
def project():
    market("init", write(SCENARIO), "--dir", "cluster", "--host", "market")
    return f"bertrand{uuid.uuid4().hex[:8]}"


def logs(container):
    result = call("docker", "logs", container)
    return result.stdout + result.stderr


def digest_in(text):
    return re.search(r"digest +(\w+)", text)[1]


def undisturbed_digest(scenario, *flags):
    """From the image's own build, whose C library may round differently from this machine's."""
    mount = ["--volume", f"{write(scenario)}:/scenario:ro", "--network", "none"]
    return digest_in(
        docker("run", "--rm", *mount, IMAGE, "market", "run", "/scenario", "--virtual", *flags)
    )


def test_image_is_small_and_not_root():
    user, size = docker("image", "inspect", "--format", "{{.Config.User}} {{.Size}}", IMAGE).split()
    assert user == "65532:65532"
    assert int(size) < 40e6
    utf16 = (EXAMPLES / "duopoly.yaml").read_text().encode("utf-16")
    assert undisturbed_digest(utf16) == simulate(utf16)["digest"]


def test_demo_script_with_its_live_view(start):
    scenario = EXAMPLES / "three-sellers.yaml"
    process = start(
        ROOT / "deploy/compose-demo.sh", scenario, "--rounds", 2000, "--port", free_port()
    )
    assert "<title>Bertrand" in fetch(LiveView(process.out.read_text, 600).page)[1]
    assert digest_in(process.finish()) == undisturbed_digest(scenario, "--rounds", 2000)
    (folder,) = Path("runs").iterdir()
    assert query(folder, "SELECT rounds FROM totals") == [(2000,)] * 3
    assert (folder / "report.html").exists()


def share_shown(browser):
    return float(re.search(r"([\d.]+)%\s+of the time the cheapest", card(browser, 0))[1])


def test_price_war_is_steered_from_a_browser(start, browser):
    """Answers are in force after 1 and 3 rounds, and then after 5 and 3. A seller is the cheapest
    for its rival's number over their sum. Each answer has 38 ms to spare, for a busy machine."""
    words = ["price-war", "--hold", "--rounds", 1300, "--set", "timing.period=40ms"]
    words += ["--set", "sellers.fast.link.latency=1ms", "--set", "sellers.slow.link.latency=41ms"]
    process = start(ROOT / "deploy/compose-demo.sh", *words, "--port", free_port())
    view = LiveView(process.out.read_text, 600)
    browser.open(view.page)
    wait_for(lambda: state_shown(browser) == "Waiting to start")
    press(browser, "Start")
    before = view.wait_for_rounds(240)
    slide(browser, "latency of fast", 81)
    wait_for(lambda: share_shown(browser) == pytest.approx(37.5, abs=5))
    slowed = view.rounds()
    after = view.wait_for_rounds(240)
    for text in "cut off", "connected":
        control(browser, "cut off fast").click()
        wait_for(lambda text=text: text in card(browser, 0))
        view.wait_for_rounds(25)
    for button, state in ("Pause", "Paused"), ("Resume", "Live"):
        press(browser, button)
        wait_for(lambda state=state: state_shown(browser) == state)
    digest = digest_in(process.finish())
    assert state_shown(browser) == "Finished"

    (folder,) = Path("runs").iterdir()
    is_cheaper = list(map(operator.lt, *(column(folder, "price", n) for n in ("fast", "slow"))))
    assert sum(is_cheaper[:before]) / before == pytest.approx(0.75, abs=0.05)
    assert sum(is_cheaper[slowed:after]) / (after - slowed) == pytest.approx(0.375, abs=0.05)
    assert events(folder, "fast").count("link") == 3
    assert any(response is not None for response in column(folder, "response_ms", "fast")[-50:])
    assert json.loads(market("replay", folder, "--json").stdout)["digest"] == digest


def test_one_command_plays_a_class_against_pml_glucb():
    shutil.copy(EXAMPLES / "mine.py", ".")
    flags = ["--set", "sellers.north.policy=mine.py:Shade", "--rounds", 100]
    result = call(ROOT / "deploy/compose-demo.sh", "duopoly", *flags, "--port", free_port())
    assert digest_in(result.stdout) == simulate(EXAMPLES / "duopoly.yaml", *flags)["digest"]


def test_demo_script_refuses_before_it_starts_a_container():
    script = ROOT / "deploy/compose-demo.sh"
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "--port" in call(script, "--port", port - 2, status=2).stderr
    program = "sellers.north.policy={program: [Rscript, mine.R]}"
    assert "Rscript" in call(script, "duopoly", "--set", program, status=2).stderr
    assert not Path("runs").exists()


def test_second_up_plays_again_and_keeps_both_runs():
    market("init", write(duopoly(rounds=20)), "--dir", "cluster", "--host", "market")
    name = f"bertrand{uuid.uuid4().hex[:8]}"
    compose = [*COMPOSE, "--project-name", name, "--file", "cluster/compose.yaml"]
    try:
        for _ in range(2):
            call(*compose, "up", timeout=120)
        hub = call(*compose, "ps", "--all", "--quiet", "market").stdout.strip()
        docker("cp", f"{hub}:/data", "data")
    finally:
        call(*compose, "down", "--volumes", "--timeout", 1)
    for folder in "data/run", "data/run-2":
        assert query(folder, "SELECT rounds FROM totals") == [(20,)] * 2


def test_partition_and_restarts_leave_the_digest_alone(project):
    compose = [*COMPOSE, "--project-name", project, "--file", "cluster/compose.yaml"]
    try:
        # Started only after the inspection, which on a busy machine could outlast the run.
        call(*compose, "up", "--no-start")
        names = ["market", "seller1-north1", "seller2-north2", "seller3-south"]
        ids = [call(*compose, "ps", "--all", "--quiet", name).stdout.strip() for name in names]
        hub, cut_off, restarted, _ = ids
        for container, name in zip(ids, names, strict=True):
            mounts = docker(
                "inspect", "--format", "{{range .Mounts}}{{.Destination}} {{end}}", container
            )
            assert set(mounts.split()) - {"/data"} == {f"/run/secrets/{name}"}
        docker("start", *ids)
        wait_for(lambda: logs(hub).count("has joined") == 3)

        docker("network", "disconnect", f"{project}_default", cut_off)
        wait_for(lambda: re.search(r"round \d+: waiting for north1 ", logs(hub)))
        wait_for(lambda: "waiting for the market" in logs(cut_off))
        docker("network", "connect", f"{project}_default", cut_off)
        wait_for(lambda: "north1 is back" in logs(hub))
        for container in restarted, hub:
            docker("kill", container)
            docker("start", container)

        assert docker("wait", *ids).split() == ["0"] * 4
        assert "resuming" in logs(hub)
        assert digest_in(logs(hub)) == undisturbed_digest(SCENARIO)
    finally:
        call(*compose, "down", "--volumes", "--timeout", 1)


@pytest.fixture
def swarm():
    if docker("info", "--format", "{{.Swarm.LocalNodeState}}") != "inactive":
        pytest.skip("this engine belongs to a swarm that the tests did not make")
    if not os.environ.get("CI") and not os.environ.get("BERTRAND_TEST_SWARM"):
        pytest.skip("set BERTRAND_TEST_SWARM=1 to let the tests put this engine in swarm mode")
    if not works(
        "docker", "swarm", "init", "--advertise-addr", "127.0.0.1", "--listen-addr", "127.0.0.1"
    ):
        pytest.skip("this engine cannot run a swarm")
    yield
    docker("swarm", "leave", "--force")


def test_stack_deploy(swarm, project):
    def finished_log():
        listed = docker(
            "ps", "--all", "--quiet", "--filter", f"name={project}_market", "--filter", "exited=0"
        )
        return listed and logs(listed.split()[0])

    try:
        docker(
            "stack",
            "deploy",
            "--resolve-image",
            "never",
            "--compose-file",
            "cluster/compose.yaml",
            project,
        )
        assert digest_in(wait_for(finished_log, 120)) == undisturbed_digest(SCENARIO)
    finally:
        docker("stack", "rm", project)
        wait_for(lambda: works("docker", "volume", "rm", "--force", f"{project}_journal"))


def demo_with_docker(script, status):
    """Runs the demo with this shell script for `docker`. It knows the real one as $real."""
    shim = write(f"#!/bin/sh\nreal={shutil.which('docker')}\n{script}", "docker")
    shim.chmod(0o755)
    environment = os.environ | {"PATH": f"{shim.parent}:{os.environ['PATH']}"}
    words = [EXAMPLES / "duopoly.yaml", "--rounds", 50, "--port", free_port()]
    return call(ROOT / "deploy/compose-demo.sh", *words, status=status, env=environment).stderr


@pytest.mark.skipif(
    not Path("/usr/bin/docker").exists(), reason="the distribution's client is absent"
)
def test_demo_script_works_with_the_distributions_client():
    # Its builder has a cache of its own, and would compile everything again.
    demo_with_docker('[ "$1" = build ] || exec /usr/bin/docker "$@"', 0)
    (folder,) = Path("runs").iterdir()
    assert query(folder, "SELECT rounds FROM totals") == [(50,)] * 2


def test_demo_script_keeps_the_volume_when_the_copy_fails():
    log = demo_with_docker('[ "$1" != cp ] && exec "$real" "$@"', 1)
    copy, clean_up = log.splitlines()[-2:]
    try:
        assert re.search(r"volume (\S+)\.", log)[1] in docker("volume", "ls", "--quiet").split()
        call("bash", "-c", copy)
        assert query("FOLDER", "SELECT rounds FROM totals") == [(50,)] * 2
    finally:
        call("bash", "-c", clean_up)


def test_limits_of_a_container_are_respected():
    mount = ["--volume", f"{EXAMPLES}:/examples:ro", "--network", "none", "--memory", "256m"]
    words = ["market", "run", "/examples/families.yaml", "--rounds", "1e8"]
    assert (
        "limit of 0.2 GiB" in call("docker", "run", "--rm", *mount, IMAGE, *words, status=2).stderr
    )
