PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint survey bench validate reproduce release

demo: .venv/installed
	$(BIN)/exeunt inspect sample:school --picture demo/plan.png >/dev/null
	$(BIN)/exeunt run sample:school -o demo/run.h5
	$(BIN)/exeunt export demo/run.h5 -o demo
	$(BIN)/exeunt audit sample:school -o demo/report.html --runs 5
	@echo "Open $(CURDIR)/demo/report.html. The pictures are beside it."

test: .venv/installed-dev
	scripts/programs.sh
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# For some drawings only: make survey NAMES="market flat*"
survey: .venv/installed-dev
	set -f; $(BIN)/python scripts/survey.py $(NAMES)

bench: .venv/installed-bench
	$(BIN)/python -m benchmarks

validate: .venv/installed-bench .venv/installed-dev
	$(BIN)/python -m benchmarks experiments stairs drills
	$(BIN)/exeunt verify -o demo/verification.html
	$(BIN)/pytest -q -n auto -m slow
	$(BIN)/python scripts/judge_sheets.py 10000 10199 --workers 2
	EXEUNT_RANDOM_BUILDINGS=300 $(BIN)/pytest -q tests/agents/test_random_buildings.py
	EXEUNT_UNTIDY_BUILDINGS=100 $(BIN)/pytest -q -n auto tests/test_untidy_buildings.py

# Status 3 says that a claim fails, which is a finding and no reason to stop.
reproduce: .venv/installed
	for paper in subgroups wayfinding seeking contagion panic; do \
		$(BIN)/exeunt reproduce $$paper -o demo/$$paper || [ $$? = 3 ] || exit 1; \
	done

release:
	$(PYTHON) scripts/check_release.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q --disable-pip-version-check -e .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q --disable-pip-version-check -e ".[$*]"
	touch $@
