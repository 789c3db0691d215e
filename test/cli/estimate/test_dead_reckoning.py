"""`quat-attitude estimate --dead-reckoning` on a bag of the simulated rover."""

import numpy as np
import pytest
from support.bags import Bag
from support.command import estimate_table, run_estimate
from support.logs import EPOCH_NS

from quat_attitude import estimate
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
