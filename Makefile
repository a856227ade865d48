PYTHON ?= python3
CORES ?= 8
PRECOMPILE ?= --compile-bytecode
BIN := .venv/bin

.PHONY: figure setup test test-slow test-all lint keys lock oldest

figure: setup
	$(BIN)/snakemake --cores $(CORES) reports/fig8.pdf $(if $(VERBOSE),,--quiet rules host)

setup: .venv/installed

.venv/installed: pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 14) or sys.exit("PYTHON: darisa needs Python 3.11 to 3.13, not " + sys.version.split()[0] + "; name one, as in: make PYTHON=python3.13")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet "$$(grep -o '^uv==[^ ]*' requirements.lock)"
	$(BIN)/uv pip install --quiet --python $(BIN)/python $(PRECOMPILE) -r requirements.lock -e .
	touch $@

PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -q -n 2 --dist worksteal

test: setup
	$(PYTEST) -m 'not slow'

test-slow: setup
	$(PYTEST) -m slow

test-all: setup
	$(PYTEST)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

keys: setup
	$(BIN)/python -m darisa.experiments.config.generate

lock:
	$(BIN)/uv pip compile --quiet --universal --no-header --no-annotate --python-version 3.11 \
		--extra dev pyproject.toml -o requirements.lock

oldest: setup
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv-oldest
	$(BIN)/uv pip install --quiet --python .venv-oldest/bin/python --compile-bytecode \
		--resolution lowest-direct -e '.[dev]'
	NUMBA_CACHE_DIR="$(CURDIR)/.venv-oldest/numba" .venv-oldest/bin/pytest -q -n 2 --dist worksteal
