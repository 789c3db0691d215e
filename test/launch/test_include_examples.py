"""The manual's two examples of an include, with a small launch file under Nav2's name."""

import math
import os
import signal
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu
from support.graph import LATCHED
from support.messages import EPOCH_NS, UP, angle_between, frames_of, from_rpy, imu, link, velocity
from tf2_msgs.msg import TFMessage

launch_testing = pytest.importorskip('launch_testing', reason='ROS 2 launch is not installed')

from launch.actions import GroupAction, RegisterEventHandler, SetEnvironmentVariable  # noqa: E402
from launch.event_handlers import OnProcessStart  # noqa: E402
from support import launching  # noqa: E402

PLANNER = '/robot1/planner'


def install(prefix, files):
    """Make a package of each first folder in `files`, a dict of paths and their texts."""
    index = prefix / 'share' / 'ament_index' / 'resource_index' / 'packages'
    index.mkdir(parents=True)
    for name, text in files.items():
        (index / Path(name).parts[0]).touch()
        (prefix / 'share' / name).parent.mkdir(parents=True, exist_ok=True)
        (prefix / 'share' / name).write_text(text)


def navigation(pushes):
    """Up to Kilted, Nav2's file leaves the namespace to its parent. Later ones push it."""
    text = Path(__file__).with_name('navigation.launch.py').read_text()
    text = text.replace("namespace=LaunchConfiguration('namespace'),", '')
    push = "PushRosNamespace(LaunchConfiguration('namespace')), " * pushes
    text = text.replace('import Node', 'import Node, PushRosNamespace')
    return text.replace('[*declarations, node]', f'[*declarations, {push}node]')


@pytest.mark.launch_test
@launch_testing.parametrize(
    'language, suffix, pushes',
    [('python', 'py', False), ('python', 'py', True), ('xml', 'xml', True)],
)
def generate_test_description(language, suffix, pushes):
    folder, here = TemporaryDirectory(), Path(__file__).parent
    prefix, example = Path(folder.name), f'my_robot/launch/robot.launch.{suffix}'
    files = {
        example: launching.example('launch.md', language),
        'my_robot/config/attitude.yaml': '/**: {ros__parameters: {odometry_rate: 25.0}}',
        'nav2_bringup/launch/navigation_launch.py': navigation(pushes),
        'nav2_bringup/launch/navigation.yaml': (here / 'navigation.yaml').read_text(),
    }
    install(prefix, files)
    packages = os.pathsep.join([folder.name, os.environ['AMENT_PREFIX_PATH']])
    starts = []

    def note(event, _):
        starts.extend([event.pid] * event.process_name.startswith('attitude_node'))

    robot = [
        RegisterEventHandler(OnProcessStart(on_start=note)),
        SetEnvironmentVariable('AMENT_PREFIX_PATH', packages),
        launching.include(prefix / 'share' / example),
    ]
    # The folder is kept until the test ends.
    return launching.describe(GroupAction(robot)), {'folder': folder, 'starts': starts}


class TestRunning(launching.GraphTestCase):
    def test_the_files_share_the_clock_and_nothing_else(self):
        assert self.graph.get_parameter('/robot1/attitude', 'odometry_rate') == 25.0
        assert self.graph.get_parameter(PLANNER, 'axes') == 'rzyz'
        for node in ('/robot1/attitude', PLANNER):
            assert self.graph.get_parameter(node, 'use_sim_time') is False

    def test_an_upside_down_imu_and_the_wheels_move_a_level_base_in_the_namespace(self):
        graph, mount = self.graph, link('base_link', 'imu_link', (0, 0, 0.1), (math.pi, 0, 0))
        graph.publisher(TFMessage, '/robot1/tf_static', LATCHED).publish(
            TFMessage(transforms=[mount])
        )
        driver = graph.publisher(Imu, '/robot1/imu/data_raw')
        wheels = graph.publisher(Odometry, '/robot1/wheel/odom')
        tf, odometry = graph.listen(TFMessage, '/robot1/tf'), graph.listen(Odometry, '/robot1/odom')
        base, stamps = graph.listen(Imu, '/robot1/imu/data_base'), count(EPOCH_NS, 10_000_000)

        def has_moved():
            wheels.publish(velocity(stamp_ns := next(stamps), (0.5, 0, 0), (0, 0, 0)))
            driver.publish(imu(stamp_ns, (0, 0, 0), -UP))
            return base and tf and odometry and odometry[-1].pose.pose.position.x > 1.0

        graph.wait(has_moved, 'a metre')
        assert {frames_of(one.transforms[0]) for one in tf} == {('odom', 'base_link')}
        assert max(angle_between(one.orientation, from_rpy([0, 0, 0])) for one in base) < 1e-3
        assert graph.node.count_publishers('/tf') == 0

    def test_the_node_comes_back_when_it_is_killed(self, starts):
        graph = self.graph
        graph.connect('/robot1/attitude')
        os.kill(starts[-1], signal.SIGKILL)
        graph.wait(lambda: len(starts) == 2, 'a second start')
        data, driver = (
            graph.listen(Imu, '/robot1/imu/data'),
            graph.publisher(Imu, '/robot1/imu/data_raw'),
        )
        stamps = count(2 * EPOCH_NS // 3, 10_000_000)
        graph.wait(lambda: driver.publish(imu(next(stamps), (0, 0, 0), UP)) or data, 'its output')
