PYTHON ?= python3
BIN := .venv/bin
BUILD_INPUTS := pyproject.toml setup.py $(wildcard $(addprefix skfda_glht/_kernels/*.,pyx pxd h))

.PHONY: demo test lint docs speed check-kernels check-versions check-install clean

demo: .venv/built
	$(BIN)/python docs/demo.py

test: .venv/extra-test
	$(BIN)/python -m pytest

# cython-lint starts pycodestyle by name.
lint: export PATH := $(abspath $(BIN)):$(PATH)
lint: .venv/extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint skfda_glht/_kernels/*.pyx skfda_glht/_kernels/*.pxd
	$(BIN)/mypy

docs: .venv/extra-docs
	$(BIN)/sphinx-build -q -W --keep-going docs docs/_build/html

speed: .venv/extra-benchmarks
	$(BIN)/python -m benchmarks.speed

# CHECKS="clang plain" runs only those. Each script lists its checks at the top.
check-kernels: .venv/extra-test
	$(BIN)/pip install -q Cython "setuptools>=77"
	PYTHON=$(BIN)/python bash .ci/check-kernels $(CHECKS)

check-versions:
	bash .ci/check-versions $(CHECKS)

check-install:
	bash .ci/check-install $(PYTHON)

clean:
	rm -rf .venv build dist *.egg-info skfda_glht/_kernels/*.so
	rm -rf docs/_build docs/gallery docs/generated

.venv/built: $(BUILD_INPUTS)
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	touch $@

# An extra's requirements are installed by name, which does not build the kernels again.
.venv/extra-%: pyproject.toml | .venv/built
	$(BIN)/python -c "import tomllib; print(*tomllib.load(open('$<', 'rb'))['project']['optional-dependencies']['$*'], sep='\n')" > $@.txt
	$(BIN)/pip install -q -r $@.txt
	touch $@
