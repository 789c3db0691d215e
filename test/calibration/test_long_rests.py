"""Rest before, between or after the turns never makes a calibration worse."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bench.calibration.sensors import FIELD, Readings, by_hand, cheap
from quat_attitude import calibrate
from quat_attitude.calibration.result import HARD_IRON

RATE = 25  # Hz
WALK = 7e-5  # rad/s/sqrt(s)


def with_rests(seed, times, seconds, hum=0.0):
    """90 s by hand, whose pauses nearest to `times` last `seconds` more, shaken by `hum`."""
    ideal = by_hand(seed, rate=RATE, noise=0)
    moving = np.convolve(np.linalg.norm(ideal.gyr, axis=1) > 1e-9, np.ones(11), 'same')
    still, repeats = np.flatnonzero(moving == 0), np.ones(len(ideal.t), dtype=int)
    for time in times:
        repeats[still[abs(ideal.t[still] - time).argmin()]] += seconds * RATE
    gyr, acc, mag = (np.repeat(column, repeats, axis=0) for column in ideal[1:])
    white = np.sqrt(RATE) * np.random.default_rng(seed).normal(size=(4, len(gyr), 3))
    white[:2] *= 1 + hum * np.repeat(repeats > 1, repeats)[:, None]
    gyr += 2e-4 * white[0] + np.cumsum(WALK / RATE * white[3], axis=0)
    return Readings(np.arange(len(gyr)) / RATE, gyr, acc + 2e-3 * white[1], mag + 3e-8 * white[2])


@pytest.mark.parametrize(
    ('seed', 'times', 'seconds', 'hum'),
    [
        (0, [3], 1200, 0),
        (1, [45], 1200, 0),
        (2, [90], 7200, 0),
        (3, range(5, 90, 5), 90, 0),
        (4, [45], 1200, 20),
    ],
    ids=['before', 'between', 'after', 'in every pause', 'beside a motor'],
)
def test_every_error_is_found_whatever_the_rest(seed, times, seconds, hum):
    faults = cheap(seed)
    result = calibrate(*faults.spoil(with_rests(seed, times, seconds, hum)))
    for sensor in ('gyro', 'acc', 'mag'):
        product = np.reshape(result[f'{sensor}_matrix'], (3, 3)) @ getattr(faults, f'{sensor}_gain')
        size = np.trace(product) / 3 if sensor == 'mag' else 1.0
        assert_allclose(product / size, np.eye(3), atol=0.004)
    assert_allclose(result['acc_offset'], faults.acc_offset, atol=0.03)
    assert_allclose([result[name] for name in HARD_IRON], faults.mag_offset, atol=0.005 * FIELD)
    assert [line for line in result.advice if 'bias walk' not in line] == []


def test_all_of_the_rest_counts_and_shows_how_the_bias_wanders():
    recording = with_rests(5, [3], 1200)
    result = calibrate(*recording)
    assert result.duration == pytest.approx(1290, abs=1)
    assert result.rest > 1200
    assert result['gyro_bias_walk'] == pytest.approx(WALK, rel=0.2)
