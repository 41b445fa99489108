# Each target is one plain command. On Windows, type it with .venv\Scripts\ for .venv/bin/.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: help demo test lint xport

help:  ## List the targets
	@grep -E '^[a-z]+:.*##' Makefile | sed -E 's/:.*## /\t/'

demo: .venv/installed demo/study  ## Analyse the example study into demo/results
	$(BIN)/sdtm-nca run demo/study --out demo/results

test: .venv/installed  ## Run the tests
	$(BIN)/python -m pytest

lint: .venv/installed  ## Check style, types and the order of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

xport: .venv/installed  ## Read every XPT that we write with xport; needs Python 3.10 as XPORT_PYTHON
	$(BIN)/python -m tests.third_reader.compare_with_xport $(or $(XPORT_PYTHON),python3.10)

demo/study: | .venv/installed
	$(BIN)/sdtm-nca example demo/study

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
