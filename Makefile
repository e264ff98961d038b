PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-all lint models

demo: .venv/.core
	$(BIN)/bci-online demo $(ARGS)

# More workers than cores, since the live tests mostly wait.
test: .venv/.dev
	$(BIN)/pytest -n 4 --dist worksteal -m "not slow" $(ARGS)

test-all: .venv/.dev
	$(BIN)/pytest -n 4 --dist worksteal $(ARGS)

lint: .venv/.dev node_modules/.installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m tests.page.write_types
	npm run --silent lint

# From every subject under BCI_ONLINE_DATA. Without that, S002 and SUBJECTS are downloaded.
SUBJECTS ?= 6 7 8 9 10 11 12 13 14 16 17 18
models: .venv/.core
ifdef BCI_ONLINE_DATA
	$(BIN)/python models/rebuild.py "$(BCI_ONLINE_DATA)"/physionet* $(ARGS)
else
	$(BIN)/bci-online fetch physionet --subject 2 >/dev/null
	for subject in $(strip $(SUBJECTS)); do \
		$(BIN)/bci-online fetch physionet --subject $$subject --runs 3,4,7,8,11,12 >/dev/null || exit; \
	done
	$(BIN)/python models/rebuild.py physionet $(ARGS)
endif

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.core: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install -e .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install -e ".[dev]"
	$(BIN)/python -m compileall -q bci_online
	touch $@ .venv/.core

node_modules/.installed: package.json package-lock.json
	@command -v npm >/dev/null || { echo "Linting the page needs Node 18.18 or later, and npm."; exit 1; }
	npm ci --ignore-scripts --no-audit --no-fund
	touch $@
