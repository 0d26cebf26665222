PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: run test lint messages constraints

run: .venv/.service
	$(BIN)/birzha demo

test: .venv/.checks
	$(BIN)/pytest -n auto --dist worksteal

lint: .venv/.checks
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Adds new messages to core/locale/*.po, untranslated, and drops those that are gone.
messages: .venv/.checks
	$(BIN)/python -m tests.support.messages

# Pins what is installed in .venv.
constraints: .venv/.checks
	$(BIN)/pip freeze --exclude-editable > constraints.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.service: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	touch $@

.venv/.checks: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[test,lint]'
	touch $@ .venv/.service
