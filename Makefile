PYTHON ?= python3
BIN := .venv/bin
# The tests start hundreds of processes, and none should compile the same modules again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test pytest install lint examples pictures

demo: .venv/.installed
	@$(BIN)/fastui demo

install: .venv/.installed

lint: .venv/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Many tests wait for other processes, so more run at once than there are cores.
test: .venv/.developing
	@$(MAKE) --no-print-directory -j2 lint pytest

pytest: .venv/.developing
	$(BIN)/pytest -q -n 4 --maxschedchunk 2

examples: .venv/.installed
	rm -f examples/philadelphia/*.csv
	$(BIN)/fastui example all --out examples/philadelphia

pictures: .venv/.installed
	$(BIN)/python docs/pictures/make.py

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e .
	@touch $@

.venv/.developing: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --disable-pip-version-check -c constraints.txt -e '.[dev]'
	@touch $@ .venv/.installed
