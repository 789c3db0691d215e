"""The rover's demo and map.launch.py give tf2 the base in `map`."""

import os
import signal
import unittest

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.time import Time
from sensor_msgs.msg import NavSatFix, NavSatStatus
from support.messages import angle_between, from_rpy, rotation_of, stamp_of, xyz_of
from tf2_msgs.msg import TFMessage

launch_testing = pytest.importorskip('launch_testing', reason='ROS 2 launch is not installed')

from launch.actions import RegisterEventHandler  # noqa: E402
from launch.event_handlers import OnProcessStart  # noqa: E402
from launch_testing.markers import keep_alive  # noqa: E402
from support import launching  # noqa: E402
from tf2_py import BufferCore  # noqa: E402

from quat_attitude.simulation.receiver import Receiver, ReceiverSettings  # noqa: E402

RECEIVER = Receiver(ReceiverSettings())


@pytest.mark.launch_test
@keep_alive
def generate_test_description():
    """A second robot takes the demo's sensors, as a user's stack would."""
    demo = launching.include('demo.launch.py', motion='rover', rviz='false')
    own = launching.include(
        'map.launch.py',
        namespace='own',
        namespaced_tf='true',
        respawn='true',
        params_file=str(launching.SHARE / 'config' / 'rover.yaml'),
        imu_topic='/imu/data_raw',
        velocity_topic='/attitude/velocity',
        fix_topic='/gps/fix',
    )
    starts = []
    note = OnProcessStart(on_start=lambda event, _: starts.append(event))
    return launching.describe(RegisterEventHandler(note), demo, own), {'starts': starts}


class TestRunning(launching.GraphTestCase):
    def follow(self, topic):
        """Wait until tf2 has the base in map at a new stamp of the truth, and compare."""
        links, truths = (
            self.graph.listen(TFMessage, topic),
            self.graph.listen(PoseStamped, '/sim/truth'),
        )
        buffer = BufferCore()

        def shown():
            while links:
                for link in links.pop(0).transforms:
                    buffer.set_transform(link, 'test')
            for truth in truths[-40:]:
                stamp = Time(nanoseconds=stamp_of(truth))
                if buffer.can_transform_core('map', 'base_link', stamp)[0]:
                    return truth.pose, buffer.lookup_transform_core(
                        'map', 'base_link', stamp
                    ).transform
            return None

        truth, found = self.graph.wait(shown, f'map -> base_link on {topic}')
        heading = from_rpy((0, 0, RECEIVER.settings.gnss_heading)) * rotation_of(truth.orientation)
        assert xyz_of(found.translation) == pytest.approx(
            RECEIVER.in_map(xyz_of(truth.position)), abs=0.4
        )
        assert angle_between(found.rotation, heading) < np.radians(15.0)

    def test_the_demo(self):
        self.follow('/tf')

    def test_the_layouts_paths_are_published(self):
        for name in ('odometry', 'map'):
            layout = yaml.safe_load((launching.SHARE / 'config' / f'{name}.rviz').read_text())
            for display in layout['Visualization Manager']['Displays']:
                if display['Class'].endswith('/Path'):
                    self.graph.wait_for_count(self.graph.listen(Path, display['Topic']['Value']), 1)

    def test_the_users_stack_also_after_a_kill_in_an_outage(self, starts):
        self.follow('/own/tf')
        (own,) = [
            one for one in starts if '__node:=localizer' in one.cmd and '__ns:=/own' in one.cmd
        ]
        fixes = self.graph.listen(NavSatFix, '/gps/fix')
        while not fixes or fixes[-1].status.status != NavSatStatus.STATUS_NO_FIX:  # once a lap
            self.graph.wait_for_count(fixes, len(fixes) + 1)
        os.kill(own.pid, signal.SIGKILL)
        count = len(starts)
        self.graph.wait(lambda: len(starts) > count, 'the respawn')
        self.follow('/own/tf')


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_no_traceback_and_no_warning_but_of_the_receivers_faults(self, proc_output):
        expected = ('No usable odometry on', 'gps/fix', 'has no fix')
        lines = launching.warnings(proc_output)
        assert [line for line in lines if not any(one in line for one in expected)] == []
        assert 'Traceback' not in launching.printed(proc_output)
