PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint benchmarks validation

run: .venv/.app
	$(BIN)/swcore app $(ARGS)

test: .venv/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

benchmarks: .venv/.dev
	for name in searches plans wider_plans stress simulation against_release slider load; do $(BIN)/python -m benchmarks.$$name || exit 1; done

validation: .venv/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m validation $(ARGS)

.venv/.app: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "swcore needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@

.venv/.dev: .venv/.app requirements-dev.txt
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	touch $@
