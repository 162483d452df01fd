PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest
SOURCE_FOLDERS := $(shell find api network protocols agents runs -type d -not -name __pycache__)

.PHONY: baselines demo test test-long test-lowest lint validation install

demo: install
	$(BIN)/tierflow compare automotive --out results/demo --overwrite

test: install
	$(BIN)/pytest -q -n auto --dist worksteal

test-long: install
	$(BIN)/pytest -q -n auto --dist worksteal -m long

# With the lowest version of each library that pyproject.toml allows. TESTS may name some tests.
test-lowest: $(LOWEST)/installed
	rm -rf build/lib  # or modules that were deleted would be installed again
	$(LOWEST)/bin/python -m pip install --quiet --no-deps --force-reinstall .
	$(LOWEST)/bin/pytest -q -n auto --dist worksteal $(TESTS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

validation: install
	$(BIN)/python -m tierflow.runs.validation docs/validation.md

baselines: install
	$(BIN)/python tests/baselines.py

install: .venv/installed

# A strict editable install links each file, so it is redone when a folder gains or loses one.
.venv/installed: pyproject.toml $(SOURCE_FOLDERS)
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]" --config-settings editable_mode=strict
	touch $@

$(LOWEST)/installed: pyproject.toml .ci/lowest.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/constraints.txt ".[dev]"
	touch $@
