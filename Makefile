PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test lint lint-page lowest wheels

demo: $(VENV)/.product
	$(BIN)/recon ingest data/sample/scans --scale-bar 10 --project recon-project
	$(BIN)/recon assemble --project recon-project
	@echo "The report is $(CURDIR)/recon-project/results/report.html"

test: $(VENV)/.dev
	$(BIN)/python -m pytest -n 2 --dist worksteal $(TEST_OPTIONS)

lint: $(VENV)/.dev lint-page
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The scripts of the workbench and the report. The workbench's types come from the server's own models.
lint-page: $(VENV)/.dev node_modules/.installed
	mkdir -p build
	$(BIN)/python -m recon.workbench.app > build/openapi.json
	node_modules/.bin/openapi-typescript build/openapi.json --default-non-nullable=false --output build/api.d.ts
	node_modules/.bin/tsc
	node_modules/.bin/biome ci --error-on-warnings

# The oldest versions that pyproject.toml allows, installed as a user would.
lowest: $(VENV)/.dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/lowest
	$(BIN)/uv pip compile --quiet --resolution lowest-direct --extra heic --extra raw --python build/lowest pyproject.toml -o build/lowest/versions.txt
	$(BIN)/uv pip install --quiet --python build/lowest -r build/lowest/versions.txt pytest .
	build/lowest/$(notdir $(BIN))/python -m pytest -q --noconftest tests/cli/test_commands.py

# The README's install command, resolved for each system in its table.
wheels: $(VENV)/.dev
	$(BIN)/python -m tests.systems.wheels

node_modules/.installed: package.json
	npm install --no-audit --no-fund --no-package-lock
	touch $@

$(VENV)/.product: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/.dev: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet "uv<1"
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python -e ".[dev]"
	touch $@ $(VENV)/.product
