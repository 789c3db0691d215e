"""An error-state Kalman filter with scalar measurements."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from quat_attitude.estimation.kalman import dense
from quat_attitude.geometry.algebra import Matrix, Vector, apply, dot
from quat_attitude.geometry.checks import Array


@dataclass(slots=True)
class Kalman:
    """A state x, and the mean e and covariance P of the truth less x.

        prediction    e <- F e,    P <- F P F^T + Q
        measurement   s = h P h + r,    e <- e + P h (residual - h e) / s,    P <- P - P h h P / s

    A model moves x itself, and gives the parts of F and h that are not zero. Measurements gather
    in e until `commit` moves them into x. A state is addressed by its index, and a vector of three
    by the index of its first part.
    """

    covariance: Array  # P
    jacobian: Array  # the first rows of F - I; zero between uses
    scratch: Array
    error: Array  # e
    row: Array  # h; zero between uses
    link: Array  # P h, of the measurement last expected
    state: list[float]  # x

    # Reading

    def vector(self, first: int) -> Vector:
        """Return a vector of x."""
        state = self.state
        return state[first], state[first + 1], state[first + 2]

    def mean(self, first: int) -> Vector:
        """Return a vector of x + e."""
        x, y, z = part(self.error, first)
        state = self.state
        return state[first] + x, state[first + 1] + y, state[first + 2] + z

    def variance(self, index: int) -> float:
        """Return the variance of one state."""
        return float(self.covariance[index, index])

    def variances(self, first: int) -> Vector:
        """Return the variances of a vector's parts."""
        p, i, j, k = self.covariance, first, first + 1, first + 2
        return float(p[i, i]), float(p[j, j]), float(p[k, k])

    def block(self, first: int) -> Matrix:
        """Return a vector's covariance."""
        p, i, j, k = self.covariance, first, first + 1, first + 2
        xy, xz, yz = float(p[i, j]), float(p[i, k]), float(p[j, k])
        return (float(p[i, i]), xy, xz), (xy, float(p[j, j]), yz), (xz, yz, float(p[k, k]))

    def variance_along(self, first: int, direction: Vector) -> float:
        """Return the variance of a vector's scalar product with `direction`."""
        return dot(direction, apply(self.block(first), direction))

    # Priors

    def set(self, index: int, value: float) -> None:
        """Overwrite one state of x."""
        self.state[index] = value

    def set_vector(self, first: int, value: Vector) -> None:
        """Overwrite a vector of x."""
        self.state[first], self.state[first + 1], self.state[first + 2] = value

    def forget(self, first: int, count: int, prior: float) -> None:
        """Make some states zero, independent of all others and of variance `prior`."""
        dense.scale_states(self.covariance, first, count, 0.0)
        for i in range(first, first + count):
            self.covariance[i, i] = prior
            self.state[i] = self.error[i] = 0.0

    def forget_twins(self, first: int, second: int, prior: float) -> None:
        """Do that for two vectors, which are the same as yet."""
        self.forget(first, 3, prior)
        self.forget(second, 3, prior)
        for i in range(3):
            self.covariance[first + i, second + i] = self.covariance[second + i, first + i] = prior

    def replace(self, first: int, mean: Array, covariance: Array) -> None:
        """Give some states a new mean and covariance, independent of all others."""
        states = slice(first, first + len(mean))
        self.forget(first, len(mean), 0.0)
        self.state[states], self.covariance[states, states] = mean.tolist(), covariance

    def negate(self, first: int, count: int) -> None:
        """Change the sign of some states."""
        dense.scale_states(self.covariance, first, count, -1.0)
        for i in range(first, first + count):
            self.state[i], self.error[i] = -self.state[i], -self.error[i]

    def copy(self, source: Kalman) -> None:
        """Become the same as another."""
        dense.copy(self.covariance, source.covariance)
        for i in range(len(self.state)):
            self.state[i] = source.state[i]
            self.error[i] = source.error[i]

    def blend(self, other: Kalman, share: float) -> None:
        """Take the mean and covariance of a mixture with another. Both must be committed."""
        if share < 1.0:
            dense.blend(
                self.covariance, self.state, other.covariance, other.state, self.link, share
            )
        else:
            self.copy(other)

    # Prediction

    def couple(self, index: int, other: int, derivative: float) -> None:
        """Set how much a state's error gains in this step for each unit of another's."""
        self.jacobian[index, other] = derivative

    def couple_vector(self, index: int, first: int, gradient: Vector) -> None:
        """Set the same for each part of a vector."""
        f = self.jacobian
        f[index, first], f[index, first + 1], f[index, first + 2] = gradient

    def couple_matrix(self, index: int, first: int, column: Vector, row: Vector) -> None:
        """Set it for each part of a matrix by rows, where the derivatives are `column` `row`^T."""
        f, (x, y, z) = self.jacobian, row
        for part in column:
            f[index, first], f[index, first + 1], f[index, first + 2] = part * x, part * y, part * z
            first += 3

    def propagate(self) -> None:
        """Move e and P by the F that those have given."""
        dense.propagate(self.covariance, self.error, self.jacobian, self.scratch)

    def add_noise(self, first: int, count: int, noise: float) -> None:
        """Add independent process noise of this variance to some states."""
        for i in range(first, first + count):
            self.covariance[i, i] += noise

    def add_noise_along(self, first: int, direction: Vector, noise: float) -> None:
        """Add `direction` times a noise of this variance to a vector."""
        for i in range(3):
            for j in range(3):
                self.covariance[first + i, first + j] += direction[i] * direction[j] * noise

    def decay(self, first: int, count: int, factor: float, steady: float) -> None:
        """Step some Gauss-Markov states, whose variance tends to `steady`."""
        dense.scale_states(self.covariance, first, count, factor)
        for i in range(first, first + count):
            self.covariance[i, i] += steady * (1.0 - factor * factor)
            self.state[i] *= factor
            self.error[i] *= factor

    # Measurement

    def derivative(self, index: int, value: float) -> None:
        """Set the next measurement's derivative by one state."""
        self.row[index] = value

    def gradient(self, first: int, value: Vector) -> None:
        """Set its derivatives by a vector."""
        row = self.row
        row[first], row[first + 1], row[first + 2] = value

    def expect(self) -> tuple[float, float]:
        """Return h e and h P h for the h that those have given. Fill `link`, and clear h."""
        expected, spread = dense.project(self.covariance, self.error, self.row, self.link)
        return expected, max(spread, 0.0)

    def absorb(self, innovation: float, spread: float) -> None:
        """Take in the measurement last expected; `spread` is s, the innovation's variance."""
        factor = 1.0 / math.sqrt(spread)
        dense.update(self.covariance, self.error, self.link, factor, factor * innovation)

    def observe(self, residual: float, noise: float) -> None:
        """Take in a measurement that is `residual` more than x predicts, with this variance."""
        expected, spread = self.expect()
        self.absorb(residual - expected, spread + noise)

    def commit(self) -> None:
        """Move e into x, all but P h. With no h, that is all of it."""
        self.expect()
        dense.transfer(self.state, self.error, self.link)


def of_size(size: int, dynamic: int) -> Kalman:
    """Return a filter whose states are zero and certain. The first `dynamic` depend on others."""
    shapes = ((size, size), (dynamic, size), (dynamic, size), (size,), (size,), (size,))
    covariance, jacobian, scratch, error, row, link = (np.zeros(shape) for shape in shapes)
    return Kalman(covariance, jacobian, scratch, error, row, link, [0.0] * size)


def part(values: Array, first: int) -> Vector:
    """Return three neighbouring values."""
    return float(values[first]), float(values[first + 1]), float(values[first + 2])
