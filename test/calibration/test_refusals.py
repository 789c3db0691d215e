"""Recordings that show too little get a message, and no setting that they do not show."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import situations

from bench.calibration.sensors import FIELD, by_hand, cheap
from quat_attitude import calibrate
from quat_attitude.calibration import CalibrationError
from quat_attitude.simulation import simulate

GOOD = by_hand(0, 60)


@pytest.mark.parametrize('count', [0, 1, 2, 50, 900])
def test_too_short(count):
    with pytest.raises(CalibrationError, match='too short'):
        calibrate(*(column[:count] for column in GOOD))


@pytest.mark.parametrize(
    ('change', 'words'),
    [
        ({'t': GOOD.t * 0}, 'rising stamps'),
        ({'t': GOOD.t * 1000}, 'is time in seconds'),
        ({'t': GOOD.t + np.floor(GOOD.t)}, 'between its gaps'),
        ({'gyr': GOOD.gyr * np.nan}, 'usable samples'),
        ({'gyr': GOOD.gyr * 0}, 'check that the gyro works'),
        ({'gyr': by_hand(1, 60).gyr}, 'too disturbed'),
        ({'acc': None}, 'no acceleration'),
        ({'acc': GOOD.acc * 0}, 'no acceleration'),
        ({'acc': np.diff(GOOD.acc, axis=0, prepend=GOOD.acc[1:2])}, 'removes gravity'),
    ],
)
def test_unusable_readings_are_named(change, words):
    with pytest.raises(CalibrationError, match=words):
        calibrate(*GOOD._replace(**change))


def test_a_wrong_shape_is_named():
    with pytest.raises(ValueError, match=r'acc must have shape \(6000, 3\)'):
        calibrate(GOOD.t, GOOD.gyr, GOOD.acc.T)


def test_a_still_sensor_gets_its_offset_and_noise_alone():
    run = simulate(30, motion='static', gyro_bias=(0.02, -0.05, 0.08), acc_bias=(0.3, 0, 0.3))
    result = calibrate(run.t, run.gyr, run.acc, run.mag)
    assert set(result) == {'gyro_offset', 'gyro_noise'}
    assert_allclose(result['gyro_offset'], (0.02, -0.05, 0.08), atol=2e-4)
    assert 'too still' in result.advice[0]


@pytest.mark.parametrize('turn_deg_s', [10, 30])
def test_a_steady_turn_is_no_offset(turn_deg_s):
    run = simulate(30, motion='static', gyro_bias=(0, 0, np.radians(turn_deg_s)))
    with pytest.raises(CalibrationError, match=r'put (it|the sensor) down'):
        calibrate(run.t, run.gyr, run.acc)


@pytest.mark.parametrize('fault', ['steel', 'magnet attached halfway', 'noise alone', 'stuck'])
def test_a_disturbed_field_is_left_out_and_the_rest_is_fitted(fault):
    faults = cheap(1)
    t, gyr, acc, mag = faults.spoil(GOOD)
    mag = {
        'steel': mag + 0.3 * FIELD * np.sin(np.outer(t, (0.9, 1.3, 0.6))),
        'magnet attached halfway': mag + np.outer(t > 35, (0.5 * FIELD, 0, 0)),
        'noise alone': np.random.default_rng(0).normal(size=mag.shape),
        'stuck': np.ones_like(mag),
    }[fault]
    result = calibrate(t, gyr, acc, mag)
    assert not any(name.startswith('mag') for name in result)
    assert 'field is disturbed' in ' '.join(result.advice)
    assert_allclose(result['acc_offset'], faults.acc_offset, atol=0.03)


def test_a_passing_magnet_does_not_reach_the_result():
    t, gyr, acc, mag = cheap(2).spoil(GOOD)
    mag = mag + np.outer(np.exp(-(((t - 30) / 1.5) ** 2)), (FIELD, -FIELD, 0))
    result = calibrate(t, gyr, acc, mag)
    assert result['mag_bias_x'] == pytest.approx(cheap(2).mag_offset[0], abs=0.005 * FIELD)


def test_a_flat_floor_cannot_tell_a_reversed_gyro_from_a_mirrored_field():
    run = situations.gyro_scale(factor=-1, laps=2)
    with pytest.raises(CalibrationError, match='disagree on their axes'):
        calibrate(run.t, run.gyr, run.acc, run.mag)
