# `make demo` and `make test` need only Python 3.10 or later, make and g++.
PYTHON ?= python3
VENV ?= .venv
REQUIREMENTS ?= -e '.[ros,bags,plot,fast,test,bench,dev]'
BIN = $(VENV)/bin

# The venv brings its own ROS 2: keep out one that the shell has sourced, and another venv's.
unexport AMENT_PREFIX_PATH PYTHONPATH ROS_DISTRO RMW_IMPLEMENTATION _ROS_WHEELS_BOOTSTRAP_COMPLETE

.PHONY: demo test test-ordinary test-kilted lint setup clean

demo: setup
	$(BIN)/quat-attitude demo $(ARGS)

test: setup
	$(BIN)/python -m pytest $(ARGS)

test-ordinary: setup
	QUAT_ATTITUDE_FAST_PATH=0 $(BIN)/python -m pytest test/ros $(ARGS)

test-kilted:
	$(MAKE) test VENV=.venv-kilted REQUIREMENTS='-r .ci/kilted.txt' ARGS='test/ros $(ARGS)'

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

setup: $(VENV)/installed
	@$(BIN)/python -m quat_attitude.ros.tf2_build

$(VENV)/installed: setup.py package.xml .ci/kilted.txt
	$(PYTHON) -m venv $(VENV)
	@echo 'Installing into $(VENV); the first time takes a few minutes ...'
	$(BIN)/python -m pip install --quiet $(REQUIREMENTS)
	@touch $@

clean:
	rm -rf .venv .venv-kilted build dist *.egg-info
