# Each target is plain commands. On Windows, type them with .venv\Scripts\ for .venv/bin/.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: help demo test lint installs oldest windows xport benchmarks

help:  ## List the targets
	@grep -E '^[a-z]+:.*##' Makefile | sed -E 's/:.*## /\t/'

demo: .venv/installed demo/study  ## Analyse the example study into demo/results
	$(BIN)/sdtm-nca run demo/study --out demo/results

test: .venv/installed  ## Run the tests
	$(BIN)/python -m compileall -q sdtm_nca
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal --every-message

lint: .venv/installed  ## Check style, types and the order of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

installs: .venv/installed  ## Install the wheel, the sdist and the repository, and follow the recipes in each
	$(BIN)/python -m tests.packaging.try_installs

oldest:  ## Run the tests with the oldest pandas and NumPy that are allowed; needs Python 3.11 or 3.12
	$(PYTHON) -m venv build/oldest
	build/oldest/bin/python -m pip install --quiet --editable ".[dev]" "pandas==2.2.0" "numpy==1.26.0"
	build/oldest/bin/python -m pytest --numprocesses auto --every-message

windows: .venv/installed  ## Run validate and the tests of files and commands under Wine; needs wine and micromamba
	$(BIN)/python -m tests.windows.under_wine

benchmarks: .venv/installed  ## Measure speed and memory; pkpdutils needs Python 3.13 as PEER_PYTHON
	$(BIN)/python -m benchmarks.review_page
	$(BIN)/python -m benchmarks.comparisons
	$(BIN)/python -m benchmarks --python313 $(or $(PEER_PYTHON),python3.13)

xport: .venv/installed  ## Read every XPT that we write with xport; needs Python 3.10 as XPORT_PYTHON
	$(BIN)/python -m tests.third_reader.compare_with_xport $(or $(XPORT_PYTHON),python3.10)

demo/study: | .venv/installed
	$(BIN)/sdtm-nca example demo/study

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
