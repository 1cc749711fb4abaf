"""Posts the given prices in turn, asks for all it can, and saves every byte that it was given."""

import os
import pickle
import sys
from pathlib import Path

from support.wire import Peer

output, *prices, file = sys.argv[1:]
with Peer(file) as peer:
    peer.join()
    peer.subscribe()

    def price_for(round):
        peer.send(0, catch_up={})
        peer.send(round, ping={})
        return float(prices[round % len(prices)])

    peer.play(price_for)
    given = {
        "frames": peer.frames,
        "file": Path(file).read_text(),
        "arguments": sys.argv,
        "environment": dict(os.environ),
    }
    Path(output).write_bytes(pickle.dumps(given))
