PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --constraint constraints.txt --editable
DENO := DENO_NO_UPDATE_CHECK=1 $(BIN)/deno --quiet

.PHONY: run test openapi

run: .venv/.runtime
	exec $(BIN)/zerofail serve $(ARGS)

test: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(DENO) fmt --check
	$(DENO) lint
	$(DENO) check service/workbench/main.js
	$(BIN)/lint-imports --no-cache
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml
	$(BIN)/python -m workers.warming
	$(BIN)/pytest --numprocesses 2 --dist loadfile

openapi: .venv/.runtime
	$(BIN)/zerofail openapi > openapi/openapi.json
	$(BIN)/python -m harness.warnings_page > docs/warnings.md

$(BIN)/pip:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "zerofail needs Python 3.11 or newer: set PYTHON")'
	$(PYTHON) -m venv .venv

.venv/.runtime: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) .
	touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[dev]'
	touch $@ .venv/.runtime
