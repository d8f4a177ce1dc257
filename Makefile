PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-quick test-all check

run: .venv/.for-running
	$(BIN)/pavenoise serve $(ARGS)

test: .venv/.for-testing
	$(BIN)/pytest -n 2 --dist worksteal $(ARGS)

test-quick: .venv/.for-testing
	$(BIN)/pytest -n 2 --dist worksteal --ignore tests/browser --ignore tests/services $(ARGS)

test-all: test

check: .venv/.for-testing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.for-running: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[maps]"
	touch $@

.venv/.for-testing: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -c constraints.txt -e ".[dev,maps]"
	touch $@ .venv/.for-running
