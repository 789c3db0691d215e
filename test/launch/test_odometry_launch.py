"""odometry.launch.py round the simulated rover's square, included as Nav2's bringup includes."""

import unittest
from pathlib import Path

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu
from support.graph import LATCHED
from support.messages import frames_of, link, rotation_of, stamp_of, xyz_of
from tf2_msgs.msg import TFMessage

launch_testing = pytest.importorskip('launch_testing', reason='ROS 2 launch is not installed')

from launch.actions import GroupAction  # noqa: E402
from launch_ros.actions import Node, PushRosNamespace  # noqa: E402
from support import launching  # noqa: E402

from quat_attitude.simulation import rover  # noqa: E402

SIMULATOR = {
    'motion': 'rover',
    'speed': 6.0,
    'duration': rover.LAP + 1.0,
    'wait_for_subscribers': 2,
    'base_frame': 'base_link',
    'gyro_bias': [0.01, -0.005, 0.015],
}


@pytest.mark.launch_test
def generate_test_description():
    ours = launching.include(
        'odometry.launch.py',
        namespace='robot1',
        params_file=str(Path(__file__).with_name('navigation.yaml')),  # with nothing for our node
        namespaced_tf='true',
        imu_topic='driver/imu',
        velocity_topic='wheel/odom',
    )
    simulator = Node(
        package='quat_attitude',
        executable='imu_sim_node',
        parameters=[SIMULATOR],
        remappings=[('imu/data_raw', 'driver/imu'), ('attitude/velocity', 'wheel/odom')],
    )
    return launching.describe(GroupAction([PushRosNamespace('robot1'), ours, simulator]))


class TestRunning(launching.GraphTestCase):
    def test_the_pose_goes_round_the_square_on_tf_and_on_the_topic(self):
        graph = self.graph
        topics = {
            '/robot1/odom': Odometry,
            '/robot1/tf': TFMessage,
            '/robot1/sim/truth': PoseStamped,
        }
        odometry, tf, truth = (graph.listen(kind, name) for name, kind in topics.items())
        mount = TFMessage(transforms=[link('base_link', 'imu_link')])
        graph.publisher(TFMessage, '/robot1/tf_static', LATCHED).publish(mount)
        graph.connect('/robot1/attitude', *topics)
        graph.listen(Imu, '/robot1/driver/imu')  # the simulator waits for this
        lap_ns = rover.LAP * 1e9
        graph.wait(
            lambda: tf and stamp_of(tf[-1].transforms[0]) - stamp_of(tf[0].transforms[0]) > lap_ns,
            'a lap',
        )

        true = {stamp_of(one): one.pose for one in truth}
        links = {stamp_of(one): one for message in tf for one in message.transforms}
        judged = [one for one in odometry if stamp_of(one) in true and stamp_of(one) in links]
        assert len(judged) > 0.95 * 50 * rover.LAP
        for one in judged:
            pose, sent, wanted = one.pose.pose, links[stamp_of(one)], true[stamp_of(one)]
            assert (
                frames_of(sent)
                == (one.header.frame_id, one.child_frame_id)
                == ('odom', 'base_link')
            )
            assert xyz_of(sent.transform.translation).tolist() == xyz_of(pose.position).tolist()
            assert sent.transform.rotation == pose.orientation
            assert np.linalg.norm(xyz_of(pose.position) - xyz_of(wanted.position)) < 0.1
            turn = rotation_of(pose.orientation) * rotation_of(wanted.orientation).inv()
            assert np.degrees(turn.magnitude()) < 2.0
        corner = np.max([xyz_of(one.pose.pose.position) for one in judged], axis=0)
        assert corner == pytest.approx((rover.SIDE, rover.SIDE, 0.0), abs=0.1)


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_clean_exits_and_no_warning(self, proc_info, proc_output):
        launching.assert_clean_exits(proc_info, proc_output, ['attitude_node', 'imu_sim_node'])
        assert launching.warnings(proc_output) == []
