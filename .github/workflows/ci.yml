name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0  # the tests build the earlier releases
      - uses: mamba-org/setup-micromamba@v2  # .ci/lint installs actionlint with it
      - run: .ci/run
