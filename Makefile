# Every target sets up what it needs. The work itself is done by the `latentlife` command.
# On Windows, run make from Git Bash.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := Scripts
else
PYTHON ?= python3
BIN := bin
endif
VENV := .venv
RUN := $(VENV)/$(BIN)/python -m
READY := $(VENV)/.ready
TOOLS := $(VENV)/.test
NEWEST := .venv-newest
NEWEST_PIP := $(NEWEST)/$(BIN)/python -m pip --quiet
SELECT = $(if $(CHAPTER),--chapter $(CHAPTER)) $(if $(SOURCE),--source $(SOURCE))
OVERRIDE = $(if $(PARAMS),--parameter $(PARAMS))
# Names so common may be in the environment for other reasons, so only the command line counts.
given = $(if $(and $(filter command line,$(origin $(1))),$($(1))),$(2) $($(1)))
EXPORT = $(call given,WIDTH,--width) $(call given,FORMAT,--format) $(call given,DPI,--dpi)
# Passed through the environment unexpanded, so that any file name is safe.
override DATA := $(value DATA)
override SUBMISSIONS := $(value SUBMISSIONS)
export DATA SUBMISSIONS
RECENT := -c 'import sys; sys.exit(sys.version_info < (3, 15) and "Python 3.15 or later is needed: make PYTHON=python3.15")'
# An environment that an older Python made is replaced. No other folder is ever cleared.
environment = $(1)/$(BIN)/python $(RECENT) 2>/dev/null || \
	{ $(PYTHON) $(RECENT) && $(PYTHON) -m venv $$(test -f $(1)/pyvenv.cfg && echo --clear) $(1); }
# The pins are for Python 3.15. A later Python gets the ranges of pyproject.toml.
PIP := $(RUN) pip install --quiet
install = if $(VENV)/$(BIN)/python -c 'import sys; sys.exit(sys.version_info >= (3, 16))'; then \
	  echo "Installing $(1) into $(VENV); this takes a minute or two"; \
	  $(PIP) --no-deps --requirement $(1); \
	else \
	  echo "The pins are for Python 3.15. Installing the newest packages, with which stored outputs may differ"; \
	  $(PIP) --editable '.$(2)'; \
	fi
# A worker takes a whole file at a time, in the order of tests/everywhere.py, so a notebook's cells stay together.
# Two workers fill two cores; more BLAS threads would only compete.
pytest = OPENBLAS_NUM_THREADS=1 $(1)/$(BIN)/python -m pytest -n 2 --dist loadfile --no-loadscope-reorder
EVERYDAY := not thorough and not releases
QUICK := -q -p no:nbval -m "not slow and $(EVERYDAY)"
# pandas' own deprecations derive from these three.
STRICT := -W error::DeprecationWarning -W error::PendingDeprecationWarning -W error::FutureWarning
# nbval runs on a copy, because a notebook writes to the build folder beside it.
COPY_NOTEBOOKS := rm -rf build/nbval && mkdir -p build/nbval && cp -R notebooks data build/nbval
NBVAL := --nbval --nbval-current-env
LESSONS := build/nbval/notebooks/*.ipynb
REPLICATIONS := build/nbval/notebooks/sources/*.ipynb

.PHONY: all test test-all test-releases test-newest quick lint nbval lab refresh figures slides book publish pdf assign mark feedback student report bench clean help

all: $(READY) ## run every notebook; build the figures, tables, slides and book (the default)
	@$(RUN) latentlife run $(SELECT) $(OVERRIDE)

test: lint $(VENV)/.marking ## ruff, mypy, nbval on the lessons, and the tests of the library, the builder and marking
	@$(COPY_NOTEBOOKS)
	$(call pytest,$(VENV)) -m "$(EVERYDAY)" $(NBVAL) $(LESSONS) tests lib

# Printing is installed first, or `test` would skip its tests.
test-all: $(VENV)/.pdf test all test-releases ## also the replications, the whole build, browsers, TeX, installs and past releases
	$(call pytest,$(VENV)) $(NBVAL) $(REPLICATIONS)
	$(call pytest,$(VENV)) -m "thorough and not releases" tests

test-releases: $(TOOLS) $(VENV)/.marking ## compare with past releases, and run their courses on today's library
	$(call pytest,$(VENV)) -m releases --dist worksteal tests/promises

# The upgrade leaves out the test extra, so that a peer's cap on pandas does not hold it back.
# pandas 3 stores text in pyarrow if it can, and `pip install .` brings none, so the tests run both ways.
test-newest: $(NEWEST)/.test ## the quick tests on the newest packages, with deprecations as errors
	$(NEWEST_PIP) install --upgrade --upgrade-strategy eager --no-warn-conflicts --editable .
	$(NEWEST_PIP) uninstall --yes pyarrow
	$(call pytest,$(NEWEST)) $(QUICK) $(STRICT)
	$(NEWEST_PIP) install --no-compile pyarrow
	$(call pytest,$(NEWEST)) $(QUICK) $(STRICT)

quick: lint ## the short check: ruff, mypy and the quick tests
	$(call pytest,$(VENV)) $(QUICK)

lint: $(TOOLS) ## ruff and mypy alone
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy

nbval: $(TOOLS) ## compare the committed notebooks' outputs with a fresh run
	@$(COPY_NOTEBOOKS)
	$(call pytest,$(VENV)) $(NBVAL) $(REPLICATIONS) $(LESSONS)

lab: $(READY) ## open JupyterLab; saving updates both files of a pair
	PATH="$$PWD/$(VENV)/$(BIN):$$PATH" $(RUN) jupyterlab $(OPTIONS)

refresh: $(READY) ## re-execute the committed notebooks [CHAPTER=03] [SOURCE=qu-2016] [KEEP=py]
	@$(RUN) latentlife refresh $(SELECT) $(if $(KEEP),--keep $(KEEP))

figures: $(READY) ## figures and tables [CHAPTER=03] [SOURCE=qu-2016] [PARAMS="seed=7 replicates=200"] [WIDTH=8.5cm] [FORMAT="pdf svg"] [DPI=600]
	@$(RUN) latentlife figures $(SELECT) $(OVERRIDE) $(EXPORT)

slides: $(READY) ## a deck a chapter, in build/slides
	@$(RUN) latentlife slides $(SELECT) $(OVERRIDE)

book: $(READY) ## the course as a site, in build/book
	@$(RUN) latentlife book $(SELECT) $(OVERRIDE)

publish: $(READY) ## the book and slides without solutions, in build/public
	@$(RUN) latentlife publish $(SELECT) $(OVERRIDE)

pdf: $(VENV)/.pdf ## the book and problem sheets for print, in build/pdf
	@$(RUN) latentlife pdf $(SELECT) $(OVERRIDE)

assign: $(VENV)/.marking ## export an nbgrader assignment: NAME=week1 EXERCISES="1.2 1.5=10"
	@$(RUN) latentlife assign --name "$(NAME)" --exercises $(EXERCISES) $(OPTIONS)

mark: $(VENV)/.marking ## run students' code and mark it: NAME=week1 SUBMISSIONS=DIR_OR_ZIP
	@test -n "$$SUBMISSIONS" || { echo "Name a folder or a zip: make mark NAME=week1 SUBMISSIONS=DIR" >&2; exit 2; }
	@$(RUN) latentlife mark --name "$(NAME)" --submissions="$$SUBMISSIONS" $(OPTIONS)

feedback: $(VENV)/.marking ## a page for each student, in marking/returned: NAME=week1
	@$(RUN) latentlife feedback --name "$(NAME)" $(OPTIONS)

student: $(READY) ## the edition without solutions, in build/student
	@$(RUN) latentlife student

report: $(READY) ## analyse your own file: DATA=FILE [OPTIONS="--covariates load"]
	@test -n "$$DATA" || { echo "Name a file: make report DATA=FILE" >&2; exit 2; }
	@$(RUN) latentlife report $(OPTIONS) -- "$$DATA"

bench: $(TOOLS) ## time the library against its peers
	@$(VENV)/$(BIN)/python tests/benchmarks/run.py $(OPTIONS)

clean: ## delete what was built, except build/student, which may hold somebody's work
	@test ! -d build || find build -mindepth 1 -maxdepth 1 ! -name student -exec rm -rf {} +

help: ## list these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-14s %s\n", $$1, $$2 }' Makefile

$(READY): requirements.txt pyproject.toml
	@$(call environment,$(VENV))
	@$(call install,requirements.txt)
	@$(PIP) --no-deps --editable .
	@touch $@

$(TOOLS) $(VENV)/.pdf $(VENV)/.marking: $(VENV)/.%: requirements/%.txt $(READY)
	@$(call install,$<,[$*])
	@touch $@

$(NEWEST)/.test: pyproject.toml
	@echo "Installing the newest packages into $(NEWEST); this takes a minute or two"
	@$(call environment,$(NEWEST))
	@$(NEWEST_PIP) install --no-compile --editable '.[test]'
	@touch $@
