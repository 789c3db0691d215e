"""A launch file and three parameter files that were written for release 0.1.0."""

import unittest
from pathlib import Path

import pytest
import yaml
from geometry_msgs.msg import Vector3Stamped
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python

launch_testing = pytest.importorskip('launch_testing', reason='ROS 2 launch is not installed')

from support import launching  # noqa: E402

RELEASED = Path(__file__).with_name('release_0_1')
SECTIONS = {
    '/attitude': ('dump.yaml', '/attitude'),
    '/front/ahrs': ('attitude.yaml', '/**'),
    '/bench/attitude': ('demo.yaml', '/**/attitude'),
    '/bench/imu_sim': ('demo.yaml', '/**/imu_sim'),
    '/bench/euler_converter': ('demo.yaml', '/**/euler_converter'),
}


@pytest.mark.launch_test
def generate_test_description():
    return launching.describe(launching.include(RELEASED / 'robot.launch.xml'))


class TestRunning(launching.GraphTestCase):
    def test_every_node_has_the_values_of_its_file(self):
        for node, (file, section) in SECTIONS.items():
            given = yaml.safe_load((RELEASED / file).read_text())[section]['ros__parameters']
            given.pop('qos_overrides', None)
            given.pop('start_type_description_service', None)  # Humble has none
            reply = self.graph.call(GetParameters, f'{node}/get_parameters', names=list(given))
            assert list(map(parameter_value_to_python, reply.values)) == list(given.values())

    def test_the_simulator_reaches_both_converters(self):
        for namespace in ('/front', '/bench'):
            angles = self.graph.listen(Vector3Stamped, f'{namespace}/euler_out')
            self.graph.wait_for_count(angles, 10)
            assert angles[-1].header.frame_id == 'odom'


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_exit_codes(self, proc_info, proc_output):
        nodes = 3 * ['attitude_node'] + 2 * ['euler_converter_node'] + ['imu_sim_node']
        launching.assert_clean_exits(proc_info, proc_output, nodes)

    def test_no_parameter_was_unknown(self, proc_output):
        assert 'unknown parameters' not in launching.printed(proc_output)
