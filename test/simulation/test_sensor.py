import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from quat_attitude.simulation import motions, sensor, simulate
from quat_attitude.simulation.kinematics import GRAVITY
from quat_attitude.simulation.motions import MOTIONS
from quat_attitude.simulation.simulator import Simulator

CLEAN = {'gyro_noise': 0, 'acc_noise': 0, 'mag_noise': 0}
MOUNT = {'mount_rpy': (0.4, -0.9, 2.0), 'mount_xyz': (0.3, -0.2, 0.5)}


def rotations(wxyz):
    return Rotation.from_quat(np.roll(wxyz, -1, axis=1))


@pytest.mark.parametrize('motion', MOTIONS)
def test_rates_are_the_derivative_of_the_truth(motion):
    t, step = np.linspace(0, 170, 400), 1e-6
    before, after = (rotations(MOTIONS[motion](t + shift).wxyz) for shift in (-step, step))
    slope = (before.inv() * after).as_rotvec() / (2 * step)
    assert_allclose(MOTIONS[motion](t).rate, slope, atol=1e-6)
    assert_allclose(MOTIONS[motion](t).wxyz[0], (1, 0, 0, 0), atol=1e-15)


@pytest.mark.parametrize('motion', MOTIONS)
def test_the_velocity_is_the_integral_of_what_the_accelerometer_feels(motion):
    run = simulate(130, motion=motion, gyro_sampling='instant', **CLEAN)
    felt = rotations(run.wxyz).apply(run.acc) - GRAVITY
    gained = np.cumsum(felt[1:] + felt[:-1], axis=0) / 200
    assert_allclose(gained, rotations(run.wxyz).apply(run.velocity)[1:], atol=1e-3)


def test_the_car_reaches_its_stated_accelerations_and_parks():
    run = simulate(motions.LAP, motion='drive', **CLEAN)
    assert_allclose(run.acc[:, :2].max(axis=0), (1.5, 2.4))
    velocity = np.cumsum(rotations(run.wxyz).apply(run.acc) - GRAVITY, axis=0) / 100
    assert np.linalg.norm(velocity, axis=1).max() == pytest.approx(12, abs=0.05)
    assert np.linalg.norm(velocity[-1]) < 0.05


def test_a_mounted_sensor_feels_its_lever_arm_and_sees_the_earth_field():
    run = simulate(3, rate=1000, gyro_sampling='instant', **CLEAN, **MOUNT)
    position = rotations(run.base_wxyz).apply(MOUNT['mount_xyz'])
    felt = rotations(run.wxyz).apply(run.acc) - GRAVITY
    assert_allclose(felt[1:-1], np.diff(position, 2, axis=0) * 1000**2, atol=1e-4)
    assert_allclose(rotations(run.wxyz).apply(run.mag) - sensor.EARTH_FIELD, 0, atol=1e-18)


def test_average_samples_add_up_to_the_angle_on_uneven_stamps():
    run = simulate(30, motion='drive', stamp_jitter=0.4, **CLEAN)
    assert np.diff(run.t).min() > 0
    assert np.diff(run.t).std() > 0.002
    yaw = rotations(run.wxyz[-1:]).as_rotvec()[0, 2]
    assert np.sum(run.gyr[1:, 2] * np.diff(run.t)) == pytest.approx(yaw, abs=1e-6)


def test_errors_have_their_stated_size():
    run = simulate(100, motion='static', rate=400, mag_rate=25, gyro_bias_walk=1e-3)
    assert (run.gyr - run.bias).std() == pytest.approx(2e-4 * 20, rel=0.02)
    assert (run.acc - GRAVITY).std() == pytest.approx(2e-3 * 20, rel=0.02)
    assert np.diff(run.bias, axis=0).std() == pytest.approx(1e-3 / 20, rel=0.02)
    assert np.isfinite(run.mag[:, 0]).sum() == 2500


def test_the_stream_depends_on_the_seed_and_not_on_the_chunks():
    settings = {'stamp_jitter': 0.2, 'gyro_bias_walk': 1e-3, 'mag_rate': 30}
    whole, simulator = simulate(1, **settings), Simulator(**settings)
    parts = [simulator.generate(count) for count in (1, 36, 63)]
    for name in ('t', 'gyr', 'acc', 'mag', 'wxyz', 'velocity'):
        joined = np.concatenate([getattr(part, name) for part in parts])
        assert_allclose(joined, getattr(whole, name), atol=1e-14)
    assert not np.allclose(simulate(1, seed=1, **settings).gyr, whole.gyr)


@pytest.mark.parametrize('duration', [10**400, 1e300, np.inf, np.nan, -1.0, '5'], ids=range(6))
def test_a_duration_that_cannot_be_simulated_is_refused_by_name(duration):
    with pytest.raises(ValueError, match=r'^duration must be a number from 0 to 10000000 \(s\)'):
        simulate(duration)


def test_a_long_stream_has_no_seam_between_its_blocks():
    settings = {'motion': 'rover', 'stamp_jitter': 0.2, 'gyro_bias_walk': 1e-3}
    whole, simulator = simulate(90, **settings), Simulator(**settings)
    parts = [simulator.generate(3000) for _ in range(3)]
    for name, column in vars(whole).items():
        assert_allclose(np.concatenate([vars(part)[name] for part in parts]), column, atol=1e-12)
