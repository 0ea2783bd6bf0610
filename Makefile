PYTHON ?= python3
VENV ?= .venv
# The tested versions. With `make CONSTRAINTS=`, pip chooses them.
CONSTRAINTS ?= .ci/constraints.txt
BIN = $(VENV)/bin
# Unlike -c, these also hold for the tools that build BSC. Newer pips read the second for those.
INSTALL = PIP_CONSTRAINT=$(CONSTRAINTS) PIP_BUILD_CONSTRAINT=$(CONSTRAINTS) \
	$(BIN)/python -m pip install --quiet --prefer-binary
PYTEST = $(BIN)/python -m pytest -n 2 --dist loadfile
# Without bytecode, every process that a test starts would parse BSC anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-all lint constraints

run: $(VENV)/.has-app
	$(BIN)/bsc dashboard $(ARGS)

test: $(VENV)/.has-test
	$(PYTEST) -m 'not slow' $(ARGS)

test-all: $(VENV)/.has-test
	$(PYTEST) $(ARGS)

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The newest versions that suit every Python and platform, with the tools that build BSC.
# Markers are dropped, as a constraint on a package that is not needed does nothing.
constraints: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	printf '%s\n' hatchling hatch-fancy-pypi-readme hatch-requirements-txt editables | \
		$(BIN)/uv pip compile - pyproject.toml --extra dev --python-version 3.11 --universal \
		--fork-strategy fewest --no-header --no-annotate > $(VENV)/constraints.txt
	sed 's/ ;.*//' $(VENV)/constraints.txt > .ci/constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "BSC needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-app: pyproject.toml requirements.txt $(CONSTRAINTS) | $(BIN)/python
	$(INSTALL) -e .
	touch $@

# Compiling every module of every package would double the time that this takes.
$(VENV)/.has-%: pyproject.toml requirements.txt $(CONSTRAINTS) | $(BIN)/python
	$(INSTALL) --no-compile -e '.[$*]'
	touch $@
