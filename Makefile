# make            set up, run the quick profile, and say where the book is
# make test       set up and run the tests
# make book       build the book from the published figures, with no data and no studies
# make benchmark  measure speed and memory; CASES picks some, PUBLISH=1 writes to figures/
# make publish    run the full profile and copy its results to figures/
# PROFILE picks a profile, CONFIG a file of settings, and TARGET a study such as forest.

PYTHON ?= python3
PROFILE ?= quick
BIN := .venv/bin
REPRODUCE = $(BIN)/python -m rrsm reproduce $(if $(CONFIG),--config "$(CONFIG)") $(if $(CORES),--cores $(CORES))

.PHONY: all setup test lint book benchmark publish

all: setup
	$(REPRODUCE) --profile $(PROFILE) $(TARGET)

setup: .venv/installed

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("rrsm needs Python 3.11 or later; name one with PYTHON=" if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

test: setup
	$(BIN)/python -m pytest -n 2 --dist worksteal

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

book: setup
	PYTHONPATH=workflow/scripts $(BIN)/python -m compendium.book

benchmark: setup
	$(BIN)/python -m pip install --quiet -r benchmarks/requirements.txt -c requirements.txt
	PYTHONPATH=workflow/scripts $(BIN)/python -m benchmarks $(CASES) $(if $(PUBLISH),--publish)

publish: setup
	$(REPRODUCE) --profile $(if $(filter quick,$(PROFILE)),full,$(PROFILE)) publish$(if $(TARGET),_$(TARGET))
