"""What one filter's measurements say of the gyro's bias, in a form that another can take in."""

from dataclasses import dataclass

from quat_attitude.estimation.kalman.filter import Kalman
from quat_attitude.geometry.algebra import (
    ZERO,
    Matrix,
    Vector,
    add_scaled,
    apply,
    cross,
    dot,
    scale,
)

NOTHING = 0.01  # (s/rad)^2 of information; less is rounding


@dataclass(slots=True)
class BiasEvidence:
    """A likelihood of the bias b, with all other states marginalised out.

        log p = vector . b - b . (matrix b) / 2

    With m and B a filter's mean and covariance of b, its measurements add the change of B^-1 to
    the matrix, and that of B^-1 m to the vector. The filter's own prior cancels.
    """

    x: Vector = ZERO  # the matrix's rows
    y: Vector = ZERO
    z: Vector = ZERO
    vector: Vector = ZERO

    def add(self, matrix: Matrix, vector: Vector, factor: float) -> None:
        """Take in other evidence, or with a factor of -1 take it out."""
        self.x = add_scaled(self.x, matrix[0], factor)
        self.y = add_scaled(self.y, matrix[1], factor)
        self.z = add_scaled(self.z, matrix[2], factor)
        self.vector = add_scaled(self.vector, vector, factor)

    def add_measurement(self, weights: Vector, value: float, precision: float) -> None:
        """Take in that `weights . b` is `value`. A negative precision takes it out."""
        square = scale(weights, weights[0]), scale(weights, weights[1]), scale(weights, weights[2])
        self.add(square, scale(weights, value), precision)

    def weaken(self, direction: Vector, value: float, share: float) -> None:
        """Keep `share` of each weight along a unit vector, and take b for `value` in the rest."""
        link, lost = apply((self.x, self.y, self.z), direction), 1.0 - share
        vector = add_scaled(self.vector, link, -lost * value)
        self.vector = add_scaled(vector, direction, -lost * dot(direction, vector))
        half = scale(add_scaled(link, direction, -0.5 * lost * dot(direction, link)), -lost)
        self.x = add_scaled(add_scaled(self.x, half, direction[0]), direction, half[0])
        self.y = add_scaled(add_scaled(self.y, half, direction[1]), direction, half[1])
        self.z = add_scaled(add_scaled(self.z, half, direction[2]), direction, half[2])

    def take(self, axis: int) -> tuple[Vector, float, float]:
        """Return the weights, value and precision of a measurement, and take that out.

        For each axis in turn, this is Gaussian elimination into three independent ones.
        """
        row = (self.x, self.y, self.z)[axis]
        if not row[axis] > NOTHING:
            return ZERO, 0.0, 0.0
        weights, value = scale(row, 1.0 / row[axis]), self.vector[axis] / row[axis]
        self.add_measurement(weights, value, -row[axis])
        return weights, value, row[axis]

    def clear(self) -> None:
        """Drop all of it."""
        self.x = self.y = self.z = self.vector = ZERO


def information(k: Kalman, first: int, walk: float) -> tuple[Matrix, Vector]:
    """Return B^-1 and B^-1 m for the b at `first`, once its variance has grown by `walk`."""
    (xx, xy, xz), (_, yy, yz), (_, _, zz) = k.block(first)
    a, b, c = (xx + walk, xy, xz), (xy, yy + walk, yz), (xz, yz, zz + walk)
    each = 1.0 / max(dot(a, cross(b, c)), 1e-200)
    inverse = (scale(cross(b, c), each), scale(cross(c, a), each), scale(cross(a, b), each))
    return inverse, apply(inverse, k.mean(first))
