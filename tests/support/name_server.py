"""Runs a command beside a toy name server. It is meant for a network namespace of its own.

six.test has ::1 alone, both.test has 127.0.0.2 and ::1, and slow.test has 127.0.0.1 but takes six
seconds to say so. No other name exists.
"""

import socket
import subprocess
import sys
import threading

A, AAAA = 1, 28
LOOPBACK_6 = socket.inet_pton(socket.AF_INET6, "::1")
NAMES = {
    b"six": {AAAA: LOOPBACK_6},
    b"both": {A: bytes([127, 0, 0, 2]), AAAA: LOOPBACK_6},
    b"slow": {A: bytes([127, 0, 0, 1])},
}


def serve(server):
    while True:
        query, peer = server.recvfrom(512)
        end = query.index(0, 12) + 5
        name, kind = query[13 : 13 + query[12]], query[end - 3]
        address = NAMES.get(name, {}).get(kind, b"")
        flags = [0x85, 0x80 if name in NAMES else 0x83, 0, 1, 0, bool(address), 0, 0, 0, 0]
        record = bytes([0xC0, 12, 0, kind, 0, 1, 0, 0, 0, 0, 0, len(address)]) + address
        answer = query[:2] + bytes(flags) + query[12:end] + (record if address else b"")
        timer = threading.Timer(6 if name == b"slow" else 0, server.sendto, [answer, peer])
        timer.start()


if __name__ == "__main__":
    listener = socket.socket(type=socket.SOCK_DGRAM)
    listener.bind(("127.0.0.1", 53))
    threading.Thread(target=serve, args=[listener], daemon=True).start()
    sys.exit(subprocess.call(sys.argv[1:]))
