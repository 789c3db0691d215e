"""demo.launch.py: the three nodes, and the RViz layout against their live graph."""

import socket
import unittest
from pathlib import Path

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import PoseStamped, Vector3Stamped
from rclpy.qos import ReliabilityPolicy
from support.messages import angle_between, frames_of, from_rpy, rotation_of, stamp_of, xyz_of
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

launch_testing = pytest.importorskip('launch_testing', reason='ROS 2 launch is not installed')

from launch.actions import GroupAction, SetEnvironmentVariable  # noqa: E402
from support import launching  # noqa: E402

DISPLAYED = {
    'rviz_default_plugins/Pose': PoseStamped,
    'rviz_default_plugins/MarkerArray': MarkerArray,
}


@pytest.mark.launch_test
def generate_test_description():
    server = socket.socket(socket.AF_INET, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
    server.bind(('127.0.0.1', 0))
    on_a_network = [
        SetEnvironmentVariable('ROS_DISCOVERY_SERVER', '{}:{}'.format(*server.getsockname())),
        SetEnvironmentVariable('ROS_STATIC_PEERS', '127.0.0.1'),
        launching.include('demo.launch.py', rviz='false', name='renamed'),
    ]
    return launching.describe(GroupAction(on_a_network)), {'server': server}


class TestRunning(launching.GraphTestCase):
    def test_tf_follows_the_truth_and_the_converter_follows_tf(self):
        truths = self.graph.listen(PoseStamped, '/sim/truth')
        angles = self.graph.listen(Vector3Stamped, '/euler_out')
        tf = self.graph.listen(TFMessage, '/tf')

        def common_stamps():
            links = [message.transforms[0] for message in tf]
            streams = [{stamp_of(one): one for one in each} for each in (links, truths, angles)]
            stamps = set.intersection(*map(set, streams))
            return len(stamps) >= 100 and [[each[one] for each in streams] for one in stamps]

        for link, truth, angle in self.graph.wait(common_stamps, '100 stamps on all topics'):
            estimate = link.transform.rotation
            assert frames_of(link) == ('odom', 'base_link')
            assert angle_between(estimate, rotation_of(truth.pose.orientation)) < np.radians(15)
            assert angle_between(estimate, from_rpy(np.radians(xyz_of(angle.vector)))) < 1e-9

    def test_no_node_is_given_a_static_peer(self, proc_info):
        self.graph.wait(lambda: len(proc_info.processes()) == 3, 'the nodes to start')
        for process in proc_info.processes():
            variables = Path(f'/proc/{process.process_details["pid"]}/environ').read_bytes()
            assert b'this_host.xml' in variables
            assert b'ROS_STATIC_PEERS' not in variables

    def test_the_arguments_are_listed_with_the_defaults_of_the_demo(self):
        (description,) = launching.include('demo.launch.py').describe_sub_entities()
        defaults = {one.name: one.default_value for one in description.get_launch_arguments()}
        assert [defaults[name][0].text for name in ('converter', 'rviz')] == ['true', 'true']
        assert defaults['velocity_topic'][0].text == 'attitude/velocity'

    def test_every_display_of_the_rviz_layout_gets_messages_in_its_fixed_frame(self):
        layout = yaml.safe_load((launching.SHARE / 'config' / 'attitude.rviz').read_text())
        manager = layout['Visualization Manager']
        displays = [display for display in manager['Displays'] if 'Topic' in display]
        assert len(displays) == 3
        for display in displays:
            topic = display['Topic']['Value']
            received = self.graph.listen(DISPLAYED[display['Class']], topic)
            self.graph.wait_for_count(received, 1)
            (publisher,) = self.graph.node.get_publishers_info_by_topic(f'/{topic}')
            assert publisher.qos_profile.reliability == ReliabilityPolicy.RELIABLE
            for part in getattr(received[0], 'markers', received[:1]):
                assert part.header.frame_id == manager['Global Options']['Fixed Frame']


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_exit_codes(self, proc_info, proc_output):
        nodes = ['attitude_node', 'euler_converter_node', 'imu_sim_node']
        launching.assert_clean_exits(proc_info, proc_output, nodes)

    def test_no_node_warned(self, proc_output):
        assert launching.warnings(proc_output) == []

    def test_nothing_was_sent_to_the_discovery_server(self, server):
        with server, pytest.raises(BlockingIOError):
            server.recv(1)
