# `make demo` and `make test` need only Python 3.10 or later, make and g++.
PYTHON ?= python3
VENV ?= .venv
REQUIREMENTS ?= -e '.[ros,bags,plot,fast,test,bench,dev]'
BIN = $(VENV)/bin
KILTED = .venv-kilted
HUMBLE = .venv-humble
# What Python, numpy or scipy can change. The estimator itself runs on plain floats, so only its
# interfaces and the smoother are here.
HUMBLE_TESTS = $(wildcard test/test_*.py) test/geometry test/simulation test/robot test/recordings \
	test/localization test/calibration test/cli/calibrate test/cli/estimate test/cli/test_main.py \
	$(patsubst %,test/estimation/test_%.py,batch clock compiled filter integration saved) \
	test/estimation/compiler test/estimation/smoother

# The venv brings its own ROS 2: keep out one that the shell has sourced, and another venv's.
unexport AMENT_PREFIX_PATH PYTHONPATH ROS_DISTRO RMW_IMPLEMENTATION _ROS_WHEELS_BOOTSTRAP_COMPLETE

.PHONY: demo test test-ordinary test-kilted test-humble lint setup setup-kilted clean

demo: setup
	$(BIN)/quat-attitude demo $(ARGS)

test: setup
	$(BIN)/python -m pytest $(ARGS)

test-ordinary: setup
	QUAT_ATTITUDE_FAST_PATH=0 $(BIN)/python -m pytest test/ros -m rclpy $(ARGS)

test-kilted: setup-kilted
	$(KILTED)/bin/python -m pytest test/ros -m rclpy $(ARGS)

setup-kilted:
	@$(MAKE) --no-print-directory setup VENV=$(KILTED) REQUIREMENTS='-r .ci/kilted.txt'

# An environment from micromamba would otherwise see the user's own packages.
test-humble $(HUMBLE)/installed: export PYTHONNOUSERSITE = 1

# Without a Python 3.10 there is no environment, and the tests are skipped. So are those on real
# recordings, which are long.
test-humble: $(HUMBLE)/installed
	@if [ -e $< ]; then \
		QUAT_ATTITUDE_DATA= $(HUMBLE)/bin/python -m pytest $(HUMBLE_TESTS) $(ARGS); \
	fi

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

# setup.py asks for a later transforms3d, for numpy 2's sake: hence --no-deps.
$(HUMBLE)/installed: setup.py package.xml .ci/humble.txt .ci/humble-venv
	@.ci/humble-venv '$(PYTHON)' $(HUMBLE)
	@if [ -d $(HUMBLE) ]; then \
		echo 'Installing into $(HUMBLE) ...' && \
		$(HUMBLE)/bin/python -m pip install --quiet -r .ci/humble.txt && \
		$(HUMBLE)/bin/python -m pip install --quiet --no-deps -e . && \
		touch $@; \
	fi

clean:
	rm -rf .venv $(KILTED) $(HUMBLE) build dist *.egg-info
