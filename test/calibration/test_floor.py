"""A robot that cannot be turned over is calibrated by its own driving."""

import re

import numpy as np
import pytest
from support import wheeled

from bench.calibration.sensors import by_hand
from quat_attitude import calibrate
from quat_attitude.calibration import CalibrationError

BY_HAND = re.compile(r'by hand|\bsides?\b|pointing|each such axis|its axes|\bover\b')


@pytest.mark.parametrize(
    'drive',
    [
        wheeled.errands,
        wheeled.gentle_arc,
        wheeled.car_park_ramp,
        lambda: wheeled.errands(1, mag=True),
    ],
    ids=['errands', 'gentle arc', 'ramps', 'with a field'],
)
def test_it_is_told_what_a_floor_shows_and_not_to_turn_over(drive):
    run = drive()
    advice = ' '.join(calibrate(run.t, run.gyr, run.acc, run.mag).advice)
    assert 'as on a floor' in advice
    assert not BY_HAND.search(advice)


@pytest.mark.parametrize('drive', [wheeled.wander, wheeled.engine_idles])
def test_one_that_never_rests_is_told_to_park(drive):
    run = drive()
    with pytest.raises(CalibrationError, match='park its robot for 10 s') as refusal:
        calibrate(run.t, run.gyr, run.acc)
    assert not BY_HAND.search(str(refusal.value))


@pytest.mark.parametrize('seed', range(3))
@pytest.mark.parametrize('use_acc', [True, False])
def test_the_next_drive_has_a_small_yaw_deviation_that_covers_the_error(seed, use_acc):
    first, second = wheeled.errands(seed, bias=0.0), wheeled.wander(seed, bias=0.0, seconds=30)
    random = np.random.default_rng(seed)
    bias = random.normal(0.0, 0.01, 3)
    settings = calibrate(first.t, first.gyr + bias, first.acc)
    second.gyr += bias + random.choice((-1e-3, 1e-3), 3)  # it differs at the next start
    result = second.estimate('none', use_acc=use_acc, **settings)
    deviation = np.degrees(np.sqrt(result.variance[:, 2]))
    assert deviation.max() < 2.5
    assert np.mean(abs(second.yaw_errors(result)) <= 2 * deviation) > 0.85


def test_an_offset_that_wanders_is_trusted_less():
    run = wheeled.errands(0, bias=0.0)
    t = np.arange(20 * 60 * 100 + len(run.t)) / 100
    rows = np.r_[np.arange(len(t) - len(run.t)) % 900, np.arange(len(run.t))]  # parked at first
    warming = np.outer(np.minimum(t / 1200, 1.0), (0.0, 0.0, 0.006))
    result = calibrate(t, run.gyr[rows] + warming, run.acc[rows])
    assert result['gyro_offset'][2] == pytest.approx(0.006, abs=5e-4)  # as it was for the drive
    assert 0.003 < result['gyro_bias_stddev'] < 0.006


def test_a_sensor_that_is_turned_by_hand_keeps_the_wide_prior():
    assert 'gyro_bias_stddev' not in calibrate(*by_hand(0, 40, rate=25))
