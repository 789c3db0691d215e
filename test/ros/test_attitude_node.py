"""What the attitude node publishes when all is well."""

import math

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from scipy.spatial.transform import Rotation
from std_srvs.srv import Trigger
from support.messages import (
    EPOCH_NS,
    NORTH_AND_DOWN,
    UP,
    angle_between,
    frames_of,
    from_rpy,
    imu,
    rotation_of,
    stamp_of,
    xyz_of,
)
from support.rig import STEP_NS, Rig
from visualization_msgs.msg import Marker, MarkerArray

from quat_attitude import estimate
from quat_attitude.simulation import simulate

pytestmark = pytest.mark.rclpy

RATE = np.array([0.3, -0.2, 0.5])


def test_each_sample_gives_each_output_with_its_stamp(graph):
    start = from_rpy([0.1, -0.2, 0.3])
    rig = Rig(graph, initial_rpy=[0.1, -0.2, 0.3])
    rig.feed(200, gyr=RATE)
    rig.transform()

    outputs = zip(rig.data, rig.transforms, rig.orientations, rig.poses, strict=True)
    for index, (data, transform, orientation, pose) in enumerate(outputs):
        truth = start * Rotation.from_rotvec(RATE * index * 0.01)
        assert {stamp_of(one) for one in (data, transform, orientation, pose)} == {
            EPOCH_NS + index * STEP_NS
        }
        for rotation in (
            data.orientation,
            transform.transform.rotation,
            orientation.quaternion,
            pose.pose.orientation,
        ):
            assert angle_between(rotation, truth) < 1e-12
    assert len(rig.data) == 200
    assert frames_of(transform) == ('odom', 'imu_link')
    assert [one.header.frame_id for one in (data, orientation, pose)] == [
        'imu_link',
        'odom',
        'odom',
    ]


def test_imu_data_keeps_the_readings_and_gains_variances_fit_for_robot_localization(graph):
    rig = Rig(graph)
    sent = imu(rig.stamp_ns - STEP_NS, gyr=(0.0, 0.0, 0.2), acc=UP)
    sent.angular_velocity_covariance[:] = np.arange(1.0, 10.0)
    sent.linear_acceleration_covariance[:] = np.arange(11.0, 20.0)
    rig.driver.publish(sent)
    graph.wait_for_count(rig.data, 1)
    rig.feed(500, gyr=(0.0, 0.0, 0.2), acc=UP)

    first = rig.data[0]
    sent.orientation, sent.orientation_covariance = first.orientation, first.orientation_covariance
    assert first == sent
    variances = np.array([data.orientation_covariance[::4] for data in rig.data])
    assert (variances > 0.0).all()
    assert variances[-1, 2] > variances[250, 2] > variances[0, 2]  # yaw, with no magnetometer
    assert variances[-1, 0] < variances[0, 0]


def test_nine_axes_give_the_librarys_result(graph):
    rig = Rig(graph)
    run = simulate(4.0, motion='tumble', mag_rate=30.0, gyro_bias=(0.02, 0.0, -0.01))
    for index, (gyr, acc, mag) in enumerate(zip(run.gyr, run.acc, run.mag, strict=True)):
        rig.publish(gyr, acc, None if np.isnan(mag).any() else mag)
        if index % 50 == 49:
            graph.wait_for_count(rig.data, index + 1)

    expected = estimate(run.t, run.gyr, run.acc, run.mag)
    wxyz = [[getattr(data.orientation, part) for part in 'wxyz'] for data in rig.data]
    np.testing.assert_allclose(wxyz, expected.wxyz, atol=1e-9)
    variances = [data.orientation_covariance[::4] for data in rig.data]
    np.testing.assert_allclose(variances, expected.variance, rtol=1e-6)


def test_the_first_output_is_right_upside_down(graph):
    truth = from_rpy([math.pi, 0.2, -1.0])
    data = Rig(graph).feed(acc=truth.inv().apply(UP), mag=truth.inv().apply(NORTH_AND_DOWN))
    assert angle_between(data.orientation, truth) < 1e-9


def test_markers_turn_with_the_base(graph):
    received = graph.listen(MarkerArray, '/attitude/markers')
    rig = Rig(graph, origin_xyz=[1, 2, 3], base_frame='base_link', mount_rpy=[0.0, 1.0, 0.0])
    rig.feed_until(lambda: len(received) >= 3, 'markers', gyr=RATE)

    base = {stamp_of(one): rotation_of(one.quaternion) for one in rig.orientations}
    markers = received[2].markers
    assert [marker.type for marker in markers] == [Marker.CUBE] + 3 * [Marker.ARROW]
    assert len({(marker.ns, marker.id) for marker in markers}) == 4
    for marker in markers:
        assert marker.header.frame_id == 'odom'
        assert marker.color.a > 0.0
        assert xyz_of(marker.pose.position).tolist() == [1.0, 2.0, 3.0]
        assert angle_between(marker.pose.orientation, base[stamp_of(marker)]) < 1e-12
    assert rotation_of(marker.pose.orientation).magnitude() > 0.01


def test_zero_yaw_keeps_the_bases_tilt_and_reset_starts_afresh(graph):
    start = [0.2, -0.3, 0.5]
    rig = Rig(graph, initial_rpy=start, base_frame='base_link', mount_rpy=[1.0, 0.5, -2.0])
    rig.feed(50, gyr=RATE)
    rig.feed(2)
    roll, pitch, yaw = rotation_of(rig.orientations[-1].quaternion).as_euler('xyz')
    assert abs(yaw) > 0.1

    assert graph.call(Trigger, '/attitude/zero_yaw').success
    rig.feed()
    assert angle_between(rig.orientations[-1].quaternion, from_rpy([roll, pitch, 0.0])) < 1e-9

    assert graph.call(Trigger, '/attitude/reset').success
    rig.feed(gyr=RATE)
    assert angle_between(rig.orientations[-1].quaternion, from_rpy(start)) < 1e-9


def test_diagnostics_show_rate_bias_and_rest(graph):
    rig = Rig(graph)
    bias = [0.02, -0.01, 0.03]
    rig.feed(1000, gyr=bias, acc=UP, mag=NORTH_AND_DOWN)
    status = rig.wait_for_status(lambda one: one.values['accepted'] == '1000', 'the count')

    assert (status.level, status.message) == (DiagnosticStatus.OK, 'OK')
    values = status.values
    assert float(values['input rate (Hz)']) == pytest.approx(100.0)
    assert float(values['input jitter (ms)']) == 0.0
    learned = [float(part) for part in values['gyro bias (rad/s)'].split()]
    assert learned == pytest.approx(bias, abs=1e-3)
    flags = ('at rest', 'using magnetometer', 'magnetic disturbance', 'dropped')
    assert [values[flag] for flag in flags] == ['True', 'True', 'False', '0']


def test_diagnostics_show_uneven_stamps_as_jitter(graph):
    rig = Rig(graph)
    for _ in range(50):
        rig.feed(2)
        rig.stamp_ns += 4_000_000  # steps of 10 and 14 ms in turn
    values = rig.wait_for_status(lambda one: one.values['accepted'] == '100', 'the count').values
    assert float(values['input rate (Hz)']) == pytest.approx(1 / 0.012, rel=0.01)
    assert float(values['input jitter (ms)']) == pytest.approx(2.0, rel=0.01)


def test_two_robots_in_namespaces_stay_apart(graph):
    one, two = (
        Rig(graph, namespace=f'/{name}', frame_prefix=f'{name}/', base_frame='base_link')
        for name in ('one', 'two')
    )
    one.feed(101, gyr=(0.0, 0.0, 1.0))
    two.feed(51, gyr=(-1.0, 0.0, 0.0))
    assert graph.call(Trigger, '/one/attitude/reset').success

    assert angle_between(one.data[-1].orientation, from_rpy([0.0, 0.0, 1.0])) < 1e-9
    assert angle_between(two.feed(gyr=(-1, 0, 0)).orientation, from_rpy([-0.51, 0, 0])) < 1e-9
    assert (len(one.data), len(two.data)) == (101, 52)
    assert two.data[-1].header.frame_id == 'two/imu_link'
    graph.wait(lambda: len(one.transforms) == 153, 'the transforms of both')
    assert {frames_of(transform) for transform in one.transforms} == {
        ('one/odom', 'one/base_link'),
        ('two/odom', 'two/base_link'),
    }
