# The short way in. Each target installs the Debian packages that it lacks; plain CMake installs none.

BUILD_PACKAGES := g++ cmake ninja-build libhdf5-dev libhwy-dev libfmt-dev libtomlplusplus-dev libcli11-dev \
	nlohmann-json3-dev libboost-dev
PYTHON_PACKAGES := python3 python3-venv python3-dev
TEST_PACKAGES := libgtest-dev libgmock-dev librapidcheck-dev
LINT_PACKAGES := clang-19 clang-format-19 clang-tidy-19 libomp-19-dev

JOBS ?= $(shell nproc)
DEMO ?= runs/demo
PYTHON ?= python3
VENV := .venv/bin
CPP_FILES = $(shell find src tests python -name '*.cpp' -o -name '*.hpp')
PACKAGE_FILES = pyproject.toml CMakeLists.txt $(shell find python src -type f -not -name '*.pyc')

.PHONY: build demo python test lint format clean

build:
	@scripts/install-packages $(BUILD_PACKAGES)
	@test -f build/CMakeCache.txt || cmake --preset release
	cmake --build build --parallel $(JOBS) --target periastron

demo: build
	build/periastron run neutron-star-merger --out $(DEMO) --overwrite
	@if $(MAKE) --no-print-directory python && build/periastron plot $(DEMO); then \
		echo "The pictures are in $(DEMO)/pictures; start with overview.png."; \
	else \
		echo "The simulation is in $(DEMO), but its pictures need the Python package, which could not be set up."; \
		echo "Once 'make python' works, draw them with: build/periastron plot $(DEMO)"; \
	fi

python: .venv/package

.venv/package: $(PACKAGE_FILES)
	@scripts/install-packages $(BUILD_PACKAGES) $(PYTHON_PACKAGES)
	test -x $(VENV)/pip || $(PYTHON) -m venv .venv
	$(VENV)/pip install --quiet --disable-pip-version-check .
	@touch $@

.venv/tools: pyproject.toml | .venv/package
	$(VENV)/pip install --quiet --disable-pip-version-check $$($(VENV)/python -c \
		"import tomllib; print(*tomllib.load(open('$<', 'rb'))['project']['optional-dependencies']['dev'])")
	@touch $@

test: .venv/package .venv/tools
	@scripts/install-packages $(BUILD_PACKAGES) $(TEST_PACKAGES)
	cmake $(if $(wildcard build/CMakeCache.txt),-B build,--preset release) -DPERIASTRON_TESTS=ON
	cmake --build build --parallel $(JOBS)
	ctest --test-dir build --output-on-failure
	$(VENV)/pytest

lint: .venv/tools
	@scripts/install-packages $(BUILD_PACKAGES) $(TEST_PACKAGES) $(LINT_PACKAGES)
	clang-format-19 --dry-run --Werror $(CPP_FILES)
	$(VENV)/ruff check
	$(VENV)/ruff format --check
	$(VENV)/mypy
	cmake --preset lint -DPython_EXECUTABLE=$(abspath $(VENV))/python > /dev/null
	run-clang-tidy-19 -p build-lint -j $(JOBS) -quiet '$(CURDIR)/(src|tests|python)/'

format: .venv/tools
	clang-format-19 -i $(CPP_FILES)
	$(VENV)/ruff format

clean:
	rm -rf build build-* .venv
