"""The wheel and an install from git, each in a fresh container. Skipped without a Docker engine."""

import json
import os
import re
import shutil
import sys
import zipfile
from pathlib import Path

import pytest

from support.documents import readme_code
from support.product import ROOT, call, simulate, works, write
from support.scenarios import duopoly

pytestmark = [
    pytest.mark.long,
    pytest.mark.timeout(1200),
    pytest.mark.xdist_group("containers"),
    pytest.mark.skipif(not works("docker", "info"), reason="no Docker engine"),
]

PYTHON = "RUN apt-get update -qq && apt-get install -y -qq --no-install-recommends python3-venv"
SCRIPT = """
    python3 -m venv /tmp/venv; cd /tmp; export HOME=/tmp
    venv/bin/pip install --quiet --no-compile --no-index --find-links /given/wheels "$1" matplotlib
    venv/bin/python /given/readme.py
    test -s regret.pdf
    test -s venv/share/man/man1/market.1
    headers=$(venv/bin/python -c 'import bertrand; print(bertrand.get_include())')
    test -s "$headers/bertrand/policy.h"
    venv/bin/market example mine.py >mine.py
    venv/bin/market run /given/scenario.json --json
"""


@pytest.fixture(scope="module")
def given(tmp_path_factory):
    """All that the containers get from outside, since they have no network."""
    folder = tmp_path_factory.mktemp("given")
    folder.chmod(0o755)
    needs = "cloudpickle matplotlib numpy pandas protobuf PyYAML pyzmq tqdm"
    needs += " ninja scikit-build-core"
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary=:all:"]
    call(*pip, "--python-version=3.11", "--dest", folder / "wheels", *needs.split())
    write(readme_code(), folder / "readme.py")
    write(duopoly(north={"policy": "mine.py:Shade"}), folder / "scenario.json")
    return folder


def image(name, *steps):
    base = os.environ.get("BASE_IMAGE") or call(ROOT / "deploy/docker/base-image.sh").stdout.strip()
    flags = ["--network", "host", "--tag", name, "--file", "-"]
    call("docker", "build", *flags, ROOT, input="\n".join([f"FROM {base}", *steps]))
    return name


def check_install(container, given, requirement):
    isolation = ["--rm", "--network", "none", "--user", "65532", "--volume", f"{given}:/given:ro"]
    output = call(
        "docker", "run", *isolation, container, "sh", "-ec", SCRIPT, "-", requirement
    ).stdout
    shutil.copy(ROOT / "deploy" / "examples" / "mine.py", ".")
    assert json.loads(output)["digest"] == simulate(given / "scenario.json")["digest"]


def test_wheel_needs_only_python(given):
    wheel = Path(call(ROOT / "deploy" / "wheel.sh", given).stdout.strip())
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    assert ("manylinux_2_28" if shutil.which("micromamba") else "manylinux") in wheel.name
    assert any(".libs/libzmq" in name for name in names)
    assert any(re.search("licenses/(libzmq5/copyright|zeromq-.*/COPYING)", name) for name in names)
    assert "bertrand/py.typed" in names
    check_install(image("bertrand-test-venv", PYTHON), given, f"/given/{wheel.name}")


def test_install_from_a_git_url(given):
    listed = call("git", "-C", ROOT, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
    repository = given / "repository"
    for name in filter(lambda name: name and (ROOT / name).exists(), listed.stdout.split("\0")):
        (repository / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, repository / name, follow_symlinks=False)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in ["init"], ["add", "."], [*author, "commit", "--message", "All files"]:
        call("git", "-C", repository, *words)
    steps = ["COPY deploy/packages.sh /src/deploy/", "RUN /src/deploy/packages.sh build"]
    trusting = "RUN git config --system safe.directory '*'"
    container = image("bertrand-test-source", *steps, f"{PYTHON} git", trusting)
    check_install(container, given, "git+file:///given/repository")


def test_clients_wheel_is_pure_and_loads_without_the_programs(given):
    wheel = Path(call(ROOT / "deploy" / "client-wheel.sh", given / "client").stdout.strip())
    assert wheel.name.endswith("py3-none-any.whl")
    script = """
        python3 -m venv /tmp/venv; export HOME=/tmp
        /tmp/venv/bin/pip install --quiet --no-index --find-links /given/wheels "$1"
        /tmp/venv/bin/python -c 'from bertrand_seller.channel import Envelope as E
print(E(hello={"policy": "x"}))'
    """
    isolation = ["--rm", "--network", "none", "--user", "65532", "--volume", f"{given}:/given:ro"]
    words = [
        image("bertrand-test-venv", PYTHON),
        "sh",
        "-ec",
        script,
        "-",
        f"/given/client/{wheel.name}",
    ]
    assert 'policy: "x"' in call("docker", "run", *isolation, *words).stdout
