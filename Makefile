# make            set up, run the quick profile, and say where the book is
# make test       set up and run the tests
# make book       build the book from the published figures, with no data and no studies
# make audit      check the published figures, verdicts and a sample of fits; ARGS=--help says more
# make notebooks  open the lessons in JupyterLab
# make report     as `make`, with Snakemake's HTML report too
# make benchmark  measure speed and memory; CASES picks some, PUBLISH=1 writes to figures/
# make publish    run the full profile and copy its results to figures/
# make redraw     publish a change to a figure's drawing or a claim's rule, without fitting
# make cluster    run a profile through Slurm; `make try-slurm` tries that on this machine
# PROFILE picks a profile, CONFIG a file of settings, and TARGET a study such as forest.

PYTHON ?= python3
PROFILE ?= quick
BIN := .venv/bin
REPRODUCE = $(BIN)/python -m rrsm reproduce $(if $(CONFIG),--config "$(CONFIG)") $(if $(CORES),--cores $(CORES))

SCRIPTS = PYTHONPATH=workflow/scripts $(BIN)/python
EXTRA = $(BIN)/python -m pip install --quiet -c requirements.txt

.PHONY: all report setup test lint book audit redraw notebooks benchmark publish cluster try-slurm

all: setup
	$(REPRODUCE) --profile $(PROFILE) $(TARGET)

report: setup
	$(REPRODUCE) --profile $(PROFILE) --report $(TARGET)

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
	$(SCRIPTS) -m compendium.book

audit: setup
	$(SCRIPTS) -m compendium.audit $(ARGS)

redraw: setup
	$(SCRIPTS) -m compendium.redraw

notebooks: setup
	$(EXTRA) "jupyterlab>=4"
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/jupyter lab notebooks $(ARGS)

benchmark: setup
	$(EXTRA) -r benchmarks/requirements.txt
	$(SCRIPTS) -m benchmarks $(CASES) $(if $(PUBLISH),--publish)

publish: setup
	$(REPRODUCE) --profile $(if $(filter quick,$(PROFILE)),full,$(PROFILE)) publish$(if $(TARGET),_$(TARGET))

cluster: setup
	$(EXTRA) -r profiles/slurm/requirements.txt
	$(BIN)/snakemake $(TARGET) --profile profiles/slurm $(ARGS) $(if $(CONFIG),--configfile "$(CONFIG)") --config profile=$(PROFILE)

try-slurm: setup
	$(EXTRA) -r profiles/slurm/requirements.txt
	$(SCRIPTS) -m compendium.one_node
