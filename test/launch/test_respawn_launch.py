"""A namespaced robot with a controller's defaults: how it starts, and how it survives a kill."""

import os
import signal
import time
import unittest

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu
from support.graph import LATCHED
from support.messages import EPOCH_NS, link, stamp_of
from support.playing import play
from support.robot import Robot
from tf2_msgs.msg import TFMessage

launch_testing = pytest.importorskip('launch_testing', reason='ROS 2 launch is not installed')

from launch.actions import RegisterEventHandler  # noqa: E402
from launch.event_handlers import OnProcessStart  # noqa: E402
from launch_testing.markers import keep_alive  # noqa: E402
from support import launching  # noqa: E402

KILL = 7.0  # s, in a bend


@pytest.mark.launch_test
@keep_alive
def generate_test_description():
    ours = launching.include(
        'odometry.launch.py',
        namespace='robot1',
        imu_topic='imu/data',
        velocity_topic='diff_drive_controller/odom',
        diagnostics_topic='diagnostics',
        respawn='true',
    )
    starts = []
    note = OnProcessStart(on_start=lambda event, _: starts.append(event.pid))
    return launching.describe(RegisterEventHandler(note), ours), {'starts': starts}


class TestRunning(launching.GraphTestCase):
    def test_it_starts_at_once_and_comes_through_a_kill(self, starts):
        graph, robot = self.graph, Robot(mean=10)
        links = [link('base_footprint', 'base_link', (0, 0, 0.1)), link('base_link', 'imu_link')]
        graph.publisher(TFMessage, '/tf_static', LATCHED).publish(TFMessage(transforms=links))
        driver = graph.publisher(Imu, '/robot1/imu/data')
        wheels = graph.publisher(Odometry, '/robot1/diff_drive_controller/odom')
        tf, filtered = graph.listen(TFMessage, '/tf'), graph.listen(Imu, '/robot1/imu/filtered')
        diagnostics = graph.listen(DiagnosticArray, '/robot1/diagnostics')
        graph.connect('/robot1/attitude', '/tf', driver.topic, wheels.topic)

        def send(start, end):
            messages = [one for one in robot.arrivals() if start <= one.t < end]
            play(graph, messages, driver, wheels, 1.0, 'robot1/base_link')
            graph.wait(lambda: True, 'nothing')

        began = time.monotonic()
        send(0.0, 0.7)
        assert tf
        assert time.monotonic() - began < 1.0
        send(0.7, KILL)
        os.kill(starts[0], signal.SIGKILL)
        send(KILL, np.inf)

        assert len(starts) == 2
        transforms = [message.transforms[0] for message in tf]
        t = np.array([stamp_of(one) - EPOCH_NS for one in transforms]) / 1e9
        assert np.diff(t).max() > 1.0  # it was away ...
        assert t[np.argmax(np.diff(t)) + 1] < 20.0  # ... and is back while the robot drives
        for one, when in zip(transforms, t, strict=True):
            place = one.transform.translation
            assert one.child_frame_id == 'base_footprint'
            assert robot.errors(place.x, place.y, 0.0, when)[0] < 0.1
        assert filtered
        assert diagnostics[-1].status[0].message == 'OK'


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_no_warning(self, proc_output):
        assert launching.warnings(proc_output) == []
