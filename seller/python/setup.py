"""Compiles the protocol to a descriptor set, which any version of protobuf can load."""

import importlib.util
import subprocess
import sys

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithProtocol(build_py):
    def run(self) -> None:
        has_tools = importlib.util.find_spec("grpc_tools") is not None
        protoc = [sys.executable, "-m", "grpc_tools.protoc"] if has_tools else ["protoc"]
        output = "--descriptor_set_out=bertrand_seller/bertrand_v1.desc"
        subprocess.run([*protoc, "-I.", output, "bertrand_v1.proto"], check=True)
        super().run()


setup(cmdclass={"build_py": BuildWithProtocol})
