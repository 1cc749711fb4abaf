"""The installed programs work away from the checkout."""

import json
import shutil
from pathlib import Path

import pytest

from support.product import BUILD, ROOT, call

pytestmark = pytest.mark.long


def play_from(prefix):
    example = prefix / "share" / "bertrand" / "examples" / "duopoly.yaml"
    words = [prefix / "bin" / "market", "run", example, "--rounds", 50, "--json"]
    assert json.loads(call(*words, env={"PATH": "/nowhere"}).stdout)["rounds"] == 50
    assert str(ROOT).encode() not in (prefix / "bin" / "market").read_bytes()


def test_cmake_install():
    call("cmake", "--install", BUILD, "--prefix", Path("prefix").resolve())
    play_from(Path("prefix"))


@pytest.mark.skipif(not shutil.which("dpkg-deb"), reason="not a Debian system")
def test_debian_package():
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", Path.cwd())
    (package,) = Path().glob("*.deb")
    assert "libzmq5" in call("dpkg-deb", "--field", package, "Depends").stdout
    call("dpkg-deb", "--extract", package, "root")
    play_from(Path("root/usr"))
