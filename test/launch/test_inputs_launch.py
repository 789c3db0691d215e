"""attitude.launch.py on a robot with wheel speed, and with acceleration on a topic of its own."""

import unittest
from pathlib import Path

import numpy as np
import pytest
from geometry_msgs.msg import TwistStamped
from sensor_msgs.msg import Imu
from support.messages import EPOCH_NS, UP, angle_between, from_rpy, imu, velocity, xyz_of

launch_testing = pytest.importorskip('launch_testing', reason='ROS 2 launch is not installed')

from support import launching  # noqa: E402

PARAMS_FILE = Path(__file__).with_name('wheeled.yaml')
MOUNT = from_rpy([0.0, 0.5, 0.0])  # as in that file
SLOPE = from_rpy([0.0, -0.1, 0.0])
STEP = 0.02  # s
PUSH = 0.5  # m/s^2, which looks like 3 deg of pitch


@pytest.mark.launch_test
def generate_test_description():
    ours = launching.include(
        'attitude.launch.py',
        params_file=str(PARAMS_FILE),
        imu_topic='camera/gyro',
        accel_topic='camera/accel',
        velocity_topic='wheel/twist',
        velocity_type='twist',
        platform='wheeled',
    )
    return launching.describe(ours)


class TestRunning(launching.GraphTestCase):
    def test_the_arguments_override_the_file(self):
        assert self.graph.get_parameter('/attitude', 'velocity_type') == 'twist'
        assert self.graph.get_parameter('/attitude', 'platform') == 'wheeled'

    def test_a_push_from_the_first_sample_is_told_from_the_slope(self):
        """Only the speed can tell them apart, and only camera/accel shows either."""
        graph = self.graph
        gyro, accel = (graph.publisher(Imu, f'/camera/{name}') for name in ('gyro', 'accel'))
        wheels = graph.publisher(TwistStamped, '/wheel/twist')
        outputs = graph.listen(Imu, '/imu/data_base')
        force = SLOPE.inv().apply(UP) + np.array([PUSH, 0.0, 0.0])
        graph.connect('/attitude', '/camera/gyro', '/camera/accel', '/wheel/twist')
        stamps_ns = iter(range(0, EPOCH_NS, round(STEP * 1e9)))

        def feed():
            elapsed_ns = next(stamps_ns)
            stamp_ns, speed = EPOCH_NS + elapsed_ns, 1.0 + PUSH * 1e-9 * elapsed_ns
            wheels.publish(velocity(stamp_ns, (speed, 0, 0), kind=TwistStamped))
            accel.publish(imu(stamp_ns, gyr=None, acc=MOUNT.inv().apply(force)))
            gyro.publish(imu(stamp_ns))
            return len(outputs) >= 500

        graph.wait(feed, '10 s of output')
        assert outputs[-1].header.frame_id == 'base_link'
        assert np.degrees(angle_between(outputs[-1].orientation, SLOPE)) < 0.5
        assert xyz_of(outputs[-1].linear_acceleration) == pytest.approx(force, abs=0.1)


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_exit_code(self, proc_info, proc_output):
        launching.assert_clean_exits(proc_info, proc_output, ['attitude_node'])
