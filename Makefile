PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint models

demo: .venv/.core
	$(BIN)/bci-online demo $(ARGS)

test: .venv/.dev
	$(BIN)/pytest -n 2 $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# The folder that holds S002/. Without BCI_ONLINE_DATA, the runs are downloaded.
models: .venv/.core
ifdef BCI_ONLINE_DATA
	$(BIN)/python models/rebuild.py "$(BCI_ONLINE_DATA)/physionet"
else
	$(BIN)/bci-online fetch physionet --subject 2
	$(BIN)/python models/rebuild.py physionet
endif

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.core: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install -e .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install -e ".[dev]"
	touch $@ .venv/.core
