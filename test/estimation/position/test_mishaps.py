"""Ordinary mishaps of wheels, gyros and clocks: a run's worst error, and what is said of it."""

import functools

import numpy as np
import pytest
from support import mishaps, wheeled
from support.missed import missed
from support.scenes import between, noticed

from quat_attitude import AttitudeFilter

ANY = np.inf

# The scene, some sizes of it, and the most error of yaw in degrees and of position in m
LIMITS = [
    ('spike_in_the_first_twist', (30.0, -4.0), ANY, 0.1),
    ('counter_wraps', (-30.0, -3.0, 90.0), ANY, 0.3),
    ('second_of_garbage', (20.0, 2.5), ANY, 0.3),
    ('pushes_at_a_wall', (0.3, 0.15, 1.0, 0.2), ANY, 0.6),
    ('encoders_die', (0.5, 0.25, 1.5), ANY, ANY),
    ('wheels_fall_silent', (4.0, 1.0, 7.0), ANY, 0.3),
    ('wheels_start_late', (10.0, 40.0), ANY, 0.1),
    ('slow_encoders', (5, 2, 8, 15), ANY, 0.3),
    ('rolling_mean', (10, 3, 2), ANY, 0.6),
    ('slow_pirouette', (0.02, -0.008, 0.05), 2.0, ANY),
    ('pirouette_from_the_start', (0.02, -0.04), 2.0, ANY),
    ('noisy_vertical_speed', (0.004, 0.015), 4.0, ANY),
    ('parked_and_creeping', (0.003, -0.008), 2.0, ANY),
    ('steering_angle', (0.2, -0.06), 3.0, ANY),
    ('bias_on_z_alone', (5e-4, -2e-3), 1.5, ANY),
    ('deadband', (0.008, -0.004, 0.014), 8.0, ANY),
    ('gyro_reads_zero', (0.0,), 3.0, ANY),
    ('yaw_gyro_alone', (0.012, -0.04), 2.0, ANY),
    ('imu_out_in_a_turn', (5.0, 2.0, 20.0), 3.0, ANY),
    ('bad_twist_in_an_outage', (25.0, -5.0), 3.0, ANY),
    ('two_bad_stamps', (100.0, -30.0, -0.4, 3.0), 1.5, 0.1),
    ('clock_steps_back', (0.5, 0.1, 2.0, 3600.0), 1.5, 0.1),
]
CASES = [(name, seed, size) for name, sizes, *_ in LIMITS for seed, size in enumerate(sizes)]
MOST = {name: most for name, _, *most in LIMITS}

TOO_FAR = {
    ('pirouette_from_the_start', 0.02): "3.9 deg, against 2: the rate may be the IMU's own",
    ('pirouette_from_the_start', -0.04): "3.2 deg, against 2: the rate may be the IMU's own",
    ('noisy_vertical_speed', 0.004): '8.3 deg, against 4: the lap hardly tells bias from wheels',
}
TOO_WIDE = {  # these wheels are exact, and nothing has shown that
    ('deadband', 0.008): '9.3 m for an error of 0.01',
    ('deadband', -0.004): '6.8 m for an error of 0.09',
    ('deadband', 0.014): '9.7 m for an error of 0.09',
    ('gyro_reads_zero', 0.0): '1.9 m for an error of 0.02',
    ('imu_out_in_a_turn', 20.0): '1.7 m for an error of 0.01',
}


def cases(figures):
    return [missed(figures[case[::2]], *case) if case[::2] in figures else case for case in CASES]


@functools.lru_cache(len(CASES))
def reckoned(name, seed, size):
    """The errors of yaw and of position at each sample, and the result."""
    scene = getattr(mishaps, name)(seed, size)
    result = scene.reckon()
    off = np.linalg.norm(result.position - scene.position, axis=1)
    return abs(scene.yaw_errors(result)), off, result


def last_deviation(result):
    return np.sqrt(result.position_variance[-1, :2].max())


@pytest.mark.parametrize(('name', 'seed', 'size'), cases(TOO_FAR))
def test_the_error_is_small(name, seed, size):
    yaw, position, _ = reckoned(name, seed, size)
    assert yaw.max() <= MOST[name][0]
    assert position.max() <= MOST[name][1]


@pytest.mark.parametrize(('name', 'seed', 'size'), CASES)
def test_the_deviation_covers_it(name, seed, size):
    _, position, result = reckoned(name, seed, size)
    assert position[-1] <= 3 * last_deviation(result)


@pytest.mark.parametrize(('name', 'seed', 'size'), cases(TOO_WIDE))
def test_the_deviation_is_of_the_errors_size(name, seed, size):
    _, position, result = reckoned(name, seed, size)
    assert last_deviation(result) < 10 * position[-1] + 1.0


@pytest.mark.parametrize(
    ('name', 'size', 'causes'),
    [
        ('pushes_at_a_wall', 0.3, {'velocity_mismatch'}),
        ('encoders_die', 0.5, {'velocity_mismatch'}),
        ('wheels_fall_silent', 1.0, {'velocity_stopped'}),
        ('gyro_reads_zero', 0.0, {'frozen'}),
        ('clock_steps_back', 2.0, {'stray_stamp', 'restart'}),
        *(('rolling_mean', every, set()) for every in (10, 5, 3, 2)),
        *(('slow_encoders', count, set()) for count in (5, 8, 15)),
        ('slow_pirouette', 0.02, set()),
        ('noisy_vertical_speed', 0.004, set()),
        ('parked_and_creeping', 0.003, set()),
    ],
)
def test_only_the_true_cause_is_named(name, size, causes):
    assert noticed(reckoned(name, 0, size)[2]).keys() == causes


@pytest.mark.parametrize('start', [41.3, 41.45, 41.6, 41.75, 46.7])
def test_wheels_are_not_blamed_for_a_change_of_speed_as_the_imu_falls_silent(start):
    scene = mishaps.route(0, mishaps.LAPS)
    scene.gyr[between(scene, start, start + 3.0)] = np.nan
    assert 'velocity_mismatch' not in noticed(scene.reckon())


def test_a_stall_shows_for_as_long_as_it_lasts():
    scene, attitude = mishaps.pushes_at_a_wall(0, 0.3), AttitudeFilter(dead_reckoning=True)
    sources = [
        attitude.update_batch(
            scene.t[rows], scene.gyr[rows], scene.acc[rows], None, scene.twist[rows]
        ).status.position_source
        for rows in np.arange(4600).reshape(-1, 100)
    ]
    assert set(sources[16:36]) == {'inertial'}
    assert set(sources[:16] + sources[-3:]) == {'wheels'}


@pytest.mark.parametrize('smooth', [False, True])
@pytest.mark.parametrize('name', ['imu_out_in_a_turn', 'bad_twist_in_an_outage'])
def test_the_wheels_bridge_an_outage_without_dead_reckoning_too(name, smooth):
    scene = getattr(mishaps, name)(0, 5.0)
    assert abs(scene.yaw_errors(scene.estimate(smooth=smooth))).max() < 3.0


@pytest.mark.parametrize('mount', [(0.0, 0.0, 1.6), (0.0, 0.0, 3.1)])
def test_an_accelerometer_that_does_not_follow_the_wheels_takes_no_distance_away(mount):
    scene = wheeled.errands(0, 1.2, 60, mount=mount)
    level = np.tile((0.0, 0.0, 9.81), (len(scene.t), 1))
    for result in (scene.reckon(), scene.reckon(acc=level)):
        made = np.linalg.norm(np.diff(result.position, axis=0), axis=1).sum()
        assert made == pytest.approx(scene.path(), rel=0.04)


def test_a_bag_that_loops_starts_afresh():
    scene = mishaps.route(0, mishaps.STRAIGHT)
    twice = {name: np.concatenate(2 * [getattr(scene, name)]) for name in ('t', 'gyr', 'acc')}
    result = scene.reckon('none', velocity=np.vstack(2 * [scene.twist]), **twice)
    assert result.position[-1] == pytest.approx(scene.position[-1], abs=0.1)
