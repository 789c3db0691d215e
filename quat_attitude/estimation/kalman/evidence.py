"""What one filter's measurements say of the gyro's bias, in a form that another can take in."""

from dataclasses import dataclass

from quat_attitude.estimation.kalman.filter import Kalman
from quat_attitude.geometry.algebra import (
    ZERO,
    Matrix,
    Vector,
    add,
    add_scaled,
    apply,
    cross,
    dot,
    scale,
    subtract,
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

    # How the filter stood, at the last
    speed: float = 0.0  # m/s, the least that the sensor may have had
    has_gain: bool = True  # whether it allows for the gyro's errors of scale

    def add(self, before: tuple[Vector, Matrix], after: tuple[Vector, Matrix]) -> None:
        """Take the `information` of a filter on both sides of some measurements."""
        (old_vector, old), (vector, (x, y, z)) = before, after
        self.x = add(self.x, subtract(x, old[0]))
        self.y = add(self.y, subtract(y, old[1]))
        self.z = add(self.z, subtract(z, old[2]))
        self.vector = add(self.vector, subtract(vector, old_vector))

    def qualify(self, speed: float, has_gain: bool) -> None:
        """Note how the filter stands."""
        self.speed, self.has_gain = speed, has_gain

    def remove(self, weights: Vector, value: float) -> None:
        """Take out a measurement of unit variance which said that `weights . b` is `value`."""
        self.x = add_scaled(self.x, weights, -weights[0])
        self.y = add_scaled(self.y, weights, -weights[1])
        self.z = add_scaled(self.z, weights, -weights[2])
        self.vector = add_scaled(self.vector, weights, -value)

    def weaken(self, direction: Vector, value: float, share: float) -> None:
        """Keep `share` of each weight along a unit vector, and take b for `value` in the rest."""
        link, lost = apply((self.x, self.y, self.z), direction), 1.0 - share
        vector = add_scaled(self.vector, link, -lost * value)
        self.vector = add_scaled(vector, direction, -lost * dot(direction, vector))
        half = scale(add_scaled(link, direction, -0.5 * lost * dot(direction, link)), -lost)
        self.x = add_scaled(add_scaled(self.x, half, direction[0]), direction, half[0])
        self.y = add_scaled(add_scaled(self.y, half, direction[1]), direction, half[1])
        self.z = add_scaled(add_scaled(self.z, half, direction[2]), direction, half[2])

    def give(self, k: Kalman, first: int, distrust: float) -> None:
        """Let a filter whose b begins at `first` take it, at `distrust` times its variance.

        Gaussian elimination splits it into three independent measurements.
        """
        for i in range(3):
            row = (self.x, self.y, self.z)[i]
            if row[i] > NOTHING:
                weights, value = scale(row, 1.0 / row[i]), self.vector[i] / row[i]
                k.gradient(first, weights)
                k.observe(value - dot(weights, k.vector(first)), distrust / row[i])
                self.y = add_scaled(self.y, weights, -row[1])
                self.z = add_scaled(self.z, weights, -row[2])
                self.vector = add_scaled(self.vector, row, -value)
        self.clear()

    def clear(self) -> None:
        """Drop all of it."""
        self.x = self.y = self.z = self.vector = ZERO


def information(k: Kalman, first: int, walk: float) -> tuple[Vector, Matrix]:
    """Return B^-1 m and B^-1 for the b at `first`, once its variance has grown by `walk`."""
    (xx, xy, xz), (_, yy, yz), (_, _, zz) = k.block(first)
    a, b, c = (xx + walk, xy, xz), (xy, yy + walk, yz), (xz, yz, zz + walk)
    each = 1.0 / max(dot(a, cross(b, c)), 1e-200)
    inverse = (scale(cross(b, c), each), scale(cross(c, a), each), scale(cross(a, b), each))
    return apply(inverse, k.mean(first)), inverse
