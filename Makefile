PYTHON ?= python3
BIN := .venv/bin

# The notebooks' kernels must be this environment's. One thread each leaves the cores to the
# test workers, and keeps sums in the order in which the stored outputs were made.
export PATH := $(CURDIR)/$(BIN):$(PATH)
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: install book lint check test test-site test-lowest refresh pin clean

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[app,book,dask,test]"
	touch $@

book: install
	$(BIN)/jupyter-book build . --all --warningiserror --keep-going

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo --no-cache

# For use before each commit: it leaves out the slow tests, and runs no notebook.
check: lint
	$(BIN)/pytest --numprocesses auto --dist loadscope -m "not slow" --ignore tests/book --doctest-modules lib tests

test: lint
	$(BIN)/pytest --numprocesses auto --dist loadscope --doctest-modules --nbval --nbval-current-env lib tests book

# Needs Chromium or Chrome on the PATH.
test-site: book
	$(BIN)/pytest tests/site tests/app

# Runs every example on the lowest versions that pyproject.toml allows.
test-lowest:
	$(PYTHON) tools/lowest_versions.py _build/lowest

refresh: install
	$(BIN)/python tools/refresh.py

pin:
	$(BIN)/python -m pip freeze --exclude-editable > constraints.txt

clean:
	rm -rf _build dist
