import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from transforms3d.euler import quat2euler

from quat_attitude import Quaternion
from quat_attitude.geometry import arrays
from quat_attitude.geometry.euler import AXES

ANGLES = np.random.default_rng(2).uniform(-math.pi, math.pi, size=(30, 3))


def test_worked_value():
    q = Quaternion.from_rpy(*np.radians([248, 122, 68]))
    assert q.angle_to(Quaternion(0.180713, 0.606702, -0.180713, -0.752727)) < 2e-6
    assert_allclose(np.degrees(q.as_rpy()), (68, 58, -112))


@pytest.mark.parametrize('axes', AXES)
def test_every_convention_agrees_with_scipy_and_transforms3d(axes):
    sequence = axes[1:] if axes[0] == 's' else axes[1:].upper()
    for angles in ANGLES:
        q = Quaternion.from_euler(*angles, axes)
        assert_allclose(
            q.as_matrix(), Rotation.from_euler(sequence, angles).as_matrix(), atol=1e-14
        )
        assert_allclose(q.as_euler(axes), quat2euler(q.wxyz, axes), atol=1e-11)


@pytest.mark.parametrize('axes', AXES)
def test_angles_describe_the_rotation_on_both_sides_of_a_pole(axes):
    poles = (0, math.pi) if axes[1] == axes[3] else (math.pi / 2, -math.pi / 2)
    for pole in poles:
        for offset in (0, 1e-15, -1e-14, 1e-12, -1e-10, 1e-8, -1e-6):
            for first, _, third in ANGLES[:4]:
                q = Quaternion.from_euler(first, pole + offset, third, axes)
                assert Quaternion.from_euler(*q.as_euler(axes), axes).angle_to(q) < 1e-11


@pytest.mark.parametrize('sign', [1, -1])
def test_at_the_pole_yaw_takes_the_whole_turn(sign):
    rpy = Quaternion.from_rpy(0.3, sign * math.pi / 2, 1.0).as_rpy()
    assert_allclose(rpy, (0, sign * math.pi / 2, 1.0 - sign * 0.3), atol=1e-14)


def test_rows_give_the_same_angles_as_single_quaternions():
    poles = [(0.3, math.pi / 2, 1.0), (0.3, -math.pi / 2, 1.0)]
    turns = [Quaternion.from_rpy(*rpy) for rpy in [*ANGLES, *poles]]
    assert_allclose(arrays.to_rpy([q.wxyz for q in turns]), [q.as_rpy() for q in turns], atol=1e-14)
