"""Silences, offsets, steps, delays and restarts of either sensor, mixed at random."""

import numpy as np
import pytest
from support.missed import missed
from support.robot import BOTH, RATE, SPEED, Robot

from quat_attitude.estimation.slew import MAX_RATE

END = 20.0  # s, before which all events are over; the robot stops at 21 s, and stands until 24
LONGEST_WAIT = 0.6  # s for a pose while a sensor speaks; a delay that sets in costs its length


def mixed(seed):
    """A robot that has had two to five events, and their names."""
    random = np.random.default_rng(seed)
    robot, story = Robot(seed % 4, mean=random.choice([1, 10]), pose=random.random() < 0.8), []
    starts = np.sort(random.uniform(0.0, END - 3.0, random.integers(2, 6)))
    for start in starts * (starts > 2.0):
        topics, end = (
            [['imu'], ['wheels'], BOTH][random.integers(3)],
            start + random.uniform(0.1, 3),
        )
        size = random.choice([-1, 1]) * random.choice([0.05, 0.3, 0.7, 2.0, 60.0, 3600.0])
        name, *arguments = [
            ('silence', topics, start, end),
            ('step', topics, size, start),
            ('delay', topics[-1:], random.uniform(0.05, 0.3), start),
            ('stall', topics, start, end),
            ('restart', topics[0], start, end),
        ][random.integers(5)]
        getattr(robot, name)(*arguments)
        story.append((name, *arguments))
    return robot, story, random.choice([0.2, 1.0, 5.0])


def faults(robot, poses):
    """The promises that these poses break."""
    arrival, _, x, y, yaw, variance, yaw_variance = np.array(poses, float).T
    # Time passes for a pose by its stamps, unless those have stepped.
    steps = np.diff([one.stamp_ns for one in poses]) / 1e9
    passed = np.maximum(np.diff(arrival), steps * (steps < 4.0)) + 0.03
    spoken = np.array([one.arrival for one in robot.arrivals()])
    heard = np.interp(arrival, spoken, np.cumsum(np.diff(spoken, prepend=0).clip(max=0.02)))
    distance, angle = robot.errors(x[-1], y[-1], yaw[-1])
    checks = {
        'jumps': np.hypot(np.diff(x), np.diff(y)) < 2 * SPEED * passed,
        'turns at once': abs(np.diff(np.unwrap(yaw))) < (1.5 * RATE + MAX_RATE) * passed,
        'stops': np.append(np.diff(heard), spoken[-1] - arrival[-1]) < LONGEST_WAIT,
        'is too sure of its place': distance < 3 * np.sqrt(variance[-1]),
        'is too sure of its yaw': np.radians(angle) < 3 * np.sqrt(yaw_variance[-1]),
    }
    return [name for name, holds in checks.items() if not np.all(holds)]


@pytest.mark.parametrize(
    'seed',
    [
        *range(40),
        missed('18 deg at a deviation of 0.4: both drivers are down, at 5 times real time', 2114),
        missed('2.6 m at a deviation of 0.2: a controller restarts and drives on unheard', 2531),
    ],
)
def test_the_pose_never_jumps_follows_while_either_speaks_and_ends_within_its_deviation(seed):
    robot, story, speed = mixed(seed)
    assert faults(robot, robot.reckon(speed)) == [], story


def test_the_checks_see_what_breaks_them():
    robot = Robot()
    poses = robot.reckon()
    moved = [one._replace(x=one.x + 1.0, yaw=one.yaw + 0.2) for one in poses[1000:]]
    assert len(faults(robot, poses[:900] + poses[1000:1001] + moved)) == 5
