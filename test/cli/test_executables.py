"""The nodes as their installed executables start them."""

import signal
import subprocess
import sys

import pytest

from quat_attitude.ros.tf2_build import ensure_tf2_msgs

NODES = ['attitude_node', 'euler_converter_node', 'imu_sim_node']
SIGNAL_ON_IMPORT = """
def on_event(event, arguments):
    if event == 'import' and arguments[0] == 'rclpy':
        os.kill(os.getpid(), {number})
sys.addaudithook(on_event)
"""


def start(node, prelude):
    script = f'import os, sys\n{prelude}\nfrom quat_attitude.cli import nodes\nnodes.{node}()'
    return subprocess.run(
        [sys.executable, '-c', script], capture_output=True, text=True, timeout=60
    )


@pytest.mark.parametrize('node', NODES)
def test_missing_ros_is_named_in_one_line(node):
    result = start(node, "sys.modules['rclpy'] = None")
    (line,) = result.stderr.splitlines()
    assert '[ros] extra' in line
    assert result.returncode == 1


@pytest.mark.parametrize('number', [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize('node', NODES)
def test_a_signal_while_ros_loads_ends_the_node_cleanly(node, number):
    ensure_tf2_msgs()
    result = start(node, SIGNAL_ON_IMPORT.format(number=int(number)))
    assert (result.returncode, result.stderr) == (0, '')
