"""Hamilton's quaternion as an immutable value."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from quat_attitude.geometry import algebra, euler
from quat_attitude.geometry.algebra import Vector, Wxyz
from quat_attitude.geometry.checks import Array, finite_array, finite_vector, points

# How far M M^T may be from the identity: enough for a matrix printed to three decimals.
_ORTHOGONALITY_TOLERANCE = 5e-3


@dataclass(frozen=True, init=False)
class Quaternion:
    """w + xi + yj + zk. Methods that treat it as a rotation normalise it first."""

    w: float
    x: float
    y: float
    z: float

    __array_ufunc__ = None  # so that a numpy scalar times a Quaternion is a Quaternion

    def __init__(self, w: float = 1.0, x: float = 0.0, y: float = 0.0, z: float = 0.0) -> None:
        self.__dict__.update(w=float(w), x=float(x), y=float(y), z=float(z))

    @classmethod
    def identity(cls) -> Quaternion:
        """Return no rotation."""
        return cls()

    @classmethod
    def from_xyzw(cls, xyzw: ArrayLike) -> Quaternion:
        """Build from the order that ROS and scipy use."""
        x, y, z, w = finite_array(xyzw, 'xyzw', (4,))
        return cls(w, x, y, z)

    @classmethod
    def from_axis_angle(cls, axis: ArrayLike, angle: float) -> Quaternion:
        """Return the turn by `angle` about `axis`, which may have any length but zero."""
        direction = finite_vector(axis, 'axis')
        size = math.hypot(*direction)
        if size == 0.0:
            raise ValueError('axis must not be zero')
        half = 0.5 * float(finite_array(angle, 'angle', ()))
        return cls(math.cos(half), *(part / size * math.sin(half) for part in direction))

    @classmethod
    def from_rotvec(cls, rotvec: ArrayLike) -> Quaternion:
        """Return the turn by the vector's length about its direction."""
        return cls(*algebra.from_rotvec(finite_vector(rotvec, 'rotvec')))

    @classmethod
    def from_matrix(cls, matrix: ArrayLike) -> Quaternion:
        """Return the rotation of a 3x3 rotation matrix."""
        rows = finite_array(matrix, 'matrix', (3, 3))
        if np.abs(rows @ rows.T - np.eye(3)).max() > _ORTHOGONALITY_TOLERANCE:
            raise ValueError(f'matrix is not a rotation: it is not orthonormal: {rows.tolist()}')
        if np.linalg.det(rows) < 0.0:
            raise ValueError(f'matrix is not a rotation: it is a reflection: {rows.tolist()}')
        return cls(*algebra.from_matrix(rows.tolist()))

    @classmethod
    def from_rpy(cls, roll: float, pitch: float, yaw: float) -> Quaternion:
        """Return roll about x, then pitch about the fixed y, then yaw about the fixed z."""
        return cls(*euler.from_rpy(*finite_vector((roll, pitch, yaw), 'roll, pitch and yaw')))

    @classmethod
    def from_euler(
        cls, first: float, second: float, third: float, axes: str = euler.ROS_AXES
    ) -> Quaternion:
        """Return the rotation by three angles; `axes` is one of transforms3d's 24 codes."""
        return cls(*euler.from_euler(*finite_vector((first, second, third), 'angles'), axes))

    @property
    def wxyz(self) -> Wxyz:
        """The parts, scalar first."""
        return self.w, self.x, self.y, self.z

    @property
    def xyzw(self) -> tuple[float, float, float, float]:
        """The parts in ROS's order, scalar last."""
        return self.x, self.y, self.z, self.w

    def __iter__(self) -> Iterator[float]:
        return iter(self.wxyz)

    def __neg__(self) -> Quaternion:
        return Quaternion(-self.w, -self.x, -self.y, -self.z)

    def __add__(self, other: Quaternion) -> Quaternion:
        if not isinstance(other, Quaternion):
            return NotImplemented
        return Quaternion(self.w + other.w, self.x + other.x, self.y + other.y, self.z + other.z)

    def __sub__(self, other: Quaternion) -> Quaternion:
        return self + -other if isinstance(other, Quaternion) else NotImplemented

    def __mul__(self, other: Quaternion | float) -> Quaternion:
        if isinstance(other, Quaternion):
            return Quaternion(*algebra.multiply(self.wxyz, other.wxyz))
        return self.__rmul__(other)

    def __rmul__(self, other: float) -> Quaternion:
        if not isinstance(other, Real):
            return NotImplemented
        return Quaternion(*(part * float(other) for part in self))

    def __truediv__(self, other: Quaternion | float) -> Quaternion:
        """Return p q^-1, or p scaled down by a number."""
        if isinstance(other, Quaternion):
            return self * other.inverse()
        if not isinstance(other, Real):
            return NotImplemented
        return Quaternion(*(part / float(other) for part in self))

    def __rtruediv__(self, other: float) -> Quaternion:
        return self.inverse().__rmul__(other)

    def dot(self, other: Quaternion) -> float:
        """Return the scalar product of the four parts."""
        return self.w * other.w + self.x * other.x + self.y * other.y + self.z * other.z

    def conjugate(self) -> Quaternion:
        """Return q*."""
        return Quaternion(*algebra.conjugate(self.wxyz))

    def norm(self) -> float:
        """Return the length."""
        return math.hypot(*self.wxyz)

    def normalized(self) -> Quaternion:
        """Return the same rotation at unit length."""
        return self / self._usable_norm()

    def inverse(self) -> Quaternion:
        """Return q* over the squared norm."""
        norm = self._usable_norm()
        return self.conjugate() / norm / norm

    def exp(self) -> Quaternion:
        """Return e to the power q."""
        return math.exp(self.w) * Quaternion.from_rotvec((2 * self.x, 2 * self.y, 2 * self.z))

    def log(self) -> Quaternion:
        """Return the principal logarithm. A negative real number gets its pi on the x axis."""
        axis, half_angle = self._polar()
        return Quaternion(math.log(self._usable_norm()), *algebra.scale(axis, half_angle))

    def slerp(self, other: Quaternion, fraction: float) -> Quaternion:
        """Turn `fraction` of the way to `other`, at a steady rate and the short way round."""
        start = self.normalized()
        return start * Quaternion.from_rotvec((start.conjugate() * other).as_rotvec() * fraction)

    def angle_to(self, other: Quaternion) -> float:
        """Return the angle between two rotations, from 0 to pi."""
        return (self.inverse() * other).as_axis_angle()[1]

    def rotate(self, vector: ArrayLike) -> Array:
        """Return q v q* for one vector, or for each row of an (N, 3) array."""
        return points(vector, 'vector') @ self.as_matrix().T

    def body_derivative(self, rate: ArrayLike) -> Quaternion:
        """Return dq/dt for an angular velocity in the body frame, as a gyro measures it."""
        return self * Quaternion(0.0, *finite_vector(rate, 'rate')) / 2.0

    def world_derivative(self, rate: ArrayLike) -> Quaternion:
        """Return dq/dt for an angular velocity in the world frame."""
        return Quaternion(0.0, *finite_vector(rate, 'rate')) * self / 2.0

    def left_matrix(self) -> Array:
        """Return the 4x4 L for which L @ p.wxyz is q p."""
        w, x, y, z = self.wxyz
        return np.array([[w, -x, -y, -z], [x, w, -z, y], [y, z, w, -x], [z, -y, x, w]])

    def right_matrix(self) -> Array:
        """Return the 4x4 R for which R @ p.wxyz is p q."""
        w, x, y, z = self.wxyz
        return np.array([[w, -x, -y, -z], [x, w, z, -y], [y, -z, w, x], [z, y, -x, w]])

    def as_axis_angle(self) -> tuple[Array, float]:
        """Return a unit axis and an angle from 0 to pi. No rotation gives the x axis."""
        unit = self.normalized()
        axis, half_angle = (-unit if unit.w < 0.0 else unit)._polar()
        return np.array(axis), 2.0 * half_angle

    def as_rotvec(self) -> Array:
        """Return the axis times the angle."""
        axis, angle = self.as_axis_angle()
        return axis * angle

    def as_matrix(self) -> Array:
        """Return the 3x3 rotation matrix."""
        return np.array(algebra.to_matrix(self.normalized().wxyz))

    def as_rpy(self) -> Vector:
        """Return roll, pitch and yaw. At pitch +-pi/2, roll is 0 and yaw has the whole turn."""
        return euler.to_rpy(self.normalized().wxyz)

    def as_euler(self, axes: str = euler.ROS_AXES) -> Vector:
        """Return three angles; `axes` is one of transforms3d's 24 codes."""
        return euler.to_euler(self.normalized().wxyz, axes)

    def _polar(self) -> tuple[Vector, float]:
        """Return the unit n and the angle a for which q = |q| (cos a, n sin a)."""
        size = math.hypot(self.x, self.y, self.z)
        axis = (self.x / size, self.y / size, self.z / size) if size > 0.0 else (1.0, 0.0, 0.0)
        return axis, math.atan2(size, self.w)

    def _usable_norm(self) -> float:
        norm = self.norm()
        if not 0.0 < norm < math.inf:
            raise ValueError(f'a quaternion must be finite and not zero here, got {self}')
        return norm
