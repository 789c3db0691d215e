import dataclasses
import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation, Slerp
from transforms3d import quaternions

from quat_attitude import Quaternion
from quat_attitude.geometry import algebra, arrays

RNG = np.random.default_rng(1)
GENERAL = [Quaternion(*row) for row in RNG.normal(size=(100, 4))]
AXES = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, -1, 0), (0, 1, -1), (-1, 2, -3)]
EDGES = [
    Quaternion.from_axis_angle(axis, angle)
    for axis in AXES
    for angle in (0, 1e-12, 1e-6, 0.0999, 0.1001, math.pi - 1e-9, math.pi, math.pi + 1e-9)
]


def turn(axis, degrees):
    return Quaternion.from_axis_angle(axis, math.radians(degrees))


def test_worked_products_and_inverse():
    assert Quaternion(1, 2, 3, 4) * Quaternion(0, 5, 6, 0) == Quaternion(-28, -19, 26, -3)
    assert Quaternion(3, -7, 2, -2) * Quaternion(-23, 0, 24, 8) == Quaternion(-101, 225, 82, -98)
    inverse = Quaternion(-3.14, 2.718, 1.618, -0.618).inverse()
    assert_allclose(inverse.wxyz, (-0.155085, -0.134242, -0.079913, 0.030523), atol=1e-6)


@pytest.mark.parametrize(
    ('rotation', 'vector', 'expected'),
    [
        (turn((0, 0, 1), 90), (1, 0, 0), (0, 1, 0)),
        (turn((0, 0, 1), 60), (1, 0, 0), (0.5, 0.866025, 0)),
        (turn((0, 0, 1), 30), (2, -2, 0), (2.732051, -0.732051, 0)),
        (turn((0, 1, 0), 40), (-2, 7, 2), (-0.246514, 7, 2.817664)),
        (turn((0, 1, 0), 35) * turn((0, 0, 1), 100), (2, -1, 2), (1.669372, 2.143264, 1.272643)),
    ],
)
def test_worked_rotations(rotation, vector, expected):
    assert_allclose(rotation.rotate(vector), expected, atol=1e-6)
    assert_allclose(algebra.rotate(rotation.wxyz, vector), expected, atol=1e-6)
    assert_allclose(arrays.rotate([rotation.wxyz], vector), [expected], atol=1e-6)


def test_algebra_agrees_with_transforms3d_and_its_own_matrices():
    for p, q in itertools.pairwise(GENERAL):
        product = quaternions.qmult(p.wxyz, q.wxyz)
        assert_allclose((p * q).wxyz, product, atol=1e-14)
        assert_allclose(arrays.multiply(p.wxyz, q.wxyz), product, atol=1e-14)
        assert_allclose(p.left_matrix() @ q.wxyz, product, atol=1e-14)
        assert_allclose(q.right_matrix() @ p.wxyz, product, atol=1e-14)
        assert_allclose((p / q * q).wxyz, p.wxyz, atol=1e-13)
        assert_allclose((p + q - 2 * q).wxyz, np.subtract(p.wxyz, q.wxyz), atol=1e-14)
        assert_allclose(p.log().exp().wxyz, p.wxyz, atol=1e-13)
        assert p.dot(p) == pytest.approx(p.norm() ** 2)


def test_conversions_agree_with_scipy_at_half_turns_too():
    for q in GENERAL + EDGES:
        reference = Rotation.from_quat(q.xyzw)
        assert_allclose(q.as_matrix(), reference.as_matrix(), atol=1e-14)
        assert q.as_axis_angle()[1] == pytest.approx(reference.magnitude(), rel=1e-12, abs=0)
        assert Quaternion.from_matrix(reference.as_matrix()).angle_to(q) < 1e-14
        assert Quaternion.from_rotvec(reference.as_rotvec()).angle_to(q) < 1e-14
        assert Quaternion.from_rotvec(q.as_rotvec()).angle_to(q) < 1e-14
        assert Quaternion(*arrays.from_rotvec(q.as_rotvec())).angle_to(q) < 1e-14
        assert Quaternion.from_rotvec(algebra.to_rotvec(q.wxyz)).angle_to(q) < 1e-14
        assert Quaternion.from_axis_angle(*q.as_axis_angle()).angle_to(q) < 1e-14


def test_slerp_agrees_with_scipy_for_either_sign():
    for p, q, fraction in zip(GENERAL, GENERAL[1:], RNG.uniform(size=100), strict=False):
        expected = Slerp([0, 1], Rotation.from_quat([p.xyzw, q.xyzw]))(fraction).as_quat()
        for end in (q, -q):
            assert p.slerp(end, fraction).angle_to(Quaternion.from_xyzw(expected)) < 1e-12
    assert GENERAL[0].slerp(GENERAL[0], 0.3).angle_to(GENERAL[0]) < 1e-15


def test_log_of_a_negative_real_comes_back():
    assert_allclose(Quaternion(-2, 0, 0, 0).log().exp().wxyz, (-2, 0, 0, 0), atol=1e-15)


def test_derivatives_match_a_finite_difference():
    q, rate, dt = GENERAL[0].normalized(), np.array([0.3, -1.2, 0.5]), 1e-7
    slope = (q * Quaternion.from_rotvec(rate * dt) - q) / dt
    assert_allclose(q.body_derivative(rate).wxyz, slope.wxyz, atol=1e-6)
    assert_allclose(q.world_derivative(q.rotate(rate)).wxyz, slope.wxyz, atol=1e-6)


def test_error_angles_separate_tilt_from_heading():
    truth = GENERAL[0].normalized()
    estimate = turn((0, 0, 1), 40) * turn((1, 0, 0), 3) * truth
    assert arrays.inclination_error(estimate.wxyz, truth.wxyz) == pytest.approx(math.radians(3))
    assert arrays.total_error(estimate.wxyz, truth.wxyz) == pytest.approx(estimate.angle_to(truth))


def test_is_an_immutable_value():
    q = Quaternion(1, 2, 3, 4)
    assert q.xyzw == (2, 3, 4, 1)
    assert {q, np.float64(0.5) * Quaternion(2, 4, 6, 8)} == {q}
    with pytest.raises(dataclasses.FrozenInstanceError):
        q.w = 0


@pytest.mark.parametrize(
    ('call', 'message'),
    [
        (lambda: Quaternion(0, 0, 0, 0).inverse(), 'not zero'),
        (lambda: Quaternion(math.nan, 0, 0, 0).as_rpy(), 'finite'),
        (lambda: Quaternion.from_axis_angle((0, 0, 0), 1), 'axis must not be zero'),
        (lambda: Quaternion.from_rotvec((1, 2)), r'shape \(3,\), got \(2,\)'),
        (lambda: Quaternion.from_matrix(2 * np.eye(3)), 'not orthonormal'),
        (lambda: Quaternion.from_matrix(-np.eye(3)), 'reflection'),
        (lambda: Quaternion().as_euler('xyz'), 'axes must be one of'),
        (lambda: Quaternion().rotate('abc'), 'must hold numbers'),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
