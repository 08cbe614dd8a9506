PYTHON ?= python3
BIN := .venv/bin
SELECTED := not thorough
WARMING := tests/jobs/test_warming.py
# The tests start hundreds of processes, and none should compile the same modules again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-all pytest kernels install lint examples pictures

demo: .venv/.installed
	@$(BIN)/fastui demo

install: .venv/.installed

lint: .venv/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	nice $(BIN)/mypy
	$(BIN)/lint-imports

test: .venv/.developing
	@$(MAKE) --no-print-directory -j3 kernels lint pytest

test-all:
	@$(MAKE) --no-print-directory test SELECTED=

# This test compiles every kernel. One process does that with least work, so the rest give way to it.
kernels: .venv/.developing
	$(BIN)/pytest -q $(WARMING)

# Many tests wait for other processes, so more run at once than there are cores.
pytest: .venv/.collected
	nice $(BIN)/pytest -q -n 4 --maxschedchunk 2 --ignore $(WARMING) -m "$(SELECTED)"

# Otherwise all those processes compile the same modules at once. They will report any error.
.venv/.collected: .venv/.developing
	@$(BIN)/pytest --collect-only >/dev/null 2>&1 || true
	@touch $@

examples: .venv/.installed
	rm -f examples/philadelphia/*.csv
	$(BIN)/fastui example all --out examples/philadelphia

pictures: .venv/.installed
	PYTHONPATH=. $(BIN)/python docs/pictures/make.py

# The pip that comes with Python 3.11 takes twice as long to install the rest.
$(BIN)/pip:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --upgrade pip

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e .
	@touch $@

.venv/.developing: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --disable-pip-version-check -c constraints.txt -e '.[dev]'
	@touch $@ .venv/.installed
