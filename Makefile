PYTHON ?= python3
BIN := .venv/bin

# Python compiles the modules that are imported, which is far quicker than pip compiling them all.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test boundscheck compile lint bench screenshots

run: .venv/.run
	$(BIN)/recovery-lab $(ARGS)

test: compile
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder --durations 5 $(ARGS)

# The kernels' tests again, with every index checked. Those kernels are cached apart from the usual ones.
boundscheck: .venv/.dev
	NUMBA_BOUNDSCHECK=1 $(BIN)/recovery-lab warm
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -n 2 -q tests/solvers tests/theory tests/problems tests/experiments

compile: .venv/.dev
	$(BIN)/recovery-lab warm

lint: .venv/.dev node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npm run --silent lint

bench: compile
	$(BIN)/python -m benchmarks $(ARGS)

screenshots: compile
	$(BIN)/python -m benchmarks.screenshots

node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15) and "Python 3.11 to 3.14 is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	$(BIN)/recovery-lab warm
	touch $@

.venv/.dev: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dask,dev]'
	touch $@ .venv/.run
