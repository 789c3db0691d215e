"""A small Kalman filter, moved by sparse steps and scalar measurements so that it stays cheap.

A state is addressed by its index, and a vector of three by the index of its first part.
"""

import math
from dataclasses import dataclass

from quat_attitude.geometry.algebra import Matrix, Vector, apply, dot


@dataclass(slots=True)
class Kalman:
    """A mean and its covariance, with room for the measurement at hand."""

    mean: list[float]
    covariance: list[list[float]]
    row: list[float]  # weights of a sum of states, such as a measurement; zero between uses
    link: list[float]  # that sum's covariance with each state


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


def block(kalman: Kalman, first: int) -> Matrix:
    """Return a vector's covariance."""
    p = kalman.covariance
    return vector(p[first], first), vector(p[first + 1], first), vector(p[first + 2], first)


def variance_along(kalman: Kalman, first: int, direction: Vector) -> float:
    """Return the variance of a vector's scalar product with `direction`."""
    return dot(direction, apply(block(kalman, first), direction))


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


def turn(kalman: Kalman, first: int, angle: float) -> None:
    """Turn a vector about its z axis."""
    cos, sin = math.cos(angle), math.sin(angle)
    p, mean, second = kalman.covariance, kalman.mean, first + 1
    x, y = mean[first], mean[second]
    mean[first], mean[second] = cos * x - sin * y, sin * x + cos * y
    row_x, row_y = p[first], p[second]
    for j in range(len(mean)):
        x, y = row_x[j], row_y[j]
        row_x[j], row_y[j] = cos * x - sin * y, sin * x + cos * y
    for j in range(len(mean)):
        x, y = p[j][first], p[j][second]
        p[j][first], p[j][second] = cos * x - sin * y, sin * x + cos * y
    row_x[second] = row_y[first]


def expect(kalman: Kalman) -> tuple[float, float]:
    """Return the mean and the variance of the sum in `row`. Fill `link`, and clear `row`."""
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
    mean = variance = 0.0
    for i in range(size):
        weight = row[i]
        if weight != 0.0:
            mean += weight * kalman.mean[i]
            variance += weight * link[i]
            row[i] = 0.0
    return mean, max(variance, 0.0)


def couple(kalman: Kalman, first: int, count: int, shares: Vector) -> float:
    """Add shares of the error of the sum in `row` to up to three states. Return the sum's mean."""
    mean, variance = expect(kalman)
    p, link = kalman.covariance, kalman.link
    for i in range(count):
        link[first + i] += 0.5 * variance * shares[i]
    for i in range(count):
        share, target = shares[i], first + i
        row = p[target]
        for j in range(len(link)):
            p[j][target] = row[j] = row[j] + share * link[j]
        row[target] += share * link[target]
    return mean


def absorb(kalman: Kalman, innovation: float, variance: float) -> None:
    """Take in the measurement last expected; `variance` is the innovation's, noise included."""
    link, mean = kalman.link, kalman.mean
    size = len(link)
    factor = 1.0 / math.sqrt(variance)
    for i in range(size):
        link[i] *= factor
        mean[i] += link[i] * factor * innovation
    for i in range(size):
        own, row = link[i], kalman.covariance[i]
        for j in range(size):
            row[j] -= own * link[j]


def observe(kalman: Kalman, value: float, noise: float) -> None:
    """Take in a measurement of the sum in `row`, whose noise has this variance."""
    mean, variance = expect(kalman)
    absorb(kalman, value - mean, variance + noise)
