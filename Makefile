PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs bench setup

demo: .venv/run-ready
	$(BIN)/pymoo-wsn optimize orchard --seed 1 --out demo-result --force

test: setup
	$(BIN)/pytest -q -n 2 --dist loadfile

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/docs-ready
	$(BIN)/python docs/sphinx/build.py
	@echo "Open build/site/index.html"

bench: setup
	$(BIN)/python -m pip install -q -e ".[bench]"
	$(BIN)/python -m studies.benchmark

setup: .venv/dev-ready

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run-ready: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/docs-ready: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[docs]"
	touch $@ .venv/run-ready

.venv/dev-ready: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev,dask,gis]"
	touch $@ .venv/run-ready
