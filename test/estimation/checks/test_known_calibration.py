import numpy as np
import pytest
from support import situations
from support.scenes import noticed, run, total

from quat_attitude import AttitudeFilter
from quat_attitude.settings import SettingError

SCENE = situations.handheld(0, seconds=30, mag=True)
CLEAN = run(SCENE)
SKEW = np.array([[0.02, 1.03, 0.0], [0.97, 0.0, -0.01], [0.01, 0.03, -1.1]])


def spoil(values, matrix, offset):
    """What a sensor reads if `matrix (reading - offset)` is the truth."""
    return values @ np.linalg.inv(matrix).T + offset


def flat(matrix):
    return tuple(matrix.ravel().tolist())


@pytest.mark.parametrize('gain', [1.0, 8.0, 1e-3])  # the last reads in counts, beyond max_rate
def test_the_gyro_is_calibrated_before_any_check(gain):
    offset = (0.3, -0.2, 0.1)
    gyr = spoil(SCENE.gyr, gain * SKEW, offset)
    result = run(SCENE, gyr=gyr, gyro_matrix=flat(gain * SKEW), gyro_offset=offset)
    assert noticed(result) == {}
    assert total(result, CLEAN).max() < 1e-3


@pytest.mark.parametrize('gain', [1.0, 4.0, 1e-3])  # 4 reads like no gravity, and 1e-3 as absurd
def test_the_accelerometer_is_calibrated_before_any_check(gain):
    offset = (0.4, -0.3, 0.2)
    acc = spoil(SCENE.acc, gain * SKEW, offset)
    result = run(SCENE, acc=acc, acc_matrix=flat(gain * SKEW), acc_offset=offset)
    assert noticed(result) == {}
    assert total(result, CLEAN).max() < 1e-3


def test_offsets_are_in_si_units_whatever_the_driver_sends():
    offset = (0.4, -0.3, 0.2)
    gyr, acc = np.degrees(SCENE.gyr + offset), (SCENE.acc + offset) / situations.G
    result = run(SCENE, gyr=gyr, acc=acc, gyro_unit='deg/s', gyro_offset=offset, acc_offset=offset)
    assert noticed(result) == {'acc_in_g': 1}
    assert total(result, CLEAN).max() < 1e-3


def test_the_field_is_calibrated_before_any_check():
    iron = {'mag_bias_x': 4e-5, 'mag_bias_y': -2e-5, 'mag_bias_z': 1e-5}
    result = run(
        SCENE, mag=spoil(SCENE.mag, SKEW, list(iron.values())), mag_matrix=flat(SKEW), **iron
    )
    assert noticed(result) == {}
    assert total(result, CLEAN).max() < 1e-3


def test_an_offset_does_not_make_a_reading_of_an_absent_one():
    nothing = np.zeros_like(SCENE.acc)
    result = run(SCENE, acc=nothing, mag=nothing, acc_offset=(0.0, 0.0, 9.0), mag_bias_x=1e-5)
    assert noticed(result) == {'bad_acc': len(nothing), 'bad_mag': len(nothing)}


def test_soft_iron_on_a_rover_is_cured_by_its_matrix():
    scene = situations.soft_iron_on_rover(0, rate=50)
    iron = np.array([[1.0, 0.04, 0.0], [0.04, 1.12, 0.0], [0.0, 0.0, 0.89]])
    assert scene.yaw_rms(run(scene, mag_matrix=flat(np.linalg.inv(iron)))) < 0.4


@pytest.mark.parametrize('name', ['gyro_matrix', 'acc_matrix', 'mag_matrix'])
@pytest.mark.parametrize(
    'matrix',
    [
        (0.0,) * 9,
        (1.0, 2.0, 3.0, 2.0, 4.0, 6.0, 0.0, 0.0, 1.0),
        (1.0, 0.0, 0.0, 0.0, np.nan, 0.0, 0.0, 0.0, 1.0),
        (np.inf, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0),
        (1.0, 0.0, 0.0),
    ],
)
def test_a_useless_matrix_is_refused_by_name(name, matrix):
    with pytest.raises(SettingError, match=name):
        AttitudeFilter(**{name: matrix})
