PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt
# An editable install has none, and where Python may not write it, every worker would wait for it.
BYTECODE := $(BIN)/python -m compileall -q clscbench
BASELINE := smoke --solver branch-and-bound --solver lagrangian --solver lagrangian-ls \
	--solver multistart,patience=500 --solver greedy
LOWEST := out/lowest
TESTS ?= --numprocesses 2 --dist loadfile
COVERAGE := $(BIN)/python -m coverage
COMPILED ?= tests
UNCOMPILED ?= tests/conformance/test_answers.py tests/methods -k "(test_answers and not highs and not cbc) \
	or exits or cut_short or contradiction_is_pruned or outweighs or is_no_room or pricing_that_pauses"

.PHONY: quick test lint pytest coverage docs browser lowest regression timings results baseline \
	performance constrained large time-limits stalls proofs certificates lifecycle lifecycle-study

quick: .venv/installed
	$(BIN)/clscbench reproduce --quick --out out/quick

test: lint pytest

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

pytest: .venv/installed-dev
	$(BIN)/pytest --quiet --numprocesses 2 --dist loadfile

# coverage.py cannot see into a compiled kernel, so a second pass runs them as plain Python, on the
# tests that are small enough. Code that runs only in a worker's process counts as unreached.
coverage: .venv/installed-dev
	$(COVERAGE) run -m pytest --quiet $(COMPILED)
	NUMBA_DISABLE_JIT=1 $(COVERAGE) run --append -m pytest --quiet -p uncompiled $(UNCOMPILED)
	$(COVERAGE) report --show-missing --skip-covered > out/coverage/unreached.txt
	$(COVERAGE) json --quiet -o out/coverage/report.json
	$(BIN)/python scripts/coverage_by_package.py out/coverage/report.json

docs: .venv/installed-dev
	$(BIN)/mkdocs build --strict

browser: .venv/installed-dev
	$(BIN)/pytest --quiet -m browser tests/reports/test_browser.py

# The tests, with every dependency at exactly the lower bound that pyproject.toml gives it.
lowest: $(LOWEST)/installed
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/numba $(LOWEST)/bin/python -m pytest --quiet $(TESTS)

regression: .venv/installed-dev
	$(BIN)/clscbench bench $(BASELINE) --out out/regression
	$(BIN)/clscbench compare results/baseline out/regression --ignore-time
	$(BIN)/python scripts/search_paths.py

timings: .venv/installed-dev
	$(BIN)/pytest tests/performance --benchmark-enable

# These replace what is committed in results/.
results: .venv/installed
	rm -rf results/dissertation
	$(BIN)/clscbench reproduce --compress --out results/dissertation

baseline: .venv/installed
	rm -rf results/baseline
	$(BIN)/clscbench bench $(BASELINE) --compress --out results/baseline
	$(BIN)/python scripts/search_paths.py --record

FOLDER = $(if $(FILES),--files $(FILES))

performance: .venv/installed
	$(BIN)/python scripts/performance.py $(if $(UFL),--files $(UFL))
	$(BIN)/python scripts/profile_solver.py
	$(BIN)/python scripts/harness_cost.py
	$(BIN)/python scripts/evaluation_speed.py
	$(BIN)/python scripts/against_release.py
	$(BIN)/python scripts/tune_highs.py
	$(BIN)/python scripts/compare_error_rates.py time

constrained: .venv/installed
	$(BIN)/python scripts/constrained.py $(FOLDER)

large: .venv/installed
	$(BIN)/python scripts/large_networks.py $(FOLDER)

time-limits: .venv/installed
	$(BIN)/python scripts/time_limits.py

stalls: .venv/installed
	$(BIN)/python scripts/stalls.py

proofs: .venv/installed
	$(BIN)/python scripts/long_proofs.py $(FOLDER)

# The 750c files take hours, so their parts are run by name.
certificates: .venv/installed
	$(BIN)/python scripts/certificates.py $(FOLDER) certificates-appendix certificates-ufl \
		certificates-p-median certificates-500 certificates-time certificates-unused

lifecycle: .venv/installed
	$(BIN)/python scripts/lifecycle_speed.py

lifecycle-study: .venv/installed
	$(BIN)/python scripts/lifecycle_study.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	$(BYTECODE)
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable ".[dev]"
	$(BYTECODE)
	touch $@ .venv/installed

$(LOWEST)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	sed '1,/^\[project\]/d' pyproject.toml | grep -oE '[a-z][a-z0-9_-]*>=[0-9.]+' | sed 's/>=/==/' \
		> $(LOWEST)/bounds.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/bounds.txt --editable ".[test]"
	touch $@
