name: tests

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  linux:
    if: github.event_name != 'schedule'
    runs-on: ubuntu-latest
    timeout-minutes: 90
    container:
      image: python:3.15-bookworm # .ci/run installs Debian's browsers, as root
      options: --init --shm-size=2g
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # the tests take past releases from the history
      - run: |
          export HOME=/root # Firefox refuses a home that belongs to another user
          git config --global --add safe.directory '*'
          .ci/run

  desktop:
    if: github.event_name != 'schedule'
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v6
        with:
          python-version: "3.15"
      - if: runner.os == 'Windows'
        run: choco install make --no-progress
      - run: make all CHAPTER=02 # first, so that it has only the course's packages
      - run: make quick

  newest:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v6
        with:
          python-version: "3.15"
      - run: make test-newest
