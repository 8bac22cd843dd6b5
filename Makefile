# Needs Python 3.11 or later, and nothing else. Every path here is relative, so spaces in the folder do no harm.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts/
else
PYTHON ?= python3
BIN := .venv/bin/
endif
RUN := "$(BIN)python" -m
INSTALL := $(RUN) pip install --quiet --disable-pip-version-check --constraint requirements.lock --editable
STAMP = $(PYTHON) -c "open('$@', 'w')"

.PHONY: report lab install test bench clean

# STUDY=data/ccqm-k19 builds one study.
report: .venv/.report
	$(RUN) kclib report $(if $(STUDY),"$(STUDY)")

lab: .venv/.lab
	$(RUN) jupyterlab notebooks/comparison.ipynb --ServerApp.root_dir=.

install: .venv/.lab

test: .venv/.dev
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	"$(BIN)lint-imports" --no-logo
	$(RUN) pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile

bench: .venv/.dev
	$(RUN) benchmarks

clean: .venv/.report
	$(RUN) kclib.build.clean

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
