"""attitude.launch.py with its default parameter file, a namespace and the converter."""

import unittest

import pytest
from geometry_msgs.msg import Vector3Stamped
from sensor_msgs.msg import Imu, MagneticField
from support.messages import EPOCH_NS, NORTH_AND_DOWN, UP, field, from_rpy, imu, xyz_of

launch_testing = pytest.importorskip('launch_testing', reason='ROS 2 launch is not installed')

from support import launching  # noqa: E402


@pytest.mark.launch_test
def generate_test_description():
    ours = launching.include(
        'attitude.launch.py',
        namespace='robot',
        name='ahrs',
        imu_topic='driver/imu',
        mag_topic='/compass',
        use_sim_time='true',
        converter='true',
    )
    return launching.describe(ours)


class TestRunning(launching.GraphTestCase):
    def test_remapped_inputs_come_out_of_the_converter(self):
        graph, rpy = self.graph, [0.4, -0.3, 1.2]
        driver = graph.publisher(Imu, '/robot/driver/imu')
        compass = graph.publisher(MagneticField, '/compass')
        angles = graph.listen(Vector3Stamped, '/robot/euler_out')
        graph.connect('/robot/ahrs', '/robot/driver/imu', '/compass')
        to_sensor, stamps = from_rpy(rpy).inv(), iter(range(EPOCH_NS, 2 * EPOCH_NS, 10**7))

        def feed():
            stamp_ns = next(stamps)
            compass.publish(field(stamp_ns, to_sensor.apply(NORTH_AND_DOWN)))
            driver.publish(imu(stamp_ns, acc=to_sensor.apply(UP)))
            return len(angles) >= 20

        graph.wait(feed, 'angles')
        assert xyz_of(angles[-1].vector) == pytest.approx(rpy, abs=1e-3)

    def test_use_sim_time_reaches_both_nodes(self):
        for node in ('/robot/ahrs', '/robot/euler_converter'):
            assert self.graph.get_parameter(node, 'use_sim_time') is True


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_exit_codes(self, proc_info, proc_output):
        nodes = ['attitude_node', 'euler_converter_node']
        launching.assert_clean_exits(proc_info, proc_output, nodes)

    def test_no_node_warned(self, proc_output):
        assert launching.warnings(proc_output) == []
