"""One event at a time, with what it may cost. The robot drives 8 m, from 3 s to 21 s."""

import numpy as np
import pytest
from support.robot import BOTH, EPOCH_NS, Robot

from quat_attitude.robot.timeline.line import Timeline

IMU, WHEELS = ['imu'], ['wheels']
MS = 10**6


@pytest.mark.parametrize('speed', [0.2, 5.0])
@pytest.mark.parametrize(
    'event',
    [
        ('step', BOTH, -2, 7),
        ('step', BOTH, 3600, 7),
        ('step', IMU, -0.3, 7),
        ('step', IMU, 0.3, 7),
        ('step', WHEELS, -5, 7),
        ('step', WHEELS, 0.7),
        ('step', WHEELS, -0.3),
        ('delay', IMU, 0.3),
        ('delay', IMU, 0.8, 7),
        ('stall', IMU, 5, 7),
        ('stall', WHEELS, 5, 7),
        ('stall', BOTH, 5, 7),
        ('silence', WHEELS, 2, 9),
    ],
    ids=str,
)
def test_nothing_shows_in_the_pose(event, speed):
    robot, (name, *arguments) = Robot(), event
    last = getattr(robot, name)(*arguments).reckon(speed)[-1]
    distance, angle = robot.errors(last.x, last.y, last.yaw)
    assert distance < 0.03
    assert angle < 0.2
    assert last.variance < 0.5**2


def test_the_wheels_pose_gives_the_way_and_the_turn_across_a_silence_of_both():
    errors = []
    for has_pose in (True, False):
        robot = Robot(pose=has_pose).silence(BOTH, 5, 9)
        last = robot.reckon()[-1]
        errors.append(robot.errors(last.x, last.y, last.yaw))
        assert (np.square(errors[-1]) < 4 * np.array([1, 57.3**2]) * last[-2:]).all()
    assert (np.array(errors[0]) < (0.2, 2.0)).all()
    assert (np.array(errors[1]) > (2.0, 50.0)).all()


def test_a_controller_that_restarts_near_its_origin_does_not_take_the_robot_back():
    robot = Robot().restart('wheels', 4.5, 7)
    last = robot.reckon()[-1]
    assert robot.errors(last.x, last.y, last.yaw)[0] < 0.2


def test_a_reading_goes_to_the_first_sample_that_is_not_older_and_to_no_other():
    line, taken = Timeline(False, int), []
    line.fields.push(15 * MS, 0, 'field')
    for stamp in (10 * MS, 20 * MS, 30 * MS):
        line.sample(stamp, stamp, None)
        taken.append(line.fields.take(line.time))
    assert taken == [None, 'field', None]


@pytest.mark.parametrize('lost', ['imu', 'wheels'])
def test_the_pose_is_stamped_by_the_clock_that_is_near_the_ros_time(lost):
    line = Timeline(True, lambda: EPOCH_NS + arrival)
    for arrival in range(0, 1000 * MS, 10 * MS):
        line.wheels.push(arrival + EPOCH_NS * (lost != 'wheels'), arrival, None)
        line.sample(arrival + EPOCH_NS * (lost != 'imu'), arrival, None)
        line.wheels.take(line.time)
    assert line.pose_stamp(line.time) == pytest.approx(EPOCH_NS + arrival, abs=MS, rel=0)


def test_a_clock_that_drifts_is_followed():
    robot = Robot()
    for one in robot.messages:
        one.stamp_ns += round(1e9 * (100 + 0.02 * one.t)) * (one.topic == 'wheels')
    last = robot.reckon()[-1]
    assert robot.errors(last.x, last.y, last.yaw)[0] < 0.03


def test_a_noisy_pose_without_a_twist_is_not_taken_for_slip():
    robot, random = Robot(twist=False), np.random.default_rng(0)
    robot.messages = [m for m in robot.messages if m.topic == 'imu' or round(100 * m.t) % 10 == 0]
    for one in robot.messages:
        if one.topic == 'wheels':
            pose, twist = one.values
            one.values = (*random.normal(pose[:3], 0.01).tolist(), *pose[3:]), twist
    last = robot.reckon()[-1]
    assert robot.errors(last.x, last.y, last.yaw)[0] < 0.1
    assert robot.counts == {}
