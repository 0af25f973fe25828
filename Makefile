# A thin front for meson. Each target first installs the Debian packages that it lacks.

# The optimised build has no assertions, so the tests have a build of their own.
BUILD ?= build
TEST_BUILD ?= build/checked
MESON_OPTIONS ?=
PYTEST_PATHS ?=
CLANG ?= clang
PREFIX ?= /usr/local
DIST ?= dist
WORKLOADS ?= billing ledger

VENV := build/venv
PACKAGING := build/packaging
QUIETLY := --quiet --disable-pip-version-check
# Otherwise ccache, where it is installed, would pass over files that use a precompiled header.
export CCACHE_SLOPPINESS ?= pch_defines,time_macros
export PATH := $(abspath $(VENV))/bin:$(PATH)

OPTIMISED := -Db_ndebug=true -Dtests=disabled
CHECKED := -Db_ndebug=false -Dtests=enabled -Dpython=in-place -Doptimization=2
FUZZED := -Db_ndebug=false -Dtests=disabled -Dfuzz=true -Db_sanitize=address,undefined \
    -Db_lundef=false -Doptimization=1 -Ddebug=false -Dc_args=-g1
# Spark runs too briefly here for its optimising compiler to pay.
BRIEF_JAVA := -XX:TieredStopAtLevel=1 -XX:+UseSerialGC
PYTEST := STRATAL=$(abspath $(TEST_BUILD))/stratal $(VENV)/bin/pytest

.PHONY: all python demo test test-all fuzzers bench install deb wheel test-packages clean
.PHONY: packages configured test-configured venv spark
.NOTPARALLEL:

all: configured
	@ninja -C $(BUILD) stratal

# The optimised Python package, for use with PYTHONPATH=build/python.
python: packages
	@tools/need python3-dev
	@tools/configure $(BUILD) $(OPTIMISED) -Dpython=in-place $(MESON_OPTIONS)
	@ninja -C $(BUILD)

packages:
	@tools/need gcc libc6-dev meson ninja-build pkg-config libglib2.0-dev libxxhash-dev \
	    zlib1g-dev libsqlite3-dev libpq-dev libedit-dev libzip-dev libexpat1-dev \
	    libxlsxwriter-dev libzstd-dev

configured: packages
	@tools/configure $(BUILD) $(OPTIMISED) $(MESON_OPTIONS)

test-configured: packages
	@tools/need libcriterion-dev python3-dev
	@tools/configure $(TEST_BUILD) $(CHECKED) $(MESON_OPTIONS)

venv: $(VENV)/requirements.txt

$(VENV)/requirements.txt: tools/requirements.txt
	@tools/need python3-venv
	@echo "Installing Python tools into $(VENV)"
	@test -x $(VENV)/bin/pip || python3 -m venv $(VENV)
	@$(VENV)/bin/pip install $(QUIETLY) -r $<
	@cp $< $@

spark: $(VENV)/requirements-spark.txt

$(VENV)/requirements-spark.txt: tools/requirements-spark.txt | venv
	@echo "Installing PySpark into $(VENV)"
	@$(VENV)/bin/pip install $(QUIETLY) -r $<
	@cp $< $@

demo: all
	@tools/demo $(BUILD)

test: test-configured venv
	@tools/need time tzdata
	ninja -C $(TEST_BUILD)
	meson test -C $(TEST_BUILD) --no-rebuild --print-errorlogs --no-suite servers
	$(PYTEST) -n auto --maxprocesses 4 -m 'not servers' $(PYTEST_PATHS)

# Adds the tests that start PostgreSQL and Spark, on loopback in temporary folders.
test-all: test spark
	@tools/need postgresql sqlite3 default-jre-headless
	meson test -C $(TEST_BUILD) --no-rebuild --print-errorlogs --suite servers
	JAVA_TOOL_OPTIONS='$(BRIEF_JAVA)' $(PYTEST) -m servers

# The scripts in tests/fuzz/ run these.
fuzzers: packages
	@tools/need clang libclang-rt-dev
	@CC='$(CLANG)' tools/configure build/fuzz $(FUZZED) $(MESON_OPTIONS)
	@ninja -C build/fuzz $(patsubst tests/fuzz/fuzz_%.c,tests/fuzz-%,$(wildcard tests/fuzz/fuzz_*.c))

bench: all venv
	@tools/need time
	@for workload in $(WORKLOADS); do \
	    $(VENV)/bin/python bench/compare.py $$workload --stratal $(BUILD)/stratal \
	    --engines stratal,duckdb,polars || exit; done

install: configured
	@meson configure $(BUILD) --prefix $(PREFIX) >/dev/null
	meson install -C $(BUILD)

deb: configured
	@tools/need dpkg-dev
	@meson configure $(BUILD) --prefix /usr >/dev/null
	@ninja -C $(BUILD)
	@rm -f $(DIST)/stratal_*.deb
	@tools/package/deb.py $(BUILD) $(DIST)

# The wheel is for the version of Python that `python3` is.
wheel: packages $(PACKAGING)/requirements.txt
	@tools/need python3-dev patchelf
	@rm -rf $(PACKAGING)/plain $(DIST)/stratal-*.whl
	@echo "Compiling the Python package"
	@$(PACKAGING)/bin/pip wheel $(QUIETLY) --no-deps --no-build-isolation \
	    $(addprefix --config-settings setup-args=,$(MESON_OPTIONS)) \
	    --config-settings build-dir=build/wheel --wheel-dir $(PACKAGING)/plain .
	@$(PACKAGING)/bin/python tools/package/bundle.py $(PACKAGING)/plain/*.whl $(DIST)

# debootstrap and chroot need root.
test-packages: deb wheel
	@tools/need debootstrap postgresql
	$(if $(filter 0,$(shell id -u)),,sudo -E) tests/io/with_postgres.sh \
	    tests/packages/in_debian_root.sh $(BUILD)/stratal $(DIST)/stratal_*.deb $(DIST)/stratal-*.whl

$(PACKAGING)/requirements.txt: tools/package/requirements.txt
	@tools/need python3-venv
	@test -x $(PACKAGING)/bin/pip || python3 -m venv $(PACKAGING)
	@$(PACKAGING)/bin/pip install $(QUIETLY) -r $<
	@cp $< $@

clean:
	rm -rf $(BUILD) $(TEST_BUILD)
