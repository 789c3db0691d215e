"""The rigid transform xi(t, q): turn by q, then shift by t."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from quat_attitude.geometry.algebra import IDENTITY, ZERO, Vector
from quat_attitude.geometry.checks import Array, finite_array, finite_vector
from quat_attitude.geometry.quaternion import Quaternion

_NO_ROTATION = Quaternion(*IDENTITY)


@dataclass(frozen=True, init=False)
class Transform:
    """`xi_a_b` takes points of frame b into frame a, so `xi_a_b @ xi_b_c` is `xi_a_c`."""

    translation: Vector
    rotation: Quaternion

    def __init__(self, translation: ArrayLike = ZERO, rotation: Quaternion = _NO_ROTATION) -> None:
        if not isinstance(rotation, Quaternion):
            raise TypeError(f'rotation must be a Quaternion, got {type(rotation).__name__}')
        self.__dict__.update(
            translation=finite_vector(translation, 'translation'), rotation=rotation.normalized()
        )

    @classmethod
    def identity(cls) -> Transform:
        """Return the transform that moves nothing."""
        return cls()

    @classmethod
    def from_matrix(cls, matrix: ArrayLike) -> Transform:
        """Build from a 4x4 homogeneous matrix."""
        rows = finite_array(matrix, 'matrix', (4, 4))
        if not np.allclose(rows[3], (0.0, 0.0, 0.0, 1.0)):
            raise ValueError(f'matrix must end in the row [0, 0, 0, 1], got {rows[3].tolist()}')
        return cls(rows[:3, 3], Quaternion.from_matrix(rows[:3, :3]))

    def __matmul__(self, other: Transform) -> Transform:
        if not isinstance(other, Transform):
            return NotImplemented
        return Transform(self.apply(other.translation), self.rotation * other.rotation)

    def apply(self, point: ArrayLike) -> Array:
        """Return q r q* + t for one point, or for each row of an (N, 3) array."""
        return np.asarray(self.rotation.rotate(point) + np.array(self.translation))

    def inverse(self) -> Transform:
        """Return the transform that undoes this one."""
        back = self.rotation.conjugate()
        return Transform(-back.rotate(self.translation), back)

    def as_matrix(self) -> Array:
        """Return the 4x4 homogeneous matrix."""
        matrix = np.eye(4)
        matrix[:3, :3] = self.rotation.as_matrix()
        matrix[:3, 3] = self.translation
        return matrix
