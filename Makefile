PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-lowest lint

run: $(VENV)/.app
	$(BIN)/gra explore $(ARGS)

test: $(VENV)/.test
	$(BIN)/python -m pytest $(ARGS)

# Another numba would overwrite the checkout's compiled kernels, so these are kept apart.
test-lowest: .venv-lowest/.lowest
	NUMBA_CACHE_DIR=$(CURDIR)/.venv-lowest/kernels .venv-lowest/bin/python -m pytest -m lowest \
		tests/test_dependencies.py tests/browser/test_serving.py $(ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "gra-viz needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.app: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.test $(VENV)/.lint: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	@touch $@

.venv-lowest/.lowest: pyproject.toml .ci/lowest.py
	$(PYTHON) -m venv --clear $(@D)
	$(PYTHON) .ci/lowest.py > $(@D)/pins.txt
	$(@D)/bin/python -m pip install --quiet --no-compile --only-binary :all: -r $(@D)/pins.txt pytest playwright
	@touch $@
