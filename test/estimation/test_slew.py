import numpy as np
import pytest
from support import journeys, situations
from support.once import simulate
from support.scenes import between, felt, run, total

from quat_attitude import AttitudeFilter
from quat_attitude.geometry import arrays

MAGNET = np.array([25e-6, -5e-6, 15e-6])


def correction_rates(result, scene):
    """How much faster than the gyro the output turns after the first 10 s, in deg/s."""
    steps = arrays.multiply(arrays.conjugate(result.wxyz[:-1]), result.wxyz[1:])
    rates = arrays.to_rotvec(steps) / np.diff(scene.t)[:, None] - (scene.gyr - result.bias)[1:]
    return np.degrees(np.linalg.norm(rates, axis=1))[scene.t[1:] > scene.t[0] + 10.0]


@pytest.mark.parametrize('rate', [100, 1000])
def test_usual_corrections_turn_the_output_by_under_6_deg_a_second(rate):
    scene = situations.handheld(0, seconds=40, rate=rate, mag=True)
    assert correction_rates(run(scene, gyr=scene.gyr), scene).max() < 6.0


def circling_with_hard_iron(size):
    scene = journeys.town(2, 3.0, mag=True)
    scene.mag += size * MAGNET
    return scene


def starting_in_a_disturbance(seconds):
    scene = situations.handheld(0, mag=True)
    scene.mag += between(scene, 0.0, seconds)[:, None] * felt(scene, MAGNET)
    return scene


WRONG_HEADINGS = [
    *map(circling_with_hard_iron, (1.0, 2.0)),
    *map(starting_in_a_disturbance, (15.0, 3.0)),
]


@pytest.mark.parametrize('scene', WRONG_HEADINGS)
def test_a_wrong_heading_slews_to_the_right_one(scene):
    result = run(scene)
    error = total(result, scene)
    assert error[1000] > 20.0
    assert error[-1] < 3.0
    assert correction_rates(result, scene).max() < 30.0
    assert np.degrees(np.sqrt(result.variance[-1, 2])) < 0.5


@pytest.mark.parametrize('scene', WRONG_HEADINGS)
def test_the_variance_covers_what_is_still_to_be_slewed(scene):
    result = run(scene)
    error, rates = total(result, scene), correction_rates(result, scene)
    slewing = 1001 + np.flatnonzero(rates > min(20.0, 0.75 * rates.max()))
    deviation = np.degrees(np.sqrt(result.variance[:, 2]))
    assert (error[slewing] < 3.0 + 2.0 * deviation[slewing]).all()
    assert deviation[slewing].sum() <= 2.0 * error[slewing].sum()


def test_a_magnetometer_that_starts_late_is_followed_without_a_jump():
    scene = simulate(25.0, motion='static', mount_rpy=(0.0, 0.0, 2.0))
    result = run(scene, mag=np.where(scene.t[:, None] < 12.0, np.nan, scene.mag))
    assert total(result, scene)[1250] > 90.0
    assert 80.0 < np.degrees(np.sqrt(result.variance[1250, 2])) < 120.0
    assert correction_rates(result, scene).max() < 30.0
    assert total(result, scene)[-1] < 0.5


def test_catching_up_between_samples_changes_nothing():
    scene, eager, lazy = simulate(3.0), AttitudeFilter(), AttitudeFilter()
    due = 0
    for t, *sample in zip(scene.t, scene.gyr, scene.acc, scene.mag, strict=True):
        assert eager.update(t, *sample).wxyz == lazy.update(t, *sample).wxyz
        due += eager.correction_due
        eager.catch_up()
        assert not eager.correction_due
    assert due == 24
