"""Where the C programs and the core library are, and the commands that pip installs for them."""

import os
import signal
import sys

# The variable names a CMake build folder instead, for working on the package itself.
PREFIX = os.environ.get("BERTRAND_BUILD") or os.path.dirname(__file__)
LIBRARY = os.path.join(PREFIX, "lib", "libbertrand.so")


def get_include() -> str:
    """The folder that holds bertrand/policy.h, for building a plugin."""
    return os.path.join(os.path.dirname(__file__), "include")


def path_of(program: str) -> str:
    return os.path.join(PREFIX, "bin", program)


def _become(program: str) -> None:
    os.environ.setdefault("BERTRAND_PYTHON", sys.executable)
    for ignored_by_python in signal.SIGPIPE, signal.SIGXFSZ:
        signal.signal(ignored_by_python, signal.SIG_DFL)
    os.execv(path_of(program), [program, *sys.argv[1:]])


def market() -> None:
    _become("market")


def seller() -> None:
    _become("seller")
