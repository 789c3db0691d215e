"""A robot that cannot be turned over is calibrated by its own driving."""

import re

import numpy as np
import pytest
from support import wheeled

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


def calibrated(seed, drive, change):
    """The next drive's result, with an offset that differs by `change` rad/s on each axis."""
    first, random = wheeled.errands(seed, bias=0.0), np.random.default_rng(seed)
    bias = random.normal(0.0, 0.01, 3)
    drive.gyr += bias + random.choice((-change, change), 3)
    return drive.estimate('none', **calibrate(first.t, first.gyr + bias, first.acc))


@pytest.mark.parametrize('seed', range(3))
def test_the_next_drive_has_a_small_yaw_deviation_that_covers_the_error(seed):
    drive = wheeled.wander(seed, bias=0.0, seconds=30)
    result = calibrated(seed, drive, 2e-4)
    deviation = np.degrees(np.sqrt(result.variance[:, 2]))
    assert deviation.max() < 2.5
    assert np.mean(abs(drive.yaw_errors(result)) <= 2 * deviation) > 0.85


@pytest.mark.parametrize('change', [0.005, 0.03])
def test_an_offset_that_has_gone_stale_is_learned_again(change):
    fresh, stale = (wheeled.errands(1, bias=0.0) for _ in range(2))
    limit = 1.1 * fresh.yaw_rms(calibrated(1, fresh, 0.0))  # which is the gyro's scale
    assert stale.yaw_rms(calibrated(1, stale, change)) < limit


def test_an_offset_that_wanders_is_taken_as_it_was_for_the_drive():
    run = wheeled.errands(0, bias=0.0)
    t = np.arange(20 * 60 * 100 + len(run.t)) / 100
    rows = np.r_[np.arange(len(t) - len(run.t)) % 900, np.arange(len(run.t))]  # parked at first
    warming = np.outer(np.minimum(t / 1200, 1.0), (0.0, 0.0, 0.006))
    result = calibrate(t, run.gyr[rows] + warming, run.acc[rows])
    assert result['gyro_offset'][2] == pytest.approx(0.006, abs=5e-4)
