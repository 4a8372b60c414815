# The short way in. Each target installs the Debian packages that it lacks; plain CMake installs none.

BUILD_PACKAGES := g++ cmake ninja-build libhdf5-dev zlib1g-dev libhwy-dev libfmt-dev libtomlplusplus-dev libcli11-dev \
	nlohmann-json3-dev libboost-dev libopenmpi-dev openmpi-bin
PYTHON_PACKAGES := python3 python3-venv python3-dev
TEST_PACKAGES := libgtest-dev libgmock-dev librapidcheck-dev libbenchmark-dev splash ffmpeg liblorene-dev qemu-user
LINT_PACKAGES := clang-19 clang-format-19 clang-tidy-19 libomp-19-dev
SANITIZE_PACKAGES := clang-19 libomp-19-dev libclang-rt-19-dev llvm-19

JOBS ?= $(shell nproc)
DEMO ?= runs/demo
FUZZ_SECONDS ?= 600
UNITS ?= ON
PYTHON ?= python3
ARCH ?= x86-64-v3
VENV := .venv/bin
PIP := $(VENV)/pip --disable-pip-version-check
CPP_FILES = $(shell find bench examples include src tests python -name '*.cpp' -o -name '*.hpp')
CONFIGURE = cmake $(if $(wildcard build/CMakeCache.txt),-B build,--preset release)
WITH_PYTHON := -DPERIASTRON_PYTHON=ON -DPython_EXECUTABLE=$(abspath $(VENV))/python
# Tests run side by side, so threads and ranks that wait must give up their cores.
SHARING_CORES := OMP_NUM_THREADS=2 OMP_WAIT_POLICY=passive OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none

.PHONY: build demo python test validate sanitize fuzz lint format references wheel deb clean

build:
	@scripts/install-packages $(BUILD_PACKAGES)
	@test -f build/CMakeCache.txt || cmake --preset release
	cmake --build build --parallel $(JOBS) --target periastron

demo: build
	build/periastron run neutron-star-merger --out $(DEMO) --overwrite
	@if $(MAKE) --no-print-directory python && build/periastron plot $(DEMO) && build/periastron report $(DEMO); then \
		echo "The pictures are in $(DEMO)/pictures. Open $(abspath $(DEMO))/report.html in a browser."; \
	else \
		echo "The simulation is in $(DEMO), but its pictures need the Python package, which could not be set up."; \
		echo "Once 'make python' works, draw them with: build/periastron report $(DEMO)"; \
	fi

# The package is used from the checkout, so that it shares its compiled code with the command.
python: .venv/package
	@scripts/install-packages $(BUILD_PACKAGES)
	@$(CONFIGURE) $(WITH_PYTHON) > /dev/null
	cmake --build build --parallel $(JOBS) --target _core

.venv/package: pyproject.toml
	@scripts/install-packages $(PYTHON_PACKAGES)
	test -x $(VENV)/pip || $(PYTHON) -m venv .venv
	$(PIP) install --quiet $$($(VENV)/python scripts/requirements.py)
	echo "$(CURDIR)/python" > "$$($(VENV)/python -c 'import site; print(site.getsitepackages()[0])')/periastron.pth"
	@touch $@

.venv/for-%: .venv/package
	$(PIP) install --quiet $$($(VENV)/python scripts/requirements.py $*)
	@touch $@

test: .venv/for-test
	@scripts/install-packages $(BUILD_PACKAGES) $(TEST_PACKAGES)
	$(CONFIGURE) $(WITH_PYTHON) -DPERIASTRON_TESTS=ON
	cmake --build build --parallel $(JOBS)
	$(SHARING_CORES) ctest --test-dir build --output-on-failure --parallel $(JOBS)
	$(SHARING_CORES) $(VENV)/pytest --numprocesses $(JOBS) --dist loadfile

# The full cases of `verify`, which take many hours. A second call resumes; CASES="noh gresho" picks some.
validate: build
	@scripts/install-packages python3
	$(PYTHON) scripts/validate.py $(CASES)

sanitize:
	@scripts/install-packages $(BUILD_PACKAGES) $(TEST_PACKAGES) $(SANITIZE_PACKAGES)
	cmake --preset sanitize > /dev/null
	cmake --build build-sanitize --parallel $(JOBS) --target periastron periastron_tests
	$(SHARING_CORES) LSAN_OPTIONS=suppressions=$(CURDIR)/tests/leaks.supp \
		ctest --test-dir build-sanitize --output-on-failure --parallel $(JOBS) --exclude-regex '^bench'

fuzz:
	@scripts/install-packages $(BUILD_PACKAGES) $(TEST_PACKAGES) $(SANITIZE_PACKAGES)
	cmake --preset sanitize > /dev/null
	cmake --build build-sanitize --parallel $(JOBS) --target periastron_fuzz
	scripts/fuzz $(FUZZ_SECONDS) $(PARSERS)

lint: .venv/for-lint
	@scripts/install-packages $(BUILD_PACKAGES) $(TEST_PACKAGES) $(LINT_PACKAGES)
	clang-format-19 --dry-run --Werror $(CPP_FILES)
	$(VENV)/ruff check
	$(VENV)/ruff format --check
	$(VENV)/mypy
	cmake --preset lint -B build-tidy -DPERIASTRON_UNITS=$(UNITS) $(WITH_PYTHON) > /dev/null
	run-clang-tidy-19 -p build-tidy -j $(JOBS) -quiet '^$(CURDIR)/(bench|src|tests|python|build-tidy/units)/'

format: .venv/for-lint
	clang-format-19 -i $(CPP_FILES)
	$(VENV)/ruff format

references: build
	build/periastron parameters > docs/parameters.md
	build/periastron fields > docs/fields.md

wheel: .venv/package
	@scripts/install-packages $(BUILD_PACKAGES)
	$(PIP) wheel --no-deps --wheel-dir dist --config-settings cmake.define.PERIASTRON_ARCH=$(ARCH) \
		--config-settings cmake.define.PERIASTRON_MPI=OFF .

deb:
	@scripts/install-packages $(BUILD_PACKAGES) dpkg-dev file
	cmake --preset portable -DPERIASTRON_ARCH=$(ARCH)
	cmake --build build-portable --parallel $(JOBS)
	cpack --config build-portable/CPackConfig.cmake -B dist

clean:
	rm -rf build build-* dist .venv python/periastron/*.so
