"""How much memory this process may use."""

import os
import resource
from contextlib import suppress
from pathlib import Path


def _cgroup_files() -> list[Path]:
    """Of this process's group and those around it, under either version."""
    files = []
    for line in Path("/proc/self/cgroup").read_text().splitlines():
        _, controllers, path = line.split(":", 2)
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        for group in Path(path), *Path(path).parents:
            files.append(Path(f"/sys/fs/cgroup/{controllers}{group}", name))
    return files


def limit() -> int:
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE")]
    limits += [resource.getrlimit(it)[0] for it in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    with suppress(OSError):
        for file in _cgroup_files():
            with suppress(OSError, ValueError):
                limits.append(int(file.read_text()))
    return min(each for each in limits if each > 0)
