PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed
CHOSEN_TESTS := $(if $(SEISVITALS_FULL_TESTS),,-m 'not slow')

.PHONY: demo test lint install reference

demo: $(READY)
	$(BIN)/seisvitals demo

# The tests start hundreds of processes, which need bytecode and should not compete with threads.
# Files go to the workers by name. By size, the few long tests would all come last.
test: export OMP_NUM_THREADS = 1
test: export OPENBLAS_NUM_THREADS = 1
test: $(READY)
	$(BIN)/python -m compileall -q src
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(CHOSEN_TESTS)
ifndef SEISVITALS_FULL_TESTS
	@echo 'Left out: the tests marked `slow`, which are most runs of Snakemake and the larger simulated mines.'
	@echo 'To run them too: SEISVITALS_FULL_TESTS=1 make test, or .ci/run, which installs what they need.'
endif

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakemake --lint

install: $(READY)

reference: $(READY)
	$(BIN)/python -m seisvitals.inputs.settings.reference config/config.yaml docs/settings.md

$(READY): pyproject.toml envs/constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "seisvitals needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c envs/constraints.txt -e '.[dev]'
	touch $@
