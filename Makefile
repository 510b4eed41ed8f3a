PYTHON ?= python3
VENV := .venv
READY := $(VENV)/.ready

.PHONY: demo test lint bench install

demo: $(READY)
	exec $(VENV)/bin/pumphouse demo $(ARGS)

test: $(READY)-dev
	$(VENV)/bin/pytest -n 2 --dist worksteal $(ARGS)

lint: $(READY)-dev
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports

bench: $(READY)-dev
	$(VENV)/bin/python benchmarks/all.py $(ARGS)

install: $(READY)

$(READY): pyproject.toml constraints.txt | $(VENV)
	$(VENV)/bin/pip install --quiet -c constraints.txt -e .
	touch $@

$(READY)-dev: pyproject.toml constraints.txt | $(VENV)
	$(VENV)/bin/pip install --quiet -c constraints.txt -e '.[dev]'
	touch $(READY) $@

$(VENV):
	$(PYTHON) -m venv $@
