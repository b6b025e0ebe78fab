PYTHON ?= python3
SUITE ?= quick
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt

.PHONY: bytecode bench test slow-test long-test lint docs wheel-check lowest-check

bench: bytecode
	$(BIN)/lexseq bench $(SUITE)

test: .venv/installed bytecode
	$(BIN)/pytest -q -n 2 --dist worksteal -m 'not slow'

slow-test: .venv/installed .venv/peers bytecode
	$(BIN)/pytest -q -n 2 --dist worksteal -m 'slow and not long'

long-test: .venv/installed bytecode
	$(BIN)/pytest -q -n 2 --dist worksteal -m long

# These start many processes. Where Python is told not to save bytecode, each would compile the sources again.
bytecode: .venv/compiled
	@$(BIN)/python -m compileall -q lexseq generators harness

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/docs
	$(BIN)/sphinx-build -q -E -W --keep-going -c docs/site . build/manual

wheel-check: .venv/installed
	bash .ci/check-wheel

lowest-check: .venv/installed
	bash .ci/check-lowest

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# lexseq alone, which is all that the benchmark needs.
.venv/library: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e .
	touch $@

# The same with Dask and the developers' tools.
.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e '.[cluster,dev]'
	touch .venv/library $@

.venv/peers: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e '.[peers]'
	touch $@

.venv/docs: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e '.[docs]'
	touch $@

# The kernels and the libraries' bytecode, side by side. This only saves time: whatever is missing is compiled on use.
.venv/compiled: .venv/library
	$(BIN)/python -c 'from lexseq import warming; warming.warm_search()' & \
	$(BIN)/python -m compileall -qq -x 'site-packages/.*/tests/' .venv/lib; \
	$(BIN)/python -c 'from lexseq import warming; warming.warm_polynomial()'; \
	wait
	touch $@
