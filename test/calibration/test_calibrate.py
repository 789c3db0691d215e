"""What `calibrate` finds in a recording that shows it."""

import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import scenes, situations

from bench.calibration.sensors import FIELD, Errors, Readings, by_hand, cheap
from quat_attitude import calibrate, estimate
from quat_attitude.calibration.result import HARD_IRON
from quat_attitude.simulation import simulate


def matrix(result, sensor):
    return np.reshape(result[f'{sensor}_matrix'], (3, 3))


def assert_undoes(result, faults, field=True):
    assert_allclose(matrix(result, 'gyro') @ faults.gyro_gain, np.eye(3), atol=0.005)
    assert_allclose(
        matrix(result, 'gyro') @ (result['gyro_offset'] - faults.gyro_offset), 0, atol=5e-4
    )
    assert_allclose(matrix(result, 'acc') @ faults.acc_gain, np.eye(3), atol=0.004)
    assert_allclose(
        matrix(result, 'acc') @ (result['acc_offset'] - faults.acc_offset), 0, atol=0.03
    )
    if field:
        product = matrix(result, 'mag') @ faults.mag_gain
        assert_allclose(product / np.trace(product) * 3, np.eye(3), atol=0.005)
        assert_allclose([result[name] for name in HARD_IRON], faults.mag_offset, atol=0.005 * FIELD)


def readings(run):
    return Readings(run.t, run.gyr, run.acc, run.mag)


@pytest.mark.parametrize(('seed', 'tremor'), [(0, 0.0), (1, 0.0), (2, 0.02)])
def test_a_cheap_miswired_sensor_is_right_on_another_recording(seed, tremor):
    faults = cheap(seed)
    result = calibrate(*faults.spoil(by_hand(seed, tremor=tremor)))
    assert_undoes(result, faults)
    assert all(residual.after < residual.before / 5 for residual in result.residuals)
    drive = simulate(80, motion='drive', seed=seed)
    error = scenes.total(estimate(*faults.spoil(readings(drive)), **result), drive)
    assert np.sqrt(np.mean(error**2)) < 1.0


def test_a_good_sensor_is_left_alone():
    result = calibrate(*by_hand(3))
    assert_undoes(result, Errors())
    assert result.findings == []
    assert [line for line in result.advice if 'bias walk' not in line] == []


def test_a_noise_free_sensor_gets_no_noise_figures():
    result = calibrate(*cheap(4).spoil(by_hand(4, noise=0)))
    assert_undoes(result, cheap(4))
    assert 'gyro_noise' not in result


@pytest.mark.parametrize(
    ('gyro', 'acc', 'words'),
    [
        (1 / 8, 1, 'gyro reads about 8 times too low'),
        (180 / np.pi, 1, 'deg/s'),
        (1, 1 / 8, 'accelerometer reads about 8 times too low'),
        (940, 417, 'accelerometer reads about 4'),  # raw counts
    ],
)
def test_axes_and_ranges_are_found_without_a_field(gyro, acc, words):
    faults = cheap(5)
    faults = Errors(
        gyro * faults.gyro_gain,
        gyro * faults.gyro_offset,
        acc * faults.acc_gain,
        acc * faults.acc_offset,
    )
    t, gyr, force, _ = faults.spoil(by_hand(5))
    result = calibrate(t, gyr, force)
    assert_undoes(result, faults, field=False)
    assert words in ' '.join(result.findings)
    assert not any(name.startswith('mag') for name in result)
    assert result.get('acc_unit') == (None if acc == 1 else 'm/s^2')


def test_an_offset_is_in_si_units_though_the_acceleration_is_in_g():
    t, gyr, acc, _ = cheap(6).spoil(by_hand(6))
    result = calibrate(t, gyr, acc / situations.G)
    assert_undoes(result, cheap(6), field=False)
    assert result['acc_unit'] == 'g'


def test_of_two_opposite_field_layouts_the_right_handed_one_is_taken():
    t, gyr, acc, mag = by_hand(7, 60)
    result = calibrate(t, gyr, acc, mag * (1, 1, -1))
    assert_allclose(matrix(result, 'mag'), np.diag((-1, -1, 1)), atol=0.005)
    assert result.findings[0].endswith('its -x, -y, z.')


def test_bad_samples_gaps_and_a_slow_late_field_do_no_harm():
    faults = cheap(8)
    t, gyr, acc, mag = faults.spoil(by_hand(8, 120))
    mag = np.roll(mag, 3, axis=0)
    mag[np.arange(len(t)) % 10 > 0] = np.nan
    mag[::500], acc[7::900], gyr[11::700] = 0.0, np.inf, np.nan
    gyr[1234::1500, 1] += 35.0
    t[2000], t[3000] = 1e9, t[2999]
    t[6000:] += 5.0
    t[9000:] -= 500.0
    assert_undoes(calibrate(t, gyr, acc, mag), faults)


def test_samples_at_the_gyro_stops_are_left_out():
    faults = cheap(9)
    t, gyr, acc, mag = faults.spoil(by_hand(9, 120))
    result = calibrate(t, gyr.clip(-2.0, 2.0), acc, mag)
    assert_undoes(result, faults)
    assert 'end of its range' in result.advice[0]


@pytest.mark.parametrize(
    'name',
    ['gyro_range_mistaken', 'yaw_rate_reversed', 'field_in_other_axes', 'soft_iron_on_rover'],
)
def test_a_rover_is_cured_by_its_own_driving(name):
    result = calibrate(*readings(situations.SITUATIONS[name](0)))
    other = situations.SITUATIONS[name](1)
    settings = {name: value for name, value in result.items() if name != 'gyro_offset'}  # by seed
    assert other.yaw_rms(scenes.run(other, **settings)) < 0.4


def test_a_robot_that_only_yaws_gets_the_planar_part():
    run = situations.gyro_scale(factor=1.03, laps=3)
    stretch = np.array([[1.1, 0.05, 0], [0.05, 0.9, 0], [0, 0, 1.2]])
    result = calibrate(run.t, run.gyr, run.acc, run.mag @ stretch + (3e-5, -2e-5, 1e-5))
    assert_allclose(matrix(result, 'gyro'), np.diag((1, 1, 1 / 1.03)), atol=0.002)
    planar = (matrix(result, 'mag') @ stretch)[:2, :2]
    assert_allclose(planar / planar[0, 0], np.eye(2), atol=0.003)
    assert_allclose(matrix(result, 'mag')[2], (0, 0, 1), atol=0.001)
    assert_allclose([result[name] for name in HARD_IRON], (3e-5, -2e-5, 0), atol=1e-7)
    assert 'acc_offset' not in result
    advice = ' '.join(result.advice)
    assert 'Iron is fitted in the plane' in advice
    assert "cannot show the accelerometer's errors or the gyro's other scales" in advice


@pytest.mark.parametrize('motion', ['drive', 'multirotor', 'fixed_wing'])
def test_a_vehicle_push_is_not_taken_for_a_sensor_error(motion):
    run = simulate(120, motion=motion, gyro_bias=(0.01, 0.02, -0.01))
    result = calibrate(run.t, run.gyr, run.acc)
    assert set(result) == {'gyro_offset', 'gyro_noise'}
    assert_allclose(result['gyro_offset'], (0.01, 0.02, -0.01), atol=2e-4)


@pytest.mark.parametrize(('noise', 'walk'), [(1e-4, 4e-5), (6e-4, 3e-4)])
def test_a_long_rest_gives_the_noise_and_the_bias_walk(noise, walk):
    run = simulate(900, motion='static', rate=25, gyro_noise=noise, gyro_bias_walk=walk)
    result = calibrate(run.t, run.gyr, run.acc)
    assert result['gyro_noise'] == pytest.approx(noise, rel=0.05)
    assert result['gyro_bias_walk'] == pytest.approx(walk, rel=0.2)


def test_importing_the_package_does_not_load_scipy():
    code = 'import sys; from quat_attitude import *; sys.exit("scipy" in sys.modules)'
    assert subprocess.run([sys.executable, '-c', code], check=False).returncode == 0
