PYTHON ?= python3
BIN = .venv/bin

.PHONY: run paper test lint docs test-slow test-combinations test-install test-conda test-peers test-slurm test-oldest-snakemake benchmark

run: .venv/installed
	$(BIN)/depthsearch run

paper: .venv/installed
	$(BIN)/depthsearch run -- paper

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 8

# Of the many slow combinations of keys, this runs a seeded sample.
test-slow: .venv/installed-dev
	$(BIN)/pytest -m slow --numprocesses auto --maxprocesses 8

test-combinations: .venv/installed-dev
	$(BIN)/pytest -m combination --all-combinations --numprocesses auto --maxprocesses 8

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

# The tutorials run the command, so the environment's own must come first on the path.
docs: .venv-docs/installed
	rm -rf docs/_build
	PATH="$(CURDIR)/.venv-docs/bin:$$PATH" sphinx-build --fail-on-warning --quiet docs docs/_build/html

test-install: .venv/installed-dev
	$(BIN)/pytest -m install

test-conda: .venv/installed-dev .venv-conda/bin/conda
	PATH="$$PATH:$(CURDIR)/.venv-conda/condabin" $(BIN)/pytest -m conda

test-peers: .venv-benchmark/installed
	.venv-benchmark/bin/pytest -m peers

test-slurm: .venv-slurm/installed
	.venv-slurm/bin/pytest -m slurm

test-oldest-snakemake: .venv-oldest/installed
	.venv-oldest/bin/pytest -m slow --numprocesses auto --maxprocesses 8 tests/workflow/test_snakemake_modes.py

benchmark: .venv-benchmark/installed
	.venv-benchmark/bin/python -m benchmarks $(ONLY)

.venv/installed: pyproject.toml envs/requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement envs/requirements.txt --editable .
	$(BIN)/python -m compileall -q src
	touch $@

# The test tools, and the readers of the rarer formats, join the same environment.
.venv/installed-dev: .venv/installed envs/constraints.txt
	$(BIN)/pip install --quiet --constraint envs/constraints.txt --editable '.[dev]'
	touch $@

# Snakemake needs conda itself, which micromamba fetches.
.venv-conda/bin/conda:
	micromamba create --yes --quiet --prefix $(CURDIR)/.venv-conda --override-channels --channel conda-forge 'conda>=24.7.1'

# The oldest Snakemake that pyproject.toml allows.
OLDEST_SNAKEMAKE = $(shell sed -n 's/.*"snakemake\[reports\]>=\([0-9.]*\),.*/\1/p' pyproject.toml)

.venv-oldest/installed: pyproject.toml
	$(PYTHON) -m venv .venv-oldest
	.venv-oldest/bin/pip install --quiet snakemake==$(OLDEST_SNAKEMAKE) pytest pytest-xdist playwright --editable .
	touch $@

.venv-docs/installed: pyproject.toml envs/constraints.txt
	$(PYTHON) -m venv .venv-docs
	.venv-docs/bin/pip install --quiet --constraint envs/constraints.txt --editable '.[docs]'
	touch $@

# Each other extra has its own environment: the SLURM plugin slows Snakemake wherever SLURM is down.
.venv-%/installed: pyproject.toml envs/constraints.txt
	$(PYTHON) -m venv .venv-$*
	.venv-$*/bin/pip install --quiet --constraint envs/constraints.txt --editable '.[dev,$*]'
	.venv-$*/bin/python -m compileall -q src
	touch $@
