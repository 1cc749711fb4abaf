"""The installed programs work away from the checkout."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest

from support.product import BUILD, EXAMPLES, ROOT, call, simulate, write
from support.scenarios import duopoly

pytestmark = pytest.mark.long


def play_from(prefix):
    example = prefix / "share" / "bertrand" / "examples" / "duopoly.yaml"
    words = [prefix / "bin" / "market", "run", example, "--rounds", 50, "--json"]
    assert json.loads(call(*words, env={"PATH": "/nowhere"}).stdout)["rounds"] == 50
    assert str(ROOT).encode() not in (prefix / "bin" / "market").read_bytes()


def test_cmake_install():
    call("cmake", "--install", BUILD, "--prefix", Path("prefix").resolve())
    play_from(Path("prefix"))
    for file in "man/man1/market.1", "bash-completion/completions/seller":
        assert "--patience" in Path("prefix/share", file).read_text().replace("\\", "")


def test_plugin_builds_with_the_installed_files():
    prefix = Path("prefix").resolve()
    call("cmake", "--install", BUILD, "--prefix", prefix)
    write(call(prefix / "bin" / "market", "example", "mine.c").stdout, "mine.c")
    search = os.environ | {"PKG_CONFIG_PATH": str(prefix / "share" / "pkgconfig")}
    flags = call("pkg-config", "--cflags", "bertrand", env=search).stdout.split()
    call("cc", "-shared", "-fPIC", *flags, "mine.c", "-o", "mine.so")
    project = """
        cmake_minimum_required(VERSION 3.18)
        project(Mine C)
        find_package(Bertrand 0.1 REQUIRED)
        add_library(mine MODULE mine.c)
        target_link_libraries(mine PRIVATE Bertrand::policy)
    """
    write(project, "CMakeLists.txt")
    call("cmake", "-B", "built", f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", "built")
    policies = "mine.so", "built/libmine.so", EXAMPLES / "mine.py"
    assert len({simulate(duopoly(), "--policy", each)["digest"] for each in policies}) == 1


def test_build_names_every_missing_package():
    hidden = os.environ | {"PKG_CONFIG_LIBDIR": "/nowhere"}
    log = call("cmake", "-S", ROOT, "-B", "built", env=hidden, status=1).stderr
    assert re.search(r"apt-get install libexpat1-dev .*libuv1-dev .*libzmq3-dev\n", log)


@pytest.mark.skipif(not shutil.which("dpkg-deb"), reason="not a Debian system")
def test_debian_package():
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", Path.cwd())
    (package,) = Path().glob("*.deb")
    assert "libzmq5" in call("dpkg-deb", "--field", package, "Depends").stdout
    call("dpkg-deb", "--extract", package, "root")
    play_from(Path("root/usr"))
