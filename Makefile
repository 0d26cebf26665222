PYTHON ?= python3
PEERS_PYTHON ?= python3.12
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: run test test-long test-postgres soak bench lint messages pictures constraints

run: .venv/.service
	$(BIN)/birzha demo

test: .venv/.checks
	$(BIN)/pytest -n auto --dist worksteal -m 'not long'

test-long: .venv/.checks
	$(BIN)/pytest -n auto --dist worksteal -m long

# The same tests with every exchange of theirs on PostgreSQL.
test-postgres: .venv/.checks
	BIRZHA_TEST_ON_POSTGRES=1 $(BIN)/pytest -n auto --dist worksteal -k 'not sqlite'

SEEDS ?= 8
soak: .venv/.checks
	$(BIN)/python -m tests.simulation --seeds $(SEEDS)

# PARTS narrows it, as in `make bench PARTS=latency`.
bench: .venv/.checks .venv/peers/.installed
	$(BIN)/python -m tests.bench .venv/peers $(PARTS)

lint: .venv/.checks
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Adds new messages to core/base/locale/*.po, untranslated, and drops those that are gone.
messages: .venv/.checks
	$(BIN)/python -m tests.support.messages

# Takes the pictures of docs/guides.md anew.
pictures: .venv/.checks
	$(BIN)/python -m tests.support.pictures

# Pins what is installed in .venv.
constraints: .venv/.checks
	$(BIN)/pip freeze --exclude-editable > constraints.txt

$(BIN)/python:
	@echo "Making .venv ..."
	@$(PYTHON) -m venv .venv

.venv/.service: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Birzha and its dependencies. This is done once, and takes a minute or two."
	$(BIN)/pip install --disable-pip-version-check -c constraints.txt -e .
	@touch $@

.venv/.checks: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing what the tests need. This is done once, and takes a minute or two."
	$(INSTALL) -e '.[test,lint]'
	touch $@ .venv/.service

# The engines that the benchmark compares with. They need Python 3.12 and are no dependencies.
.venv/peers/.installed: tests/bench/peers.txt | $(BIN)/python
	PYENV_VERSION=3.12 $(PEERS_PYTHON) -m venv .venv/peers
	.venv/peers/bin/pip install --quiet --disable-pip-version-check -r tests/bench/peers.txt
	touch $@
