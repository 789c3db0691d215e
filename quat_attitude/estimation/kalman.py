"""A small Kalman filter, moved by sparse steps and scalar measurements so that it stays cheap.

A state is addressed by its index, and a vector of three by the index of its first part.
"""

from dataclasses import dataclass

from quat_attitude.geometry.algebra import Vector


@dataclass(slots=True)
class Kalman:
    """A mean and its covariance, with room for the measurement at hand."""

    mean: list[float]
    covariance: list[list[float]]
    row: list[float]  # the measurement's sensitivity to each state
    link: list[float]  # the measurement's covariance with each state


def of_size(size: int) -> Kalman:
    """Return a filter whose states are all zero and certain."""
    return Kalman([0.0] * size, [[0.0] * size for _ in range(size)], [0.0] * size, [0.0] * size)


def vector(values: list[float], first: int) -> Vector:
    """Return three neighbouring values."""
    return values[first], values[first + 1], values[first + 2]


def set_vector(values: list[float], first: int, value: Vector) -> None:
    """Overwrite three neighbouring values."""
    values[first], values[first + 1], values[first + 2] = value


def variances(kalman: Kalman, first: int) -> Vector:
    """Return the variances of a vector's parts."""
    p = kalman.covariance
    return p[first][first], p[first + 1][first + 1], p[first + 2][first + 2]


def forget(kalman: Kalman, first: int, count: int, variance: float) -> None:
    """Make some states zero, independent of all others and this uncertain."""
    p = kalman.covariance
    for i in range(first, first + count):
        for j in range(len(kalman.mean)):
            p[i][j] = p[j][i] = 0.0
        p[i][i] = variance
        kalman.mean[i] = 0.0


def add_noise(kalman: Kalman, first: int, count: int, variance: float) -> None:
    """Add independent noise to some states."""
    for i in range(first, first + count):
        kalman.covariance[i][i] += variance


def add_noise_along(kalman: Kalman, first: int, direction: Vector, variance: float) -> None:
    """Add `direction` times a noise to a vector."""
    for i in range(3):
        for j in range(3):
            kalman.covariance[first + i][first + j] += direction[i] * direction[j] * variance


def decay(kalman: Kalman, first: int, count: int, factor: float) -> None:
    """Multiply some states by `factor`."""
    p = kalman.covariance
    for i in range(first, first + count):
        row = p[i]
        for j in range(len(row)):
            p[j][i] = row[j] = row[j] * factor
        row[i] *= factor
        kalman.mean[i] *= factor


def couple(kalman: Kalman, target: int, first: int, weights: Vector) -> None:
    """Add a weighted sum of another vector's errors to one state's error. The mean stays."""
    p = kalman.covariance
    x, y, z = weights
    row, row_x, row_y, row_z = p[target], p[first], p[first + 1], p[first + 2]
    for j in range(len(row)):
        row[j] += x * row_x[j] + y * row_y[j] + z * row_z[j]
    row[target] += x * row[first] + y * row[first + 1] + z * row[first + 2]
    for j in range(len(row)):
        p[j][target] = row[j]


def predict_measurement(kalman: Kalman) -> float:
    """Fill `link` for the measurement in `row`, clear `row`, and return the predicted variance."""
    row, link = kalman.row, kalman.link
    size = len(row)
    for j in range(size):
        link[j] = 0.0
    for i in range(size):
        weight = row[i]
        if weight != 0.0:
            source = kalman.covariance[i]
            for j in range(size):
                link[j] += weight * source[j]
    variance = 0.0
    for i in range(size):
        variance += row[i] * link[i]
        row[i] = 0.0
    return max(variance, 0.0)


def absorb(kalman: Kalman, innovation: float, variance: float) -> None:
    """Take in the measurement last predicted; `variance` is the innovation's, noise included."""
    link = kalman.link
    inverse = 1.0 / variance
    for i in range(len(link)):
        own = link[i]
        kalman.mean[i] += own * inverse * innovation
        row = kalman.covariance[i]
        for j in range(len(link)):
            row[j] -= own * link[j] * inverse  # in this order it stays exactly symmetric
