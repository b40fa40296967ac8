# `make run` and `make test` do all the set-up on a fresh machine. docs/development.md lists the rest.
#
# Every path in a recipe is relative to the checkout, and a prefix reaches the shell only through
# the environment. So no character in either can change what a command touches.

PYTHON ?= python3
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
CLI := target/release/hassewitt
VENV := target/venv
SOURCES := $(shell find src -name '*.rs' -o -name '*.c') build.rs cbindgen.toml Cargo.toml Cargo.lock
GLUE := $(wildcard sage/src/hassewitt/*.*) setup.py pyproject.toml MANIFEST.in include/hassewitt.h
SAGE_TESTS := tests/python/test_sage.py tests/python/test_fields.py tests/python/test_package.py
NEED := scripts/need
export PYTHON
export CARGO_TARGET_DIR := target
# GMP is built once for all profiles.
export GMP_MPFR_SYS_CACHE ?= $(CURDIR)/target/gmp

ifneq ($(filter-out clean uninstall,$(or $(MAKECMDGOALS),build)),)
ifneq ($(shell pwd -P | LC_ALL=C grep -c '[][ 	"#$$&'\''()*:;<>?\\`|{}]'),0)
$(error GMP cannot be built in a path with a space or a shell's special character; move the checkout from $(CURDIR))
endif
endif

.PHONY: build run tools check lint test test-rust test-python test-julia test-slow
.PHONY: test-conda-sage test-debian-sage test-aarch64 sage
.PHONY: wheel libraries install uninstall header julia bench bench-threads fuzz clean
.DELETE_ON_ERROR:

build: $(CLI)

$(CLI): $(SOURCES)
	@$(NEED) cargo cc m4
	@cargo build --release --locked
	@touch $@

run: $(CLI)
	@$(CLI) matrices 'y^2 = x^7 - x + 1' 2^16

target/dist/libhassewitt.a: $(CLI) include/hassewitt.h packaging/link
	packaging/link

libraries: target/dist/libhassewitt.a

# Only these two see the folders. A `make install` inside a test must not inherit a LIBDIR.
install uninstall: export INSTALL_PREFIX = $(PREFIX)
install uninstall: export INSTALL_LIBDIR = $(LIBDIR)
install uninstall: export INSTALL_DESTDIR = $(DESTDIR)

install: libraries
	packaging/install

uninstall:
	packaging/install --undo

# The quick tests are those through the public interfaces, less the ones that build C or run long.
check:
	@$(NEED) cargo cc m4 gp
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	cargo test --locked --test rust -- --skip c_abi:: --skip long_runs::

test: lint test-rust test-python test-julia

tools:
	@$(NEED) cargo cc c++ m4 gp leak-checker cmake pkg-config gmp.h venv Python.h

$(VENV)/ready: tests/python/requirements.txt | tools
	"$$PYTHON" -m venv --clear $(VENV)
	$(VENV)/bin/pip install --quiet --only-binary :all: -r $<
	touch $@

# The wheel is built from the sdist, so this also tests that the sdist is complete.
$(VENV)/installed: $(VENV)/ready $(SOURCES) $(GLUE)
	rm -rf target/wheels
	CARGO_TARGET_DIR="$$(pwd)/target/python" $(VENV)/bin/pyproject-build --outdir target/wheels . > target/wheels.log 2>&1 \
	    || { cat target/wheels.log; false; }
	$(VENV)/bin/pip install --quiet --force-reinstall --no-deps target/wheels/*.whl
	touch $@

# One wheel for every supported Python, tagged with the oldest glibc that it runs on.
wheel:
	@$(NEED) cargo cc m4 venv Python.h
	"$$PYTHON" -m venv target/wheel-tools
	target/wheel-tools/bin/pip install --quiet build auditwheel patchelf
	rm -rf target/wheel
	CARGO_TARGET_DIR="$$(pwd)/target/python" target/wheel-tools/bin/pyproject-build --outdir target/wheel .
	PATH="$$(pwd)/target/wheel-tools/bin:$$PATH" auditwheel repair --wheel-dir dist target/wheel/*.whl

lint: $(VENV)/ready
	cargo fmt --check
	rustfmt --check --edition 2024 fuzz/fuzz_targets/*.rs
	cargo clippy --locked --all-targets -- -D warnings
	RUSTDOCFLAGS='-D warnings' cargo doc --locked --no-deps --no-default-features
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy

test-rust: tools
	cargo test --locked

test-python: $(VENV)/installed libraries
	$(VENV)/bin/pytest -q -rs

test-julia: $(CLI)
	scripts/test-julia

test-slow: $(VENV)/installed libraries
	cargo test --locked -- --ignored --skip critical_path
	$(VENV)/bin/pytest -q -m slow

target/sage/bin/sage:
	scripts/from-conda target/sage sage=10.9 pytest distributed

test-conda-sage: target/sage/bin/sage tools
	SAGE=$< CARGO_TARGET_DIR="$$(pwd)/target/python" scripts/install-in-sage --quiet --force-reinstall --no-deps
	PATH="$$(pwd)/target/sage/bin:$$PATH" python -m pytest -q -rs $(SAGE_TESTS) tests/python/test_dask.py

# Built with Debian's own Cython 0.29, in an environment that sees Debian's Sage 9.5.
test-debian-sage: tools
	@$(NEED) debian-sage
	/usr/bin/python3 -m venv --clear --system-site-packages target/debian
	target/debian/bin/pip install --quiet pytest dask
	CARGO_TARGET_DIR="$$(pwd)/target/python" target/debian/bin/pip install --quiet --no-build-isolation --no-deps .
	target/debian/bin/python -m pytest -q $(SAGE_TESTS)

test-aarch64:
	@$(NEED) cc m4 aarch64
	scripts/test-aarch64

header:
	folder=$$(cargo check --locked --message-format json | sed -n 's|.*"out_dir":"\(.*/build/hassewitt-[^"]*\)".*|\1|p') \
	    && cp "$$folder/hassewitt.h" include/hassewitt.h

sage:
	@$(NEED) cargo cc m4
	CARGO_TARGET_DIR="$$(pwd)/target/python" scripts/install-in-sage

julia: $(CLI)
	julia -e 'using Pkg; Pkg.develop(path = "julia")'

bench-threads:
	cargo test --locked --lib critical_path -- --ignored --nocapture

bench: $(CLI)
	"$$PYTHON" benches/peers.py
	"$$PYTHON" benches/ranges.py
	"$$PYTHON" benches/threads.py
	"$$PYTHON" benches/single.py
	"$$PYTHON" benches/scaling.py 20
	"$$PYTHON" benches/planner.py
	"$$PYTHON" benches/memory.py
	"$$PYTHON" benches/growth.py
	"$$PYTHON" benches/fields.py

FUZZ_SECONDS ?= 120
fuzz: tools
	test -x target/tools/bin/cargo-fuzz || cargo install cargo-fuzz --locked --root target/tools
	mkdir -p fuzz/corpus/curve fuzz/corpus/checkpoint
	sed 's/ => .*//' tests/data/spellings.txt | split -l 1 - fuzz/corpus/curve/seed-
	cp tests/data/checkpoint-v1/state fuzz/corpus/checkpoint
	for name in curve range checkpoint; do \
	    target/tools/bin/cargo-fuzz run --sanitizer none $$name -- -max_total_time=$(FUZZ_SECONDS) -timeout=10 || exit; \
	done

clean:
	rm -rf target build dist sage/src/*.egg-info
