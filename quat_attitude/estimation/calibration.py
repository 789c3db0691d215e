"""A known calibration, applied before any check: a reading becomes matrix (reading - offset)."""

from dataclasses import dataclass

import numpy as np

from quat_attitude.geometry.algebra import ZERO, Matrix, Vector, add_scaled, dot, scale
from quat_attitude.settings import SettingError

UNIT_MATRIX: tuple[float, ...] = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0)
MAX_CONDITION = 1e6  # of a matrix; with more, one direction of the reading is lost in rounding


@dataclass(slots=True)
class Calibration:
    """One sensor's."""

    active: bool  # false if it changes nothing, so that a sample can skip it
    offset: Vector
    x: Vector  # the matrix's rows
    y: Vector
    z: Vector

    def apply(self, reading: Vector, unit: float) -> Vector:
        """Return a calibrated reading in its own unit, which is `unit` times the offset's."""
        centred = add_scaled(reading, scale(self.offset, 1.0 / unit), -1.0)
        return dot(self.x, centred), dot(self.y, centred), dot(self.z, centred)

    def reversed(self, gain: Matrix) -> 'Calibration':
        """Return the one for readings of the other sign, which also takes out `gain` times them."""
        matrix = (np.eye(3) - gain) @ (self.x, self.y, self.z)
        return of(tuple(matrix.ravel().tolist()), scale(self.offset, -1.0))


def of(matrix: tuple[float, ...], offset: Vector) -> Calibration:
    """Return the calibration for nine numbers by rows and an offset."""
    a, b, c, d, e, f, g, h, i = matrix
    active = matrix != UNIT_MATRIX or offset != ZERO
    return Calibration(active, offset, (a, b, c), (d, e, f), (g, h, i))


def check(name: str, matrix: tuple[float, ...]) -> None:
    """Raise SettingError if a matrix is singular."""
    if matrix == UNIT_MATRIX:
        return
    largest, _, smallest = np.linalg.svd(np.reshape(matrix, (3, 3)), compute_uv=False)
    if not largest < MAX_CONDITION * smallest:
        raise SettingError(
            f'{name} is singular, so it would lose an axis: give nine numbers by rows, '
            f'got {list(matrix)}'
        )
