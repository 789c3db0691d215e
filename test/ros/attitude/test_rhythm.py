import numpy as np
import pytest

from quat_attitude.ros.attitude.rhythm import Rhythm

MS = 1_000_000


def following(stamps):
    rhythm = Rhythm()
    for stamp in stamps:
        rhythm.note(stamp)
    return rhythm


def test_wheels_at_50_hz_spare_three_looks_in_four_at_200_hz():
    rhythm = following(range(0, 1001 * MS, 20 * MS))
    quiet = [rhythm.is_quiet(stamp * MS) for stamp in (995, 1005, 1010, 1015, 1020)]
    assert quiet == [False, True, True, True, False]


@pytest.mark.parametrize(('period', 'jitter'), [(20, 1), (20, 9), (5, 0), (250, 200)])
def test_no_reading_is_missed_at_its_own_stamp(period, jitter):
    steps = np.random.default_rng(0).uniform(period - jitter, period + jitter, 2000)
    rhythm = Rhythm()
    for stamp in np.cumsum(steps * MS).astype(int).tolist():
        assert not rhythm.is_quiet(stamp)
        rhythm.note(stamp)
