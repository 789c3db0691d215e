"""The topics beside the IMU's: acceleration, field and velocity, each in a frame of its own."""

import re
import shlex

import numpy as np
import pytest
from support import mishaps, wheeled
from support.bags import Bag
from support.command import estimate_table
from support.logs import ACC, COUNT, ELAPSED_NS, EPOCH_NS, GYR, MAG, assert_motion, read

from quat_attitude import AttitudeFilter, Quaternion, Transform
from quat_attitude.recordings.recording import RecordingError

STAMPS = (EPOCH_NS + ELAPSED_NS).tolist()
MOUNT = Transform((0.5, 0.2, 0.3), Quaternion.from_rpy(0.4, -0.2, 1.3))
LEFT = Quaternion.from_rpy(0, 0, np.pi / 2)


def mounted(kind='mcap'):
    bag = Bag(kind).motion()
    bag.static_link('base', 'imu', MOUNT.translation, MOUNT.rotation.wxyz)
    return bag


def test_field_is_turned_into_the_imus_axes(tmp_path):
    bag = mounted()
    bag.static_link('base', 'mast', (0, 0, 1), LEFT.wxyz)
    for stamp, mag in zip(STAMPS, MAG, strict=True):
        own = (LEFT.inverse() * MOUNT.rotation).rotate(mag)
        bag.field('/mag', stamp, own, time=stamp, frame='/mast')
    recording, samples = read(bag.write(tmp_path))
    np.testing.assert_allclose(samples.mag, MAG)
    assert recording.warnings == []


def split_imu(marked):
    bag, nothing = Bag('mcap'), None if marked else (0, 0, 0)
    bag.static_link('imu', 'accel', (0, 0, 0), LEFT.wxyz)
    for row, stamp in enumerate(STAMPS):
        bag.imu('/gyro', stamp, GYR[row], nothing)
        if row % 3 == 1:
            acc = LEFT.inverse().rotate(ACC[row])
            bag.imu('/accel', stamp, nothing, acc, time=stamp, frame='accel')
    return bag


@pytest.mark.parametrize('marked', [True, False])
@pytest.mark.parametrize('options', [{}, {'accel_topic': 'accel'}, {'topic': 'gyro'}])
def test_rate_and_acceleration_on_two_topics(tmp_path, marked, options):
    path = split_imu(marked).write(tmp_path)
    samples = read(path, **options)[1]
    np.testing.assert_array_equal(samples.gyr, GYR)
    np.testing.assert_allclose(samples.acc[1:], np.repeat(ACC[1::3], 3, axis=0)[:-1])
    assert 'warning' not in estimate_table(path, tmp_path)[1]


@pytest.mark.parametrize('marked', [True, False])
def test_topic_without_a_rate_is_named(tmp_path, marked):
    (warning,) = read(split_imu(marked).write(tmp_path), topic='/accel')[0].warnings
    assert re.search('(marked absent|zero throughout).* /gyro .*--accel-topic /accel', warning)


@pytest.mark.parametrize('kind', ['Odometry', 'TwistStamped', 'TwistWithCovarianceStamped'])
@pytest.mark.parametrize('storage', ['mcap', 'ros1'])
def test_velocity_is_given_once_to_the_next_sample(tmp_path, kind, storage):
    bag = mounted(storage)
    for row in range(0, COUNT - 1, 5):
        bag.twist('/odom', STAMPS[row] + 1, (row, 0, 0), kind=kind)
    path = bag.write(tmp_path)
    recording, samples = read(path)
    assert samples.velocity is None
    assert '--velocity-topic takes /odom' in recording.notes[-1]
    recording, samples = read(path, velocity_topic='odom')
    expected = np.full((COUNT, 3), np.nan)
    expected[1::5] = np.outer(range(0, COUNT, 5), (1, 0, 0))
    np.testing.assert_array_equal(samples.velocity, expected)
    assert_motion(samples, EPOCH_NS)
    assert recording.warnings == []
    with pytest.raises(RecordingError, match=r'/wheels is not among .*/odom'):
        read(path, velocity_topic='/wheels')


def test_twist_of_another_frame_becomes_the_bases(tmp_path):
    bag = mounted()
    bag.static_link('base', 'sonar', (2, 0, 0), LEFT.wxyz)
    # The base goes ahead at 3 m/s and turns left, which carries the sonar left at 1 m/s.
    bag.twist('/attitude/velocity', STAMPS[0], (1, -3, 0.5), (0, 0, 0.5), 'sonar', time=STAMPS[0])
    _, samples = read(bag.write(tmp_path))
    np.testing.assert_allclose(samples.velocity[0], (3, 0, 0.5), atol=1e-12)
    np.testing.assert_allclose(samples.yaw_rate[:2], (0.5, np.nan))


def test_command_gives_the_filter_the_velocity_and_the_whole_mount(tmp_path):
    bag = mounted()
    for stamp in STAMPS:
        bag.twist('/odom', stamp, (2, 0, 0), time=stamp)
    table, _ = estimate_table(bag.write(tmp_path), tmp_path, '--velocity-topic', '/odom')
    estimator = AttitudeFilter()
    estimator.set_mount(MOUNT)
    velocity = np.tile([2.0, 0, 0], (COUNT, 1))
    expected = estimator.update_batch(ELAPSED_NS / 1e9, GYR, ACC, velocity=velocity)
    np.testing.assert_allclose(table[:, 1:5], expected.wxyz, atol=1e-9)


@pytest.mark.parametrize('smooth', [False, True])
def test_command_gives_the_filter_the_rate_of_turn(tmp_path, smooth):
    run = wheeled.wander(0, 0.02, seconds=15)
    stamps = [EPOCH_NS + round(t * 1e9) for t in run.t.tolist()]
    bag = Bag('mcap').motion(stamps=np.array(stamps), gyr=run.gyr, acc=run.acc)
    for row in range(0, len(stamps), wheeled.EVERY):
        twist = (run.twist[row, 0], 0, 0), (0, 0, run.yaw_rate[row])
        bag.twist('/odom', stamps[row], *twist, 'imu', time=stamps[row] - 1)
    arguments = (bag.write(tmp_path), tmp_path, '--velocity-topic', '/odom', *['--smooth'] * smooth)
    both, speed = (run.estimate(wheels, smooth=smooth).wxyz for wheels in ('both', 'speed'))
    np.testing.assert_allclose(estimate_table(*arguments)[0][:, 1:5], both, atol=1e-7)
    without = estimate_table(*arguments, '--no-use-yaw-rate')[0][:, 1:5]
    np.testing.assert_allclose(without, speed, atol=1e-7)
    assert abs(both - speed).max() > 1e-3


@pytest.mark.parametrize(
    ('linear', 'frame', 'cause'),
    [
        ((np.nan, 0, 0), 'base', 'not finite'),
        ((1, np.inf, 0), 'base', 'not finite'),
        ((1, 0, 0), 'odom', "frame 'odom' that /tf_static does not place"),
    ],
)
def test_bad_velocity_is_counted_and_changes_nothing(tmp_path, linear, frame, cause):
    bag = mounted()
    for stamp in STAMPS[5::5]:
        bag.twist('/odom', stamp, linear, frame=frame, time=stamp)
    path = bag.write(tmp_path)
    table, summary = estimate_table(path, tmp_path, '--velocity-topic', '/odom')
    (warning,) = re.findall('warning: .*', summary)
    assert f'{cause}: 11 (first at message 6)' in warning
    np.testing.assert_array_equal(table, estimate_table(path, tmp_path)[0])


@pytest.mark.parametrize('lag_ns', [5 * 10**9, -5 * 10**9])
def test_velocities_on_another_clock_are_used_and_named(tmp_path, lag_ns):
    bag = mounted()
    for stamp in STAMPS[1::2]:
        bag.twist('/odom', stamp - lag_ns, (1, 0, 0), time=stamp)
    recording, samples = read(bag.write(tmp_path), velocity_topic='/odom')
    assert np.isfinite(samples.velocity[:, 0]).sum() == len(STAMPS[1::2])
    (warning,) = recording.warnings
    assert "/odom are on another clock than the IMU's" in warning


def test_advice_on_a_frame_that_is_not_placed_works(tmp_path):
    bag = Bag('mcap').motion()
    bag.twist('/odom', STAMPS[3], (1, 0, 0), frame='base_link')
    arguments = bag.write(tmp_path), tmp_path, '--velocity-topic', '/odom'
    advice = shlex.split(re.search(r'--base-frame \w+', estimate_table(*arguments)[1])[0])
    assert 'warning' not in estimate_table(*arguments, *advice, '--mount-rpy', 0, 0, 1)[1]


def test_odometry_that_starts_before_the_imu_is_not_stale(tmp_path):
    bag = mounted()
    for stamp in range(EPOCH_NS - 2 * 10**9, STAMPS[-1], 10**8):
        bag.twist('/odom', stamp, (1, 0, 0))
    assert read(bag.write(tmp_path), velocity_topic='/odom')[0].warnings == []


@pytest.mark.parametrize('options', [[], ['--dead-reckoning'], ['--smooth']], ids=str)
def test_the_wheels_bridge_a_pause_of_the_imu(tmp_path, options):
    run = mishaps.route(0, mishaps.LAPS[:6])
    stamps = np.array([EPOCH_NS + round(t * 1e9) for t in run.t.tolist()])
    kept = (run.t < 17.5) | (run.t > 22.5)  # a whole turn is lost
    bag = Bag('mcap').motion(stamps=stamps[kept], gyr=run.gyr[kept], acc=run.acc[kept])
    for row in mishaps.readings(run):
        twist = (run.twist[row, 0], 0, 0), (0, 0, run.yaw_rate[row])
        bag.twist('/odom', int(stamps[row]), *twist, 'imu', time=int(stamps[row]) - 1)
    table, said = estimate_table(
        bag.write(tmp_path), tmp_path, '--velocity-topic', '/odom', *options
    )
    if '--dead-reckoning' in options:  # the wheels have rows of their own
        assert np.diff(table[:, 0]) == pytest.approx(0.03, abs=0.021)
    else:
        assert len(table) == kept.sum() - 1  # the first stamp after a gap is dropped
    assert np.degrees(Quaternion(*table[-1, 1:5]).angle_to(Quaternion(*run.wxyz[-1]))) < 3.0
    assert 'and 1 dropped' in str(said)
    assert 'bad rate' not in str(said)
