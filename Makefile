PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs validate benchmark

demo: .venv/.base
	$(BIN)/rackframe compare examples/davies_rack.toml
	$(BIN)/rackframe buckle examples/davies_rack.toml --modes 3 --vtk out/davies_modes.vtu

test: .venv/.test
	$(BIN)/python -m pytest -q -n auto --dist worksteal

lint: .venv/.test .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

docs: .venv/.docs
	rm -rf build/docs
	$(BIN)/sphinx-build -q --fail-on-warning docs build/docs
	@echo "Open build/docs/index.html"

validate: .venv/.base
	$(BIN)/python -m validation

benchmark: .venv/.benchmark
	$(BIN)/python -m validation.benchmarks.frames
	$(BIN)/python -m validation.benchmarks.sweeps
	$(BIN)/python -m validation.benchmarks.design
	$(BIN)/python -m validation.benchmarks.paths
	$(BIN)/python -m validation.benchmarks.yielding
	$(BIN)/python -m validation.benchmarks.histories
	$(BIN)/python -m validation.benchmarks.resources

.venv/.base: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/.%: .venv/.base
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@
