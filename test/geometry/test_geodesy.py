"""The tangent plane against the ellipsoid's own figures."""

import numpy as np
import pytest

from quat_attitude.geometry.geodesy import TangentPlane

RADIUS, FLATTENING = 6378137.0, 1 / 298.257223563  # of WGS 84


@pytest.mark.parametrize('latitude', [0.0, 47.0, -70.0])
def test_a_small_step_is_the_radius_of_curvature_times_its_angle(latitude):
    square, phi, step = FLATTENING * (2 - FLATTENING), np.radians(latitude), np.radians(1e-4)
    root = np.sqrt(1 - square * np.sin(phi) ** 2)
    east, north = RADIUS / root * np.cos(phi) * step, RADIUS * (1 - square) / root**3 * step
    found = TangentPlane((latitude, 8.0, 0.0)).to_map(latitude + 1e-4, 8.0001, 2.0)
    assert found == pytest.approx((east, north, 2.0), abs=1e-4)


def test_the_way_back_and_a_height_that_is_not_known():
    plane, places = TangentPlane((47.0, 8.0, 500.0)), np.array([[0, 3e4], [0, -2e4], [0, 10.0]])
    assert np.array(plane.to_map(*plane.to_fix(*places))) == pytest.approx(places, abs=1e-4)
    assert plane.to_map(47.0, 8.0, np.nan) == pytest.approx((0, 0, 0), abs=1e-6)
