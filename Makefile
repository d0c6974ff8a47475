PYTHON ?= python3
CORES ?= all
INSTALL = -m pip install --quiet $(PIP_FLAGS) --constraint constraints.txt
TEST_TOOLS = hatchling hypothesis psutil pytest pytest-xdist
export PATH := $(CURDIR)/.venv/bin:$(PATH)

.PHONY: paper test lint docs bench lowest

paper: .venv/paper.stamp
	.venv/bin/python -m snakemake --cores $(CORES)

test: .venv/test.stamp
	.venv/bin/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadgroup

lint: .venv/test.stamp
	.venv/bin/ruff check
	.venv/bin/ruff format --check
	.venv/bin/python -m mypy
	.venv/bin/lint-imports

docs: .venv/docs.stamp
	.venv/bin/python -m sphinx --quiet --fail-on-warning --fresh-env --conf-dir docs . site
	cp site/README.html site/index.html

# The tests, with each dependency at the lowest version that pyproject.toml allows.
lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	.venv-lowest/bin/python -m pip install --quiet uv
	.venv-lowest/bin/uv pip install --quiet --python .venv-lowest --resolution lowest-direct \
		--editable ".[chaospy,cluster,dask,paper,umbridge]"
	.venv-lowest/bin/uv pip install --quiet --python .venv-lowest $(TEST_TOOLS)
	.venv-lowest/bin/python -m pytest

# The peers get an environment of their own. Tasmanian is compiled, which needs a C++ compiler.
# Its wheel holds absolute paths, so it is not cached, and loses the links to its libraries.
# PyApprox comes without its dependencies, since what is used of it does not need PyTorch.
bench: .venv-bench/bench.stamp
	.venv-bench/bin/python benchmarks/run.py

# The extra "test" includes the other two.
.venv/paper.stamp .venv/test.stamp .venv/docs.stamp: .venv/%.stamp: pyproject.toml constraints.txt
	test -x .venv/bin/python || $(PYTHON) -m venv .venv
	.venv/bin/python $(INSTALL) --editable ".[$*]"
	touch $@ $(if $(filter test,$*),.venv/docs.stamp .venv/paper.stamp)

.venv-bench/bench.stamp: pyproject.toml constraints.txt benchmarks/requirements.txt
	test -x .venv-bench/bin/python || $(PYTHON) -m venv .venv-bench
	.venv-bench/bin/python $(INSTALL) --no-cache-dir --editable . -r benchmarks/requirements.txt
	.venv-bench/bin/python $(INSTALL) --no-deps pyapprox==2.0.0
	cd .venv-bench/lib && for f in libtasmanian*.so.*.*.*; do \
		ln -sf "$$f" "$${f%.*.*}"; ln -sf "$$f" "$${f%.*.*.*}"; done
	touch $@
