"""`quat-attitude estimate --dead-reckoning` on a bag of the simulated rover."""

import re

import numpy as np
import pytest
from support.bags import Bag
from support.command import estimate_table, run_estimate
from support.logs import EPOCH_NS, clean_lines, write
from support.robot import Robot

from quat_attitude import Quaternion, estimate
from quat_attitude.simulation import simulate

MOUNT = (np.pi, 0.0, 0.5)
RUN = simulate(24.0, motion='rover', rate=50.0, mount_rpy=MOUNT)
OPTIONS = (
    '--dead-reckoning',
    '--velocity-topic',
    'odom',
    '--base-frame',
    'base',
    '--mount-rpy',
    *MOUNT,
)


@pytest.fixture(scope='module')
def source(tmp_path_factory):
    bag = Bag('mcap')
    readings = RUN.gyr, RUN.acc, RUN.wheel_velocity, RUN.wheel_yaw_rate
    for i, (gyr, acc, linear, rate) in enumerate(zip(*readings, strict=True)):
        stamp = EPOCH_NS + i * 20_000_000
        bag.twist('/odom', stamp, linear, (0, 0, rate))
        bag.imu('/imu', stamp, gyr, acc)
    return bag.write(tmp_path_factory.mktemp('rover') / 'bag')


@pytest.mark.parametrize('smooth', [False, True])
def test_the_table_gains_the_librarys_columns_and_keeps_its_own(source, tmp_path, smooth):
    more = ['--smooth'] * smooth
    plain, _ = estimate_table(source, tmp_path, *OPTIONS[1:], *more)
    rows, summary = estimate_table(source, tmp_path, *OPTIONS, *more)
    header = (tmp_path / 'attitude.csv').read_text().partition('\n')[0].split(',')
    assert header[14:20] == ['x', 'y', 'z', 'vx', 'vy', 'vz']
    assert np.array_equal(rows[:, :14], plain)
    readings = RUN.gyr, RUN.acc, None, RUN.wheel_velocity, smooth
    result = estimate(
        RUN.t, *readings, yaw_rate=RUN.wheel_yaw_rate, dead_reckoning=True, mount_rpy=MOUNT
    )
    assert rows[:, 14:20] == pytest.approx(np.hstack([result.position, result.velocity]), abs=1e-4)
    assert rows[:, 20:] == pytest.approx(result.position_variance, rel=2e-3)
    assert rows[:, 14:17] == pytest.approx(RUN.position, abs=0.06)
    assert 'last position: 2.' in summary
    assert 'warning' not in summary


def test_a_tum_file_holds_the_bases_pose(source, tmp_path):
    assert run_estimate(source, '-o', tmp_path / 'rover.tum', *OPTIONS, '--plot').status == 0
    rows = np.array([line.split(' ') for line in (tmp_path / 'rover.tum').read_text().splitlines()])
    t, *pose = rows.astype(float).T
    assert t - t[0] == pytest.approx(RUN.t, abs=1e-6)
    assert np.transpose(pose[:3]) == pytest.approx(RUN.position, abs=0.06)
    assert abs(np.sum(np.transpose(pose[3:]) * np.roll(RUN.base_wxyz, -1, 1), 1)).min() > 0.9999
    assert (tmp_path / 'rover.png').stat().st_size > 10_000


def test_a_tum_file_without_dead_reckoning_is_warned_of(source, tmp_path):
    assert 'give --dead-reckoning' in run_estimate(source, '-o', tmp_path / 'still.tum').summary


def test_an_mcap_has_odometry_and_a_moving_transform(source, tmp_path):
    from rosbags.highlevel import AnyReader

    output = tmp_path / 'rover.mcap'
    assert (
        run_estimate(source, '-o', output, *OPTIONS, '--odometry-rate', 10, '--planar').status == 0
    )
    found = {}
    with AnyReader([output]) as reader:
        for connection, _, data in reader.messages():
            found.setdefault(connection.topic, []).append(
                reader.deserialize(data, connection.msgtype)
            )
    assert [len(found[name]) for name in ('/imu/data', '/tf', '/attitude/odometry')] == [
        1200,
        240,
        240,
    ]
    odometry, (link,) = found['/attitude/odometry'][200], found['/tf'][200].transforms
    place, moved = odometry.pose.pose.position, link.transform.translation
    assert (place.x, place.y, place.z) == (moved.x, moved.y, 0.0)
    assert (place.x, place.y) == pytest.approx((3, 3), abs=0.06)
    assert (odometry.header.frame_id, odometry.child_frame_id) == ('odom', 'base')
    assert odometry.twist.twist.angular.z == pytest.approx(np.pi / 4, abs=0.01)
    assert min(odometry.pose.covariance[::7]) > 0 < min(odometry.twist.covariance[::7])


def found_mount(summary):
    angles = re.search(r'base_frame: \w+ and mount_rpy: \[(.*)\]', summary)[1]
    return Quaternion.from_rpy(*map(float, angles.split(',')))


def test_it_finds_the_odometry_and_the_mount(source, tmp_path):
    rows, summary = estimate_table(source, tmp_path, '--dead-reckoning')
    assert np.degrees(found_mount(summary).angle_to(Quaternion.from_rpy(*MOUNT))) < 2.0
    assert rows[:, 14:16] == pytest.approx(RUN.position[:, :2], abs=0.06)
    assert 'warning' not in summary


def test_it_finds_them_on_a_real_husky(data_dir, tmp_path):
    rows, summary = estimate_table(data_dir / 'bags/husky_ros1.bag', tmp_path, '--dead-reckoning')
    by_hand = Quaternion.from_rpy(np.pi / 2, 0, -np.pi / 2)
    assert np.degrees(found_mount(summary).angle_to(by_hand)) < 3.0
    assert np.ptp(rows[:, 14:16], axis=0).min() > 30.0
    assert 'warning' not in summary


def parked(*topics):
    """The covariance on /odom keeps changing, as our own output's does."""
    bag = Bag('mcap')
    for i, stamp in enumerate(range(EPOCH_NS, EPOCH_NS + 10**9, 10**7)):
        bag.imu('/imu', stamp, (0, 0, 1e-4), (0, 9.8, 0))
        for topic in topics:
            bag.twist(topic, stamp, (0, 0, 0), variance=i * (topic == '/odom'))
    return bag


def test_a_filters_output_is_not_taken_for_the_wheels_nor_a_guess_for_a_mount(tmp_path):
    bag = parked('/odom', '/odometry/filtered', '/odom/unfiltered').write(tmp_path)
    _, summary = estimate_table(bag, tmp_path, '--dead-reckoning')
    assert 'velocity: /odom/unfiltered' in summary
    assert "the mount's yaw is a guess" in summary


@pytest.mark.parametrize(
    ('topics', 'words'),
    [
        ((), 'no topic has a twist'),
        (('/odom',), "only commands or filters' outputs"),
        (('/left', '/right'), 'several topics may be'),
        (None, 'has no usable odometry'),
    ],
)
def test_no_usable_odometry_is_an_error(tmp_path, topics, words):
    path = write(tmp_path, clean_lines()) if topics is None else parked(*topics).write(tmp_path)
    result = run_estimate(path, '-o', tmp_path / 'path.tum', '--dead-reckoning')
    assert result.status == 1
    assert words in str(result)
    assert not (tmp_path / 'path.tum').exists()


def test_the_output_goes_on_in_order_when_the_imu_is_held_up_and_then_dies(tmp_path):
    robot = Robot(laps=1).stall(['imu'], 4, 6).silence(['imu'], 9)
    rows, _ = estimate_table(robot.bag(tmp_path), tmp_path, '--dead-reckoning')
    assert 0.0 < np.diff(rows[:, 0]).min() <= np.diff(rows[:, 0]).max() < 0.021
    assert np.hypot(*np.diff(rows[:, 14:16], axis=0).T).max() < 0.012
    assert rows[-1, 14:16] == pytest.approx(robot.truth()[:2], abs=0.05)
