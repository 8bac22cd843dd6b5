# Runs the tests and builds a report on each of the three systems that kclib is written for.
name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    name: ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]

    steps:
      - uses: actions/checkout@v5

      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.lock

      - name: Install kclib with the pinned libraries
        run: python -m pip install --constraint requirements.lock --editable ".[lab,dev]"

      # These checks do not depend on the system.
      - name: Check the style, the types and the imports
        if: runner.os == 'Linux'
        run: |
          ruff check .
          ruff format --check .
          mypy
          lint-imports --no-logo

      - name: Run the tests, and list those that were skipped
        run: python -m pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile -rfEs
        env:
          # Where CI is set, a missing Chromium fails a test. Not every runner has Chromium.
          CI: ""

      - name: Build the reports on CCQM-K19
        if: ${{ !cancelled() }}
        run: python -m kclib report data/ccqm-k19 --out reports

      - name: Keep the reports, so that they can be compared between the systems
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: reports-${{ matrix.os }}
          path: reports/
