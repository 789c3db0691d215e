import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from quat_attitude import Quaternion, Transform


def test_worked_value():
    xi = Transform((-1, 4, 1), Quaternion.from_axis_angle((1, 1, 1), math.radians(120)))
    assert_allclose(xi.rotation.wxyz, (0.5, 0.5, 0.5, 0.5))
    assert_allclose(xi.apply((1, 0, 0)), (-1, 5, 1))


def test_group_laws_agree_with_homogeneous_matrices():
    rng = np.random.default_rng(3)
    for _ in range(50):
        a, b = (Transform(rng.normal(size=3), Quaternion(*rng.normal(size=4))) for _ in range(2))
        cloud = rng.normal(size=(5, 3))
        assert_allclose((a @ b).as_matrix(), a.as_matrix() @ b.as_matrix(), atol=1e-13)
        assert_allclose(a.inverse().as_matrix(), np.linalg.inv(a.as_matrix()), atol=1e-13)
        assert_allclose((a @ b).apply(cloud), a.apply(b.apply(cloud)), atol=1e-13)
        assert_allclose(Transform.from_matrix(a.as_matrix()).apply(cloud), a.apply(cloud))


def test_bad_input_is_named():
    with pytest.raises(ValueError, match='translation must be finite'):
        Transform((0, math.inf, 0), Quaternion())
    with pytest.raises(TypeError, match='rotation must be a Quaternion'):
        Transform((0, 0, 0), (1, 0, 0, 0))
