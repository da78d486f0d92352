# Every target installs what it needs into .venv. `make demo PYTHON=...` chooses the interpreter.

NEW_ENOUGH := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$name -c '$(NEW_ENOUGH)' 2>/dev/null && echo $$name && break; done)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
SOURCES := api cli client migrations services solver worker

# The tests start hundreds of processes, and each would compile its imports afresh.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo serve test browser lint benchmark benchmark-service benchmark-profile pins

demo: .venv/.runtime
	@$(BIN)/python examples/demo.py

serve: .venv/.runtime
	@$(BIN)/tribohub serve

test:
	@$(MAKE) --no-print-directory --jobs 2 lint browser
	$(BIN)/python -m pytest --numprocesses 3 --dist loadgroup --no-loadscope-reorder

browser:
	@sh tests/install-browser.sh

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy --num-workers 2
	$(BIN)/lint-imports --no-logo

benchmark: .venv/.development .venv/.peers benchmark-service benchmark-profile
	$(BIN)/python -m benchmarks.accuracy
	$(BIN)/python -m benchmarks.dry
	$(BIN)/python -m benchmarks.joint_stresses
	$(BIN)/python -m benchmarks.cup
	$(BIN)/python -m benchmarks.squeeze
	$(BIN)/python -m benchmarks.duty
	$(BIN)/python -m benchmarks.hertz
	$(BIN)/python -m benchmarks.stress
	$(BIN)/python -m benchmarks.deformation
	$(BIN)/python -m benchmarks.friction
	$(BIN)/python -m benchmarks.memory

benchmark-service: .venv/.development .venv/.pygeoapi
	$(BIN)/python -m benchmarks.service.latency
	$(BIN)/python -m benchmarks.service.growth
	$(BIN)/python -m benchmarks.service.sharing
	$(BIN)/python -m benchmarks.service.uploads
	$(BIN)/python -m benchmarks.service.batches
	$(BIN)/python -m benchmarks.service.soak

benchmark-profile: .venv/.development .venv/.profile-peers
	$(BIN)/python -m benchmarks.profile.speed
	$(BIN)/python -m benchmarks.profile.growth

pins:
	{ head -n 1 constraints.txt; $(BIN)/python -m pip freeze --exclude-editable; } > constraints.new
	mv constraints.new constraints.txt

.venv/.made:
	@test -n "$(PYTHON)" || { echo "Tribohub needs Python 3.11 or later on the PATH." >&2; exit 1; }
	$(PYTHON) -m venv .venv
	@touch $@

.venv/.peers: benchmarks/peers.txt .venv/.made
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --upgrade --no-deps \
		--target .venv/peers -r benchmarks/peers.txt
	@touch $@

.venv/.pygeoapi: benchmarks/service/pygeoapi.txt .venv/.made
	@$(BIN)/python -m venv .venv/pygeoapi
	@.venv/pygeoapi/bin/pip install --quiet --disable-pip-version-check -r $<
	@touch $@

.venv/.profile-peers: benchmarks/profile/peers.txt .venv/.made
	@echo "Installing the peers. ASPHER compiles, and needs Eigen (Debian: libeigen3-dev)."
	@$(BIN)/python -m venv .venv/profile-peers
	@.venv/profile-peers/bin/pip install --quiet --disable-pip-version-check -r $<
	@touch $@

.venv/.runtime: pyproject.toml constraints.txt .venv/.made
	@echo "Installing Tribohub into .venv, which takes a minute or so the first time."
	@$(INSTALL) -e .
	@$(BIN)/python -m compileall -q $(SOURCES)
	@touch $@

# uv saves over a minute. It does not read pip's settings, so behind a mirror pip may have to do it.
.venv/.development: pyproject.toml constraints.txt .venv/.made
	@echo "Installing Tribohub and the test tools into .venv."
	@$(INSTALL) uv
	@$(BIN)/uv pip install --quiet --python $(BIN)/python -c constraints.txt -e '.[dev]' \
		|| $(INSTALL) --no-compile -e '.[dev]'
	@$(BIN)/python -m compileall -q $(SOURCES)
	@touch .venv/.runtime $@
