# Needs Python 3.11 or later, and nothing else. Every path here is relative, so spaces in the folder do no harm.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts/
else
PYTHON ?= python3
BIN := .venv/bin/
endif
RUN := "$(BIN)python" -m
INSTALL := $(RUN) pip install --quiet --disable-pip-version-check $(PIP_OPTIONS) --constraint requirements.lock --editable
FLOORS := .venv/floors
# Where Python is told to write no bytecode, each of a hundred processes would otherwise compile kclib anew.
COMPILE := $(RUN) compileall -q kclib
STAMP = $(PYTHON) -c "open('$@', 'w')"

.PHONY: report lab install test floors bench clean

# STUDY=data/ccqm-k19 builds one study.
report: .venv/.report
	$(RUN) kclib report $(if $(STUDY),"$(STUDY)")

lab: .venv/.lab
	$(RUN) jupyterlab notebooks/ccqm-k19/comparison-ccqm-k19.ipynb --ServerApp.root_dir=.

install: .venv/.lab

# The tests run side by side, so threads within one would only hinder each other.
test: export OPENBLAS_NUM_THREADS := 1
test: .venv/.dev
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	"$(BIN)lint-imports" --no-logo
	$(COMPILE)
	$(RUN) pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile

# The oldest libraries that pyproject.toml allows, of those with a wheel for this Python.
floors: .venv/.dev
	$(RUN) uv venv --quiet --clear $(FLOORS)
	$(RUN) uv pip install --quiet --python $(FLOORS) --resolution lowest-direct --only-binary :all: -r pyproject.toml -e .
	"$(subst .venv,$(FLOORS),$(BIN))python" -m kclib report data/ccqm-k19 --out $(FLOORS)/reports

# ONLY=watch runs one benchmark.
bench: .venv/.dev
	$(COMPILE)
	$(RUN) benchmarks $(ONLY)

clean: .venv/.report
	$(RUN) kclib.reporting.clean

.venv/pyvenv.cfg:
	$(PYTHON) -c "import sys; sys.exit('kclib needs Python 3.11 or later. Name one: make PYTHON=python3.12' if sys.version_info < (3, 11) else 0)"
	$(PYTHON) -m venv .venv

.venv/.report: pyproject.toml requirements.lock | .venv/pyvenv.cfg
	@echo Installing into .venv, which takes a minute or two the first time.
	$(INSTALL) .
	@$(STAMP)

.venv/.lab: .venv/.report
	$(INSTALL) ".[lab]"
	@$(STAMP)

.venv/.dev: .venv/.report
	$(INSTALL) ".[lab,dev]"
	@$(STAMP)
