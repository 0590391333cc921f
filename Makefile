# `make` runs the whole study. For less: make ARGS="table2 figure1" CORES=2
PYTHON ?= python3
CORES ?= all
ARGS ?=
TEST_WORKERS ?= 2

BIN := .venv/bin
INSTALLED := .venv/installed
WEB_CONFIG := workflow/motsp/explorer/deno.json

.PHONY: study install image test test-hpc lint lock clean

# It compiles only the kernels that it needs, as it goes.
study: $(INSTALLED)
	$(BIN)/snakemake --cores $(CORES) --rerun-incomplete $(ARGS)

# Also compiles the kernels that the cache lacks.
install: $(INSTALLED)
	$(BIN)/motsp compile

# See docs/hpc.md for BASE and BUILDER.
image:
	containers/build-image

# By file, because the tests of one file may share a run of the study.
test: install
	$(BIN)/pytest --numprocesses $(TEST_WORKERS) --dist loadfile --no-loadscope-reorder $(ARGS)

# Needs Podman or Docker, Apptainer, SLURM, and the result of `make image`.
test-hpc: install
	$(BIN)/pytest -m hpc -ra tests/hpc $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/deno lint --quiet --config $(WEB_CONFIG)
	$(BIN)/deno fmt --quiet --check --config $(WEB_CONFIG)
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

# Needs uv. Run it after changing the dependencies in pyproject.toml.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--generate-hashes --no-header --no-annotate --quiet --output-file envs/requirements.txt

clean:
	rm -rf results logs .snakemake

$(INSTALLED): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "motsp needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-deps --require-hashes -r envs/requirements.txt
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	$(BIN)/python -m compileall -q workflow/motsp
	touch $@
