"""What earlier releases stored, and their programs."""

import sqlite3
from contextlib import closing
from pathlib import Path

from support.product import BUILD, DATA, ROOT, call

FIRST_RELEASE, SECOND_RELEASE = RELEASES = "77b427d", "c699ecd"


def restore(name):
    """Makes the folder `run` or `sweep`, from the files that never change in tests/data."""
    Path(name).mkdir()
    with closing(sqlite3.connect(f"{name}/{name}.db")) as connection:
        connection.executescript((DATA / "format-1" / f"{name}.sql").read_text())


def build_release(commit, build_type="None"):
    """Returns its folder. The programs are in bin, and the Python client is in seller/python."""
    folder = BUILD / "releases" / f"{commit}-{build_type}"
    if not (folder / "bin" / "market").exists():
        call(ROOT / "deploy/packages.sh", "first-release")
        folder.mkdir(parents=True, exist_ok=True)
        call("git", "-C", ROOT, "archive", "--output", folder / "source.tar", commit)
        call("tar", "-C", folder, "-xf", folder / "source.tar")
        output = "--descriptor_set_out=bertrand_seller/bertrand_v1.desc"
        call("protoc", "-I.", output, "bertrand_v1.proto", cwd=folder / "seller" / "python")
        call("cmake", "-S", folder, "-B", folder / "build", f"-DCMAKE_BUILD_TYPE={build_type}")
        call("cmake", "--build", folder / "build", "--parallel", 2, "--target", "market", "seller")
        (folder / "build" / "bin").rename(folder / "bin")
    return folder
