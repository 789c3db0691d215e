import functools
from typing import NamedTuple

import numpy as np
import pytest
from support.missed import missed
from support.once import simulate
from support.scenes import run, tilt

from quat_attitude import estimate
from quat_attitude.geometry import arrays
from quat_attitude.simulation.motions import MOTIONS

# The largest median deviations of tilt and of heading, in degrees. A floor on coverage alone
# would be met by any variance that is large enough.
SMALL = {
    'static': (0.4, 0.4),
    'spin': (0.4, 0.75),
    'coning': (0.35, 0.45),
    'tumble': (0.25, 0.25),
    'pitch_over': (0.25, 1.1),
    'drive': (0.45, 0.5),
    'multirotor': (0.25, 0.3),
    'fixed_wing': (0.8, 0.7),
    'rover': (0.3, 0.3),
}


def covered(result, scene):
    error = arrays.to_rotvec(arrays.multiply(result.wxyz, arrays.conjugate(scene.wxyz)))
    return np.mean(error**2 <= 4 * result.variance, axis=0)


def scenes(seeds, **settings):
    for seed in range(seeds):
        bias = np.random.default_rng(seed).normal(0.0, 0.01, 3)
        yield simulate(80.0, seed=seed, gyro_bias=bias, gyro_bias_walk=2e-5, **settings)


class Figures(NamedTuple):
    share: float  # of the errors about each axis that lie within two deviations
    deviations: np.ndarray  # the medians for tilt and for heading, deg
    ratio: float  # the median deviation of tilt as one angle, over its median error


@functools.cache
def figures(motion, seeds, acc_offset=0.0):
    """Over seeded runs, whose accelerometers have an offset of that deviation in m/s^2."""
    shares, deviations, ratios = [], [], []
    for seed, scene in enumerate(scenes(seeds, motion=motion)):
        offset = np.random.default_rng([seed, 1]).normal(0.0, acc_offset, 3)
        result = run(scene, acc=scene.acc + offset)
        deviation = np.median(np.degrees(np.sqrt(result.variance[:, [0, 2]])), axis=0)
        shares.append(covered(result, scene))
        deviations.append(deviation)
        ratios.append(np.sqrt(2.0) * deviation[0] / np.median(tilt(result, scene)))
    return Figures(np.mean(shares), np.median(deviations, axis=0), np.median(ratios))


def with_offset(motion):
    return figures(motion, 8, acc_offset=0.03)  # as a good part has: 0.17 deg of tilt


def motions(**misses):
    """Every motion; the keywords give the figures of those that are known to fail."""
    return [missed(misses[motion], motion) if motion in misses else motion for motion in MOTIONS]


@pytest.mark.parametrize('motion', MOTIONS)
def test_the_error_is_within_two_deviations_over_90_percent_of_the_time(motion):
    share, deviations, _ = figures(motion, 16)
    assert share > 0.9
    assert (deviations < SMALL[motion]).all()


@pytest.mark.parametrize(
    'motion',
    motions(
        static='1.0000, against 0.995',
        fixed_wing='1.0000, against 0.995',
    ),
)
def test_the_error_is_within_two_deviations_under_99_5_percent_of_the_time(motion):
    assert figures(motion, 16).share < 0.995


@pytest.mark.parametrize('motion', MOTIONS)
def test_the_deviation_covers_the_error_and_stays_small(motion):
    share, deviations, _ = with_offset(motion)
    assert share > 0.8
    assert (deviations < SMALL[motion]).all()


@pytest.mark.parametrize('motion', motions(pitch_over='0.813, against 0.85'))
def test_the_deviation_covers_an_offset_of_the_accelerometer_85_percent_of_the_time(motion):
    share, deviations, _ = with_offset(motion)
    assert share > 0.85
    assert (deviations < SMALL[motion]).all()


@pytest.mark.parametrize(
    'motion',
    motions(
        tumble='8.9 times, against 5', drive='6.3 times, against 5', rover='9.5 times, against 5'
    ),
)
def test_the_deviation_does_not_dwarf_the_error(motion):
    assert with_offset(motion).ratio < 5.0


def test_without_acceleration_the_variance_of_tilt_grows_with_the_drift():
    scene = simulate(80.0, gyro_bias=(0.01, 0.0, 0.0), gyro_bias_walk=7e-5)
    result = run(scene, acc=np.where(scene.t[:, None] < 20.0, scene.acc, np.nan), mag=None)
    assert result.variance[-1, 0] > 10.0 * result.variance[1990, 0]
    assert np.radians(tilt(result, scene)[-1]) < 3.0 * np.sqrt(result.variance[-1, 0])
    assert np.degrees(np.sqrt(result.variance[-1, 0])) < 3.5  # the walk alone makes 1.1 deg


def test_the_variance_follows_a_noisier_sensor_than_was_stated():
    noisy = scenes(8, gyro_noise=2e-3, acc_noise=2e-2, mag_noise=3e-7)
    assert 0.85 < np.mean([covered(run(scene), scene) for scene in noisy]) < 0.995


@pytest.mark.parametrize('motion', ['static', 'tumble'])
def test_without_a_field_yaw_variance_grows_and_tilt_variance_does_not(motion):
    variance = run(simulate(40.0, motion=motion), mag=None).variance
    assert (variance > 0.0).all()
    assert (np.diff(variance[::200, 2]) > 0.0).all()
    assert variance[1000:, :2].max() < np.radians(0.5) ** 2


def test_a_gyro_alone_grows_every_variance_as_its_stated_errors_do():
    result = run(simulate(10.0, gyro_only=True), gyro_bias_stddev=0.001, gyro_noise=0.002)
    assert result.variance[-1] == pytest.approx(0.01**2 + 0.002**2 * 10.0, rel=0.03)


@pytest.mark.parametrize('stateless', [False, True])
def test_orientation_stddev_replaces_the_variance(stateless):
    assert (run(simulate(1.0), orientation_stddev=0.5, stateless=stateless).variance == 0.25).all()


def test_the_stateless_variance_covers_the_noise_of_single_samples():
    scene = simulate(5.0)
    result = run(scene, stateless=True)
    assert covered(result, scene).min() > 0.9
    assert (np.degrees(np.sqrt(np.median(result.variance, axis=0))) < (3.5, 3.5, 10.5)).all()


@pytest.mark.xfail(
    strict=True,
    raises=AssertionError,
    reason='1.0000, against 0.995: a deviation of 2.9 deg for 0.3 deg of tilt',
)
def test_the_stateless_variance_does_not_cover_every_sample():
    scene = simulate(5.0)
    assert covered(run(scene, stateless=True), scene).mean() < 0.995


def after_a_gap_in_a_turn():
    """The deviations about each axis and the total error, in degrees."""
    scene = simulate(52.0, motion='tumble', seed=1)
    kept = (scene.t < 50.0) | (scene.t > 51.5)
    result = estimate(scene.t[kept], scene.gyr[kept], scene.acc[kept], scene.mag[kept])
    error = arrays.total_error(result.wxyz[5030], scene.wxyz[kept][5030])
    return np.degrees(np.sqrt(result.variance[5030])), np.degrees(error)


def test_a_gap_in_a_turn_widens_every_variance_however_well_the_filters_did_before():
    deviation, error = after_a_gap_in_a_turn()
    assert deviation.min() > 10.0
    assert deviation[:2].max() < 20.0
    assert error / 3.0 < deviation[2] < error


@pytest.mark.xfail(
    strict=True, raises=AssertionError, reason='43 deg for an error of 88, against 20'
)
def test_a_gap_in_a_turn_leaves_every_deviation_small():
    deviation, _ = after_a_gap_in_a_turn()
    assert deviation.max() < 20.0
