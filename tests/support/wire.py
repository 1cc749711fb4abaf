"""A bare client of the wire protocol, written from docs/protocol.md. It can misbehave."""

import os
from importlib import resources
from pathlib import Path

import yaml
import zmq
from google.protobuf import descriptor_pb2, message_factory

# The installed Python client carries the compiled protocol; nothing else of it is used here.
DESCRIPTORS = descriptor_pb2.FileDescriptorSet.FromString(
    (resources.files("bertrand_seller") / "bertrand_v1.desc").read_bytes()
)
Envelope = message_factory.GetMessages(DESCRIPTORS.file)["bertrand.v1.Envelope"]
FINISHED, REFUSED = 1, 5


class Peer:
    def __init__(self, file, routing_id=None, **changes):
        self.file = yaml.safe_load(Path(file).read_text())
        self.connection = self.file["connection"] | changes
        self.frames = []  # all that was ever delivered
        self.context = zmq.Context()
        self.sockets = []
        self.requests = self.open(zmq.DEALER, "requests", routing_id or b"\1" + os.urandom(19))

    def open(self, kind, endpoint, routing_id=None):
        socket = self.context.socket(kind)
        socket.linger = 0
        socket.curve_serverkey = self.connection["market_key"].encode()
        socket.curve_secretkey = self.connection["secret_key"].encode()
        socket.curve_publickey = zmq.curve_public(self.connection["secret_key"].encode())
        if routing_id:
            socket.routing_id = routing_id
        socket.connect(self.connection[endpoint])
        self.sockets.append(socket)
        return socket

    def subscribe(self):
        socket = self.open(zmq.SUB, "prices")
        socket.subscribe(b"")
        return socket

    def encode(self, round=0, version=1, **body):
        envelope = Envelope(version=version, run=self.connection["run"], round=round, **body)
        return envelope.SerializeToString()

    def send(self, round=0, **fields):
        self.requests.send(self.encode(round, **fields))

    def receive(self, seconds=30):
        """The next message on any socket, or None."""
        ready, _, _ = zmq.select(self.sockets, [], [], seconds)
        if not ready:
            return None
        self.frames.append(ready[-1].recv())
        return Envelope.FromString(self.frames[-1])

    def expect(self, kind):
        while (message := self.receive()) is not None:
            if message.WhichOneof("body") == kind:
                return message
        raise AssertionError(f"no {kind} came")

    def join(self):
        self.send(hello={"name": self.file["name"]})
        return self.expect("status")

    def play(self, price_for, first=0):
        """Answers every round from `first` to the end."""
        for round in range(first, self.file["rounds"] + 1):
            self.send(round, price={"value": price_for(round)})
            self.expect("outcome")
        self.expect("goodbye")
        self.send(goodbye={})

    def received(self, kind):
        messages = map(Envelope.FromString, self.frames)
        return [message for message in messages if message.WhichOneof("body") == kind]

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.context.destroy(linger=200)
