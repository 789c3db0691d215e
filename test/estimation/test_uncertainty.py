import numpy as np
import pytest
from support.scenes import run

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
def test_the_error_is_within_two_deviations_90_to_99_5_percent_of_the_time(motion):
    share = np.mean([covered(run(scene), scene) for scene in scenes(16, motion=motion)])
    assert 0.9 < share < 0.995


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
