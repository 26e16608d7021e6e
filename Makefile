PYTHON ?= python3
BIN := .venv/bin

# One more than the cores, since some tests mostly wait for a child.
WORKERS ?= $(shell $(PYTHON) -c "import os; print(min(os.cpu_count() + 1, 8))")
IMAGE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/footfall/pico-image

.PHONY: demo test test-board lint lint-platforms lint-scripts clean

demo: .venv/installed
	$(BIN)/footfall demo

test: lint
	$(BIN)/pytest -n $(WORKERS) --dist worksteal -m "not slow"

test-board: .venv/installed-dev $(IMAGE)/firmware.bin
	FOOTFALL_PICO_IMAGE="$(IMAGE)/firmware.bin" $(BIN)/pytest -n 2 --dist worksteal --timeout 900 tests/board
	$(BIN)/pytest -n $(WORKERS) --dist worksteal --timeout 900 -m slow

$(IMAGE)/firmware.bin:
	bash tests/board/build_image.sh "$(IMAGE)"

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports
	$(BIN)/mypy

lint-platforms: .venv/installed-dev
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin

# It needs Node, which `make test` does not.
lint-scripts:
	npx --yes @biomejs/biome@2.6.12 ci --error-on-warnings

clean:
	rm -rf .venv results

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --disable-pip-version-check -e '.[micropython]'
	touch $@

.venv/installed-dev: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[dev]'
	touch $@ .venv/installed
