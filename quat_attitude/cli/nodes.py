"""The nodes' executables. Each sees to it that ROS is there before it imports its node."""

from __future__ import annotations

import importlib
import signal
import sys

from quat_attitude.ros.tf2_build import RosSetupError, ensure_tf2_msgs


def attitude_node() -> None:
    """Run the attitude node."""
    _run('attitude_node')


def localizer_node() -> None:
    """Run the localizer."""
    _run('localizer_node')


def euler_converter_node() -> None:
    """Run the Euler converter."""
    _run('euler_converter_node')


def imu_sim_node() -> None:
    """Run the simulator."""
    _run('imu_sim_node')


def _run(name: str) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):  # until the node has its own handlers
        signal.signal(number, _leave)
    try:
        ensure_tf2_msgs()
    except RosSetupError as error:
        sys.exit(f'error: {error}')
    importlib.import_module(f'quat_attitude.ros.{name}').main()


def _leave(*_: object) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    sys.exit(0)
