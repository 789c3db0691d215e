import numpy as np
import pytest
from support import journeys, situations
from support.scenes import between, noticed, run, tilt


@pytest.mark.parametrize(('seed', 'error_deg'), [(0, 30.0), (1, -20.0), (2, 8.0)])
def test_an_unseen_error_of_the_gyro_is_corrected_or_shown(seed, error_deg):
    scene = situations.handheld(seed, seconds=60)
    scene.gyr[between(scene, 20.0, 21.0), seed % 2] += np.radians(error_deg)
    result = run(scene)
    error, deviation = tilt(result, scene), np.degrees(np.sqrt(result.variance[:, 0]))
    assert (error < np.maximum(1.0, 3.0 * deviation))[scene.t > 31.0].all()
    assert deviation[scene.t > 31.0].mean() < max(1.0, 2.0 * error[scene.t > 31.0].mean())
    assert abs(error_deg) < 15.0 or error[scene.t > 45.0].max() < 1.0


@pytest.mark.parametrize('speed', [5.0, 15.0])
def test_a_car_in_town_is_never_levelled_anew(speed):
    assert noticed(run(journeys.town(1, speed))) == {}
