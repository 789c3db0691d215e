"""attitude/velocity: its types, its frames and its faults."""

import math

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import TwistStamped, TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from support import wheeled
from support.messages import EPOCH_NS, UP, from_rpy, link, velocity
from support.rig import STEP_NS, Rig, announce

from quat_attitude import AttitudeFilter, Quaternion, Transform
from quat_attitude.ros.attitude.texts import TEXTS
from quat_attitude.simulation.motions import MOTIONS
from quat_attitude.simulation.simulator import Simulator

TOPIC = 'attitude/velocity'
XYZ, RPY = [0.8, -0.3, 0.5], [0.4, -1.1, 2.0]  # the IMU on the base
COUNT, EVERY = 400, 5  # samples, and those to one velocity


def under_way(motion, seconds):
    """Samples from so far into a motion."""
    simulator = Simulator(motion=motion, mount_xyz=XYZ, mount_rpy=RPY)
    simulator.generate(round(100 * seconds))
    return simulator.generate(COUNT)


def library(run, aided):
    estimator = AttitudeFilter()
    estimator.set_mount(Transform(XYZ, Quaternion.from_rpy(*RPY)))
    rows = np.full((COUNT, 3), np.nan)
    if aided:
        rows[::EVERY] = run.velocity[::EVERY]
    t = (EPOCH_NS + STEP_NS * np.arange(COUNT)).view('timedelta64[ns]')
    return estimator.update_batch(t, run.gyr, run.acc, velocity=rows)


def live(rig, run, message_for, in_flight=50):
    for index in range(COUNT):
        if index % EVERY == 0:
            rig.inputs[TOPIC].publish(message_for(rig.stamp_ns, index))
        rig.publish(run.gyr[index], run.acc[index])
        rig.graph.wait_for_count(rig.data, rig.sent - in_flight)
    rig.graph.wait_for_count(rig.data, rig.sent)
    return [[getattr(data.orientation, part) for part in 'wxyz'] for data in rig.data[-COUNT:]]


def mounted(graph, kind=Odometry, **parameters):
    mount = {'base_frame': 'base_link', 'mount_xyz': XYZ, 'mount_rpy': RPY}
    return Rig(graph, inputs={TOPIC: kind}, **mount, **parameters)


@pytest.mark.parametrize(
    ('velocity_type', 'kind', 'frame_id'),
    [
        ('odometry', Odometry, 'base_link'),
        ('twist', TwistStamped, ''),
        ('twist_with_covariance', TwistWithCovarianceStamped, '/base_link'),
    ],
)
@pytest.mark.rclpy
def test_each_type_gives_the_librarys_result(graph, velocity_type, kind, frame_id):
    run = under_way('drive', 23.0)
    rig = mounted(graph, kind, velocity_type=velocity_type, use_yaw_rate=False)  # it has none
    wxyz = live(rig, run, lambda ns, i: velocity(ns, run.velocity[i], frame_id=frame_id, kind=kind))
    expected = library(run, aided=True)
    np.testing.assert_allclose(wxyz, expected.wxyz, atol=1e-9)
    assert np.abs(wxyz - library(run, aided=False).wxyz).max() > 1e-3
    status = rig.settled_status()
    assert (status.message, status.values['using velocity']) == ('OK', 'True')
    assert status.values['platform'] == expected.status.platform
    assert status.values['vibration (m/s^2)'] == f'{expected.status.vibration:.3f}'


@pytest.mark.parametrize('use_yaw_rate', [True, False])
def test_the_twists_rate_of_turn_teaches_the_bias(graph, use_yaw_rate):
    run = wheeled.wander(0, 0.02, seconds=15)
    rig = Rig(graph, inputs={TOPIC: Odometry}, use_yaw_rate=use_yaw_rate)
    for index in range(len(run.t)):
        if index % wheeled.EVERY == 0:
            twist = (run.twist[index, 0], 0, 0), (0, 0, run.yaw_rate[index])
            rig.inputs[TOPIC].publish(velocity(rig.stamp_ns, *twist, ''))
        rig.publish(run.gyr[index], run.acc[index])
        graph.wait_for_count(rig.data, rig.sent - 50)
    graph.wait_for_count(rig.data, rig.sent)
    last = [getattr(rig.data[-1].orientation, part) for part in 'wxyz']
    both, speed = (run.estimate(wheels).wxyz[-1] for wheels in ('both', 'speed'))
    np.testing.assert_allclose(last, both if use_yaw_rate else speed, atol=1e-7)
    assert abs(both - speed).max() > 1e-3


def test_a_twist_in_another_frame_is_moved_to_the_base(graph):
    arm, rpy = np.array([-1.0, 0.7, 0.4]), [0.3, 0.5, -2.0]
    announce(graph, [link('base_link', 'log', arm, rpy), link('base_link', 'imu_link', XYZ, RPY)])
    run = under_way('multirotor', 20.0)
    rate = MOTIONS['multirotor'](run.t).rate
    linear, angular = map(from_rpy(rpy).inv().apply, (run.velocity + np.cross(rate, arm), rate))
    rig = Rig(graph, inputs={TOPIC: Odometry})
    rig.start_once_placed('base_link')
    wxyz = live(rig, run, lambda ns, i: velocity(ns, linear[i], angular[i], 'log'))
    np.testing.assert_allclose(wxyz, library(run, aided=True).wxyz, atol=1e-7)


@pytest.mark.parametrize(
    ('cause', 'speed', 'frame_id'),
    [
        ('non_finite_velocity', math.nan, 'base_link'),
        ('non_finite_velocity', -math.inf, 'base_link'),
        ('bad_velocity', 1e6, 'base_link'),
        ('unplaced_velocity', 5.0, 'map'),
    ],
)
def test_a_bad_velocity_is_named_and_counted_and_changes_nothing(graph, cause, speed, frame_id):
    run = under_way('drive', 23.0)
    rig = mounted(graph)
    wxyz = live(rig, run, lambda ns, _: velocity(ns, (speed, 0, 0), frame_id=frame_id))
    np.testing.assert_allclose(wxyz, library(run, aided=False).wxyz, atol=1e-9)
    status = rig.settled_status()
    assert (status.values[cause], status.values['using velocity']) == (str(COUNT // EVERY), 'False')
    detail = " It is in 'map', and the base is 'base_link'." if frame_id == 'map' else ''
    assert status.message == TEXTS[cause] + detail
    assert rig.process.output.count(TEXTS[cause]) == 1


@pytest.mark.parametrize('age_ns', [10**9, -(10**12)])
def test_a_velocity_on_another_clock_is_used_and_named(graph, age_ns):
    run = under_way('drive', 23.0)
    rig = mounted(graph, use_yaw_rate=False)
    wxyz = live(rig, run, lambda ns, i: velocity(ns - age_ns, run.velocity[i]), in_flight=5)
    aided, unaided = (abs(wxyz - library(run, aided).wxyz)[-1].max() for aided in (True, False))
    assert aided < 0.3 * unaided
    status = rig.settled_status()
    assert (status.values['stale_velocity'], status.values['using velocity']) == ('1', 'True')
    assert "another clock than the IMU's" in status.message


@pytest.mark.rclpy
def test_velocities_outlast_their_publisher_and_their_end_is_named(graph):
    run = under_way('drive', 23.0)
    rig = mounted(graph)
    for index in range(0, COUNT, EVERY):  # all at once, as for a node that has fallen behind
        message = velocity(rig.stamp_ns + index * STEP_NS, run.velocity[index])
        rig.inputs[TOPIC].publish(message)
    rig.feed(gyr=run.gyr[0], acc=run.acc[0])
    graph.node.destroy_publisher(rig.inputs[TOPIC])
    rig.settled_status()
    for gyr, acc in zip(run.gyr[1:], run.acc[1:], strict=True):
        last = rig.feed(gyr=gyr, acc=acc).orientation
    expected = library(run, aided=True).wxyz[-1]
    np.testing.assert_allclose([last.w, last.x, last.y, last.z], expected, atol=1e-9)

    rig.feed(600, gyr=run.gyr[-1], acc=run.acc[-1])  # on round the bend
    assert TEXTS['velocity_stopped'] in rig.settled_status().message


def standing_with_a_slow_source(graph):
    rig = mounted(graph)
    for _ in range(3):
        rig.inputs[TOPIC].publish(velocity(rig.stamp_ns, (0, 0, 0)))
        rig.feed(250, acc=UP)
        yield rig


def test_a_slow_source_is_no_fault(graph):
    for rig in standing_with_a_slow_source(graph):
        assert rig.settled_status().level == DiagnosticStatus.OK


def test_a_slow_source_that_stops_is_named(graph):
    *_, rig = standing_with_a_slow_source(graph)
    rig.feed(550, acc=UP)
    assert rig.settled_status().message == TEXTS['velocity_stopped']


@pytest.mark.rclpy
def test_a_topic_of_another_type_is_named(graph):
    graph.publisher(TwistStamped, f'/{TOPIC}')
    process = graph.start('attitude_node')
    graph.wait_for_log(process, 'carries geometry_msgs/msg/TwistStamped, but velocity_type is odo')
