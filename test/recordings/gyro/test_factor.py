import numpy as np
import pytest

from quat_attitude.recordings.gyro.factor import TurnFactor
from quat_attitude.simulation import simulate

RATE = 100.0  # Hz


def factor_of(gyr, acc, step=1 / RATE, chunk=1000):
    check = TurnFactor()
    for start in range(0, len(gyr), chunk):
        rows = slice(start, start + chunk)
        check.add(np.full(len(gyr[rows]), step), gyr[rows], acc[rows])
    return check.factor()


@pytest.mark.parametrize('chunk', [7, 10_000])
@pytest.mark.parametrize(
    ('gyro', 'time'), [(1, 1), (np.degrees(1), 1), (0.01, 1), (-1, 1), (1, 10), (1, 0.25)]
)
def test_a_wrong_unit_shows_as_its_factor(gyro, time, chunk):
    run = simulate(60.0, motion='tumble', rate=RATE, seed=1)
    factor = factor_of(gyro * run.gyr, run.acc, time / RATE, chunk)
    assert factor == pytest.approx(gyro * time, rel=0.05)


@pytest.mark.parametrize('motion', ['static', 'spin', 'drive'])
def test_a_level_motion_gives_no_verdict(motion):
    run = simulate(60.0, motion=motion, rate=RATE, gyro_bias=(0.05, -0.05, 0.05), seed=1)
    assert factor_of(run.gyr, run.acc) is None


def test_a_bad_acceleration_costs_only_its_window():
    run = simulate(20.0, motion='tumble', rate=RATE, seed=1)
    acc = run.acc.copy()
    acc[[3, 500, 1200], 0] = np.nan, np.inf, 1e300
    assert factor_of(run.gyr, acc) == pytest.approx(1, rel=0.05)
