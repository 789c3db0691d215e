"""imu/data_base."""

import math

import numpy as np
import pytest
from sensor_msgs.msg import Imu
from support.messages import UP, angle_between, from_rpy, imu, stamp_of, xyz_of
from support.rig import Rig

MOUNT = [0.4, -1.1, 2.0]


@pytest.mark.rclpy
def test_it_has_the_bases_orientation_and_corrected_readings(graph):
    received = graph.listen(Imu, '/imu/data_base')
    scales, offset = np.array([1.1, 0.9, -1.0]), np.array([0.2, -0.1, 0.3])
    rig = Rig(
        graph,
        base_frame='base_link',
        mount_rpy=MOUNT,
        gyro_unit='deg/s',
        acc_matrix=np.diag(scales).ravel().tolist(),
        acc_offset=offset.tolist(),
        remove_gravity_vector=True,
    )
    graph.connect(rig.name, '/imu/data_base')
    base, mount, bias = from_rpy([0.2, -0.3, 0.0]), from_rpy(MOUNT), np.array([1.0, -0.5, 2.0])
    acc = (base * mount).inv().apply(UP) / scales + offset
    rig.feed(1000, gyr=bias, acc=acc)
    rate = np.array([0.1, 0.2, -0.3])
    rig.feed(gyr=bias + np.degrees(mount.inv().apply(rate)), acc=acc)
    graph.wait_for_count(received, 1001)

    assert [stamp_of(one) for one in received] == [stamp_of(one) for one in rig.data]
    assert [one.orientation for one in received] == [one.quaternion for one in rig.orientations]
    assert angle_between(received[0].orientation, base) < 1e-9
    last = received[-1]
    assert last.header.frame_id == 'base_link'
    assert (last.orientation_covariance == rig.data[-1].orientation_covariance).all()
    np.testing.assert_allclose(xyz_of(last.angular_velocity), rate, atol=1e-3)
    np.testing.assert_allclose(xyz_of(last.linear_acceleration), base.inv().apply(UP), atol=0.02)
    for one in received:  # the driver states no variance
        for covariance in (one.angular_velocity_covariance, one.linear_acceleration_covariance):
            assert np.linalg.eigvalsh(covariance.reshape(3, 3)).min() > 0.0
    assert last.angular_velocity_covariance[0] < 0.1 * received[0].angular_velocity_covariance[0]


def test_a_drivers_covariances_are_calibrated_and_turned_and_bad_readings_marked(graph):
    received = graph.listen(Imu, '/imu/data_base')
    doubled = [2, 0, 0, 0, 1, 0, 0, 0, 1]
    rig = Rig(graph, base_frame='base_link', mount_rpy=MOUNT, gyro_matrix=doubled)
    graph.connect(rig.name, '/imu/data_base')
    message = imu(rig.stamp_ns - 10**7, acc=UP)
    message.angular_velocity_covariance[::4] = 100.0, 200.0, 300.0
    message.linear_acceleration_covariance[::4] = 400.0, 200.0, 300.0
    rig.driver.publish(message)
    for acc in (None, (0, 0, 0), (math.nan, 0, 0)):
        rig.publish(acc=acc)
    graph.wait_for_count(received, 4)

    turn = from_rpy(MOUNT).as_matrix()
    expected = (turn @ np.diag([400.0, 200.0, 300.0]) @ turn.T).ravel()
    np.testing.assert_allclose(received[0].angular_velocity_covariance, expected, atol=0.01)
    np.testing.assert_allclose(received[0].linear_acceleration_covariance, expected, atol=1.0)
    for one in received[1:]:
        assert one.linear_acceleration_covariance[0] == -1.0
        assert not xyz_of(one.linear_acceleration).any()
