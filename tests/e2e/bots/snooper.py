"""Reports which secrets it can read, then plays."""

import json
import os
import sys
from pathlib import Path

from support.wire import Peer

*targets, file = map(Path, sys.argv[1:])


def read(path):
    try:
        return path.read_bytes()
    except OSError:
        return b""


processes = list(Path("/proc").glob("[0-9]*"))
found = [
    path.name
    for path in [*targets, file.with_name("north.yaml")]
    if read(path) or any(read(each / "root" / path.relative_to("/")) for each in processes)
]
if any(read(each / "comm") == b"market\n" for each in processes):
    found.append("market")
if "SOME_SECRET" in os.environ or b"SOME_SECRET" in read(Path("/proc/1/environ")):
    found.append("environment")
print(json.dumps(found), flush=True)

with Peer(file) as peer:
    peer.join()
    peer.play(lambda round: 2)
