"""Our launch files, included ahead of another whose arguments have the same names."""

import os
import unittest
from pathlib import Path

import pytest

launch_testing = pytest.importorskip('launch_testing', reason='ROS 2 launch is not installed')

from launch.actions import OpaqueFunction, SetLaunchConfiguration  # noqa: E402
from support import launching  # noqa: E402

NAVIGATION = Path(__file__).with_name('navigation.launch.py')


@pytest.mark.launch_test
@launch_testing.parametrize('ours', ['attitude.launch.py', 'demo.launch.py', 'odometry.launch.py'])
def generate_test_description(ours):
    states = []

    def look(context):
        states.append((dict(context.launch_configurations), dict(os.environ)))

    description = launching.describe(
        SetLaunchConfiguration('rviz', 'false'),
        OpaqueFunction(function=look),
        launching.include(ours),
        OpaqueFunction(function=look),
        launching.include(NAVIGATION),
    )
    return description, {'states': states}


class TestRunning(launching.GraphTestCase):
    def test_arguments_and_environment_are_as_before(self, states):
        before, after = states
        assert after == before

    def test_each_file_has_its_own_defaults(self):
        assert self.graph.get_parameter('/navigation/planner', 'use_sim_time') is True
        assert self.graph.get_parameter('/navigation/planner', 'axes') == 'rzyz'
        assert self.graph.get_parameter('/attitude', 'use_sim_time') is False


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_no_node_warned(self, proc_output):
        assert launching.warnings(proc_output) == []
