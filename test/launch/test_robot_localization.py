"""robot_localization's ekf_node, set up with the manual's parameter file, on a simulated robot."""

import math
import unittest
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from support.messages import angle_between, rotation_of, stamp_of

launch_testing = pytest.importorskip('launch_testing', reason='ROS 2 launch is not installed')

from ament_index_python import has_resource  # noqa: E402
from launch_ros.actions import Node  # noqa: E402
from support import launching  # noqa: E402

MOUNTS = {'turned': [0.0, 0.0, math.pi / 2], 'pitched': [0.0, 0.5, 0.0]}
RATE = 50.0  # Hz; an ekf_node built without optimisation keeps up with this
SETTLING_NS = 20 * 10**9  # for the filter to learn the demo's gyro bias while it tumbles
COMPARED = 120  # outputs of ekf_node, which gives 30 a second


@pytest.mark.launch_test
@pytest.mark.skipif(
    not has_resource('packages', 'robot_localization'), reason='robot_localization is not installed'
)
@launch_testing.parametrize('mount', MOUNTS)
def generate_test_description(mount):
    parameters = yaml.safe_load((launching.SHARE / 'config' / 'demo.yaml').read_text())
    parameters['/**']['ros__parameters']['mount_rpy'] = MOUNTS[mount]
    parameters['/**/imu_sim']['ros__parameters']['rate'] = RATE
    folder = TemporaryDirectory()
    file = Path(folder.name, 'localization.yaml')
    file.write_text(yaml.safe_dump(parameters) + launching.example('robot-localization.md', 'yaml'))
    description = launching.describe(
        launching.include(
            'demo.launch.py',
            params_file=str(file),
            velocity_topic='wheel/odometry',
            converter='false',
            rviz='false',
        ),
        Node(package='robot_localization', executable='ekf_node', parameters=[file]),
    )
    return description, {'folder': folder}  # kept until the test ends


class TestRunning(launching.GraphTestCase):
    def test_it_follows_the_truth_and_reports_no_error(self):
        graph = self.graph
        truths = graph.listen(PoseStamped, '/sim/truth')
        outputs = graph.listen(Odometry, '/odometry/filtered')
        reports = graph.listen(DiagnosticArray, '/diagnostics')
        graph.wait_for_count(truths, 1)
        start_ns = stamp_of(truths[0]) + SETTLING_NS
        graph.wait(lambda: outputs and stamp_of(outputs[-1]) > start_ns, 'the filters to settle')
        outputs.clear()
        graph.wait_for_count(outputs, COMPARED)
        graph.wait(lambda: stamp_of(truths[-1]) > stamp_of(outputs[COMPARED - 1]), 'the truth')

        truth_at = {stamp_of(one): rotation_of(one.pose.orientation) for one in truths}
        errors = [
            angle_between(one.pose.pose.orientation, truth_at[stamp_of(one)])
            for one in outputs[:COMPARED]
            if stamp_of(one) in truth_at  # the others are predicted, when a sample is late
        ]
        assert len(errors) > COMPARED / 2
        assert np.degrees(errors).max() < 0.5

        statuses = [one for report in reports for one in report.status if 'Filter' in one.name]
        assert statuses
        assert [one.values for one in statuses if one.level == DiagnosticStatus.ERROR] == []


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_no_parameter_was_unknown(self, proc_output):
        assert 'unknown parameters' not in launching.printed(proc_output)
