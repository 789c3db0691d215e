import numpy as np
import pytest
from support.scenes import run, tilt

from quat_attitude.geometry import arrays
from quat_attitude.simulation import MOTIONS, simulate


def covered(result, scene):
    error = arrays.to_rotvec(arrays.multiply(result.wxyz, arrays.conjugate(scene.wxyz)))
    return np.mean(error**2 <= 4 * result.variance, axis=0)


def scenes(seeds, **settings):
    for seed in range(seeds):
        bias = np.random.default_rng(seed).normal(0.0, 0.01, 3)
        yield simulate(80.0, seed=seed, gyro_bias=bias, gyro_bias_walk=2e-5, **settings)


@pytest.mark.parametrize('motion', MOTIONS)
def test_the_deviation_covers_the_error_and_stays_small(motion):
    shares, deviations = [], []
    for seed, scene in enumerate(scenes(8, motion=motion)):
        offset = np.random.default_rng([seed, 1]).normal(0.0, 0.03, 3)  # 0.17 deg of tilt
        result = run(scene, acc=scene.acc + offset)
        shares.append(covered(result, scene))
        deviations.append(np.degrees(np.sqrt(np.median(result.variance[:, 0]))))
    assert np.mean(shares) > 0.8
    assert np.median(deviations) < (1.0 if motion in ('drive', 'fixed_wing') else 0.5)


def test_without_acceleration_the_variance_of_tilt_grows_with_the_drift():
    scene = simulate(80.0, gyro_bias=(0.01, 0.0, 0.0), gyro_bias_walk=7e-5)
    result = run(scene, acc=np.where(scene.t[:, None] < 20.0, scene.acc, np.nan), mag=None)
    assert result.variance[-1, 0] > 10.0 * result.variance[1990, 0]
    assert np.radians(tilt(result, scene)[-1]) < 3.0 * np.sqrt(result.variance[-1, 0])


def test_the_variance_follows_a_noisier_sensor_than_was_stated():
    noisy = scenes(8, gyro_noise=2e-3, acc_noise=2e-2, mag_noise=3e-7)
    assert np.mean([covered(run(scene), scene) for scene in noisy]) > 0.85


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
    assert covered(run(scene, stateless=True), scene).min() > 0.9
