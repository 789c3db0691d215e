"""The heading after the gyro has missed a turn."""

import numpy as np
import pytest
from support.once import simulate
from support.scenes import between, noticed

from quat_attitude import estimate
from quat_attitude.geometry import arrays


def across_a_gap(scene, start, end):
    """The result, and the time since the gap with the error in degrees."""
    kept = ~between(scene, start, end)
    result = estimate(scene.t[kept], scene.gyr[kept], scene.acc[kept], scene.mag[kept])
    error = np.degrees(arrays.total_error(result.wxyz, scene.wxyz[kept]))
    return result, scene.t[kept] - end, error


@pytest.mark.parametrize(
    ('motion', 'start', 'end'),
    [
        ('drive', 106, 110),
        ('drive', 25, 27),
        ('drive', 118, 130),
        ('spin', 60, 66),
        ('rover', 50, 52.5),
        ('tumble', 60, 61.2),
        ('tumble', 60, 64),
        ('multirotor', 60, 65),
        ('static', 60, 160),
    ],
)
def test_a_clean_field_gives_it_again_within_15_s(motion, start, end):
    scene = simulate(end + 120, motion=motion, gyro_bias=(0.004, -0.003, 0.005))
    result, since, error = across_a_gap(scene, start, end)
    assert error[since > 15].max() < 2.0
    deviation = np.degrees(np.sqrt(result.variance.sum(axis=1)))
    assert np.mean((error < 3 * deviation)[(since > 0) & (since < 15)]) > 0.9
    assert 'new_field' not in noticed(result)


def test_likewise_after_a_frozen_driver():
    scene = simulate(120, motion='spin')
    frozen = between(scene, 60, 64)
    for readings in (scene.gyr, scene.acc):
        readings[frozen] = readings[frozen][0]
    result = estimate(scene.t, scene.gyr, scene.acc, scene.mag)
    assert np.degrees(arrays.total_error(result.wxyz, scene.wxyz))[scene.t > 79].max() < 2.0


def test_a_magnet_after_a_gap_at_rest_is_not_followed():
    scene = simulate(100, motion='static')
    scene.mag[between(scene, 62, 72)] += (3e-5, 0.0, 2e-5)
    _, since, error = across_a_gap(scene, 60, 63)
    assert error[since > 0].max() < 2.0
