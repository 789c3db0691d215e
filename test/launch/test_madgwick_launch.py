"""attitude.launch.py with an unchanged parameter file of imu_filter_madgwick."""

import unittest
from pathlib import Path

import numpy as np
import pytest
import yaml
from sensor_msgs.msg import Imu, MagneticField
from support import messages
from support.messages import EPOCH_NS, NORTH_AND_DOWN, UP, from_rpy
from tf2_msgs.msg import TFMessage

launch_testing = pytest.importorskip('launch_testing', reason='ROS 2 launch is not installed')

from support import launching  # noqa: E402

PARAMS_FILE = Path(__file__).with_name('imu_filter.yaml')


@pytest.mark.launch_test
def generate_test_description():
    ours = launching.include('attitude.launch.py', name='imu_filter', params_file=str(PARAMS_FILE))
    return launching.describe(ours)


class TestRunning(launching.GraphTestCase):
    def test_the_node_has_every_value(self):
        given = yaml.safe_load(PARAMS_FILE.read_text())['imu_filter']['ros__parameters']
        assert {name: self.graph.get_parameter('/imu_filter', name) for name in given} == given

    def test_the_values_take_effect(self):
        graph = self.graph
        driver = graph.publisher(Imu, '/imu/data_raw')
        compass = graph.publisher(MagneticField, '/imu/mag')
        data, tf = graph.listen(Imu, '/imu/data'), graph.listen(TFMessage, '/tf')
        graph.connect('/imu_filter', '/imu/data_raw', '/imu/mag')
        stamps = iter(range(EPOCH_NS, 2 * EPOCH_NS, 10**7))

        def feed():  # level, x to the east, with the file's hard iron
            stamp_ns = next(stamps)
            compass.publish(messages.field(stamp_ns, np.add(NORTH_AND_DOWN, [2e-5, 0.0, -1e-5])))
            driver.publish(messages.imu(stamp_ns, acc=UP))
            return len(data) >= 20 and tf

        graph.wait(feed, 'outputs')
        east_in_nwu = from_rpy([0.0, 0.0, -np.pi / 2 + 0.5 - 0.125])
        assert messages.angle_between(data[-1].orientation, east_in_nwu) < 1e-3
        assert data[-1].orientation_covariance[0] == 0.25
        assert messages.xyz_of(data[-1].linear_acceleration) == pytest.approx([0, 0, 0], abs=1e-3)
        assert messages.frames_of(tf[-1].transforms[0]) == ('map', 'imu_link')


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_exit_code(self, proc_info, proc_output):
        launching.assert_clean_exits(proc_info, proc_output, ['attitude_node'])

    def test_no_parameter_was_unknown(self, proc_output):
        log = launching.printed(proc_output)
        assert log.count('gain and zeta') == 1
        assert 'unknown parameters' not in log
