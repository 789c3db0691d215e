"""Acceleration on a topic of its own, sensors in frames of their own, and misleading marks."""

import math

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from sensor_msgs.msg import Imu
from support.messages import NORTH_AND_DOWN, UP, angle_between, field, from_rpy, imu, link, xyz_of
from support.rig import Rig, announce

from quat_attitude.ros.attitude.texts import TEXTS

TRUTH = from_rpy([0.3, -0.2, 0.5])
ASKEW = [math.pi, 0.0, math.pi / 2]  # a sensor on the IMU


@pytest.mark.parametrize('late', [False, True], ids=['known', 'late'])
def test_a_field_is_turned_from_its_own_frame(graph, late):
    links = [link('imu_link', 'compass', (0.1, 0.0, 0.3), ASKEW)]
    rig = Rig(graph)
    north = (TRUTH * from_rpy(ASKEW)).inv().apply(NORTH_AND_DOWN)

    def error():
        rig.compass.publish(field(rig.stamp_ns, north, 'compass'))
        return angle_between(rig.feed(acc=TRUTH.inv().apply(UP)).orientation, TRUTH)

    if late:
        graph.wait(lambda: error() > 0.5 and "the IMU's axes" in rig.process.output, 'a note')
    announce(graph, links)
    graph.wait(lambda: error() < 1e-6, 'the true heading')
    assert rig.settled_status().level == DiagnosticStatus.OK


@pytest.mark.rclpy
def test_acceleration_comes_from_its_own_topic_rate_and_frame(graph):
    announce(graph, [link('camera', 'imu_link'), link('camera', 'accel', rpy=ASKEW)])
    rig = Rig(graph, inputs={'imu/accel': Imu})
    up = (TRUTH * from_rpy(ASKEW)).inv().apply(UP)
    level = from_rpy([0.3, -0.2, 0.0])

    def error():  # as from a RealSense, whose gyro messages hold zeros that are not marked
        message = imu(rig.stamp_ns, acc=up, frame_id='accel')
        message.linear_acceleration_covariance[::4] = 1.0, 2.0, 3.0
        rig.inputs['imu/accel'].publish(message)
        return angle_between(rig.feed(3, acc=(0, 0, 0)).orientation, level)

    rig.feed(acc=(0, 0, 0))
    graph.wait(lambda: error() < 1e-6, 'the true tilt')
    for data in rig.data[-3:]:
        np.testing.assert_allclose(xyz_of(data.linear_acceleration), TRUTH.inv().apply(UP))
        covariance = data.linear_acceleration_covariance
        np.testing.assert_allclose(covariance, np.diag([2.0, 1.0, 3.0]).ravel(), atol=1e-12)
    error()
    status = rig.settled_status()
    assert (status.message, status.values['using accelerometer']) == ('OK', 'True')

    assert not xyz_of(rig.feed(250, acc=(0, 0, 0)).linear_acceleration).any()
    status = rig.settled_status()
    assert status.message == 'imu/accel has stopped while the gyro goes on. Check its publisher.'
    assert status.values['acceleration_stopped'] == '1'


def test_an_accelerometers_topic_in_place_of_the_gyros_is_named(graph):
    rig = Rig(graph)
    rig.feed(210, acc=UP)  # a simulator with no noise
    assert rig.settled_status().level == DiagnosticStatus.OK
    for noise in np.random.default_rng(0).normal(0.0, 0.02, (300, 3)):
        rig.publish(acc=UP + noise)
        graph.wait_for_count(rig.data, rig.sent - 50)
    graph.wait_for_count(rig.data, rig.sent)
    message = rig.settled_status().message
    assert '/imu/data_raw has always been exactly zero' in message
    assert 'remap imu/accel' in message
    rig.feed(gyr=(0.0, 0.001, 0.0), acc=UP)
    assert 'exactly zero' not in rig.settled_status().message


def test_real_readings_marked_absent_are_used_with_one_warning(graph):
    rig = Rig(graph, gyro_unit='deg/s')
    tilt = from_rpy([0.3, 0.0, 0.0])
    for index in range(61):
        rate = tilt.inv().apply([0.0, 0.0, 90.0 if index <= 50 else 0.0])  # then parked
        message = imu(rig.stamp_ns + index * 10**7, rate, tilt.inv().apply(UP))
        message.angular_velocity_covariance[0] = message.linear_acceleration_covariance[0] = -1.0
        rig.driver.publish(message)
    graph.wait_for_count(rig.data, 61)

    assert angle_between(rig.data[-1].orientation, from_rpy([0.3, 0.0, math.pi / 4])) < 1e-3
    assert np.linalg.norm(xyz_of(rig.data[0].angular_velocity)) == pytest.approx(math.pi / 2)
    assert rig.settled_status().message == TEXTS['marked_absent']
    assert rig.process.output.count(TEXTS['marked_absent']) == 1
