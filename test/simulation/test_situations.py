import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import situations

from quat_attitude import estimate
from quat_attitude.geometry import arrays

IDEAL = {'bias': 0, 'noise': 0, 'mount': (0.4, -0.9, 2.0)}


@pytest.mark.parametrize('name', ['rover', 'handheld', 'motorway_curve'])
def test_the_readings_of_a_healthy_sensor_add_up_to_the_truth(name):
    run = situations.SITUATIONS[name](seconds=30, **IDEAL)
    turned = arrays.multiply(run.wxyz[0], estimate(run.t, run.gyr).wxyz)
    assert np.degrees(arrays.total_error(turned, run.wxyz)).max() < 0.02
    halfway = run.wxyz[1:] + run.wxyz[:-1]
    halfway /= np.linalg.norm(halfway, axis=1, keepdims=True)
    gained = np.cumsum(arrays.rotate(halfway, run.acc[1:]) - situations.GRAVITY, axis=0) / 100
    assert_allclose(gained, arrays.rotate(run.base_wxyz, run.velocity)[1:], atol=0.02)


def test_odometry_gives_forward_speed_alone_at_its_own_rate():
    run = situations.rover(seconds=20, speed=1.5)
    reported = run.odometry(rate=20, scale=1.1)
    assert np.isfinite(reported).sum(axis=0).tolist() == [401, 0, 0]
    assert np.nanmax(reported) == pytest.approx(1.65)
