"""An error-state Kalman filter with scalar measurements.

A model reads and moves `state`, and fills `jacobian` or `row` with its derivatives there.
Measurements gather in `error` until `commit` moves them over. A state is addressed by its index,
and a vector of three by the index of its first part.
"""

import math
from dataclasses import dataclass

import numpy as np

from quat_attitude.estimation import dense
from quat_attitude.geometry.algebra import Matrix, Vector, apply, dot
from quat_attitude.geometry.checks import Array


@dataclass(slots=True)
class Kalman:
    """An estimate and its covariance, with room for the step at hand."""

    covariance: Array
    jacobian: Array  # the first rows of the transition matrix, less the identity; zero between uses
    scratch: Array
    error: Array  # the mean of the truth less `state`
    row: Array  # a measurement's derivatives; zero between uses
    link: Array  # that measurement's covariance with each state
    state: list[float]  # the point of linearisation


def of_size(size: int, dynamic: int) -> Kalman:
    """Return a filter whose states are zero and certain. The first `dynamic` depend on others."""
    shapes = ((size, size), (dynamic, size), (dynamic, size), (size,), (size,), (size,))
    covariance, jacobian, scratch, error, row, link = (np.zeros(shape) for shape in shapes)
    return Kalman(covariance, jacobian, scratch, error, row, link, [0.0] * size)


def get(kalman: Kalman, first: int) -> Vector:
    """Return a vector of the state."""
    state = kalman.state
    return state[first], state[first + 1], state[first + 2]


def mean(kalman: Kalman, first: int) -> Vector:
    """Return a vector of the state with its error added."""
    x, y, z = part(kalman.error, first)
    state = kalman.state
    return state[first] + x, state[first + 1] + y, state[first + 2] + z


def part(values: Array, first: int) -> Vector:
    """Return three neighbouring values."""
    return float(values[first]), float(values[first + 1]), float(values[first + 2])


def put(values: Array | list[float], first: int, value: Vector) -> None:
    """Overwrite three neighbouring values."""
    values[first], values[first + 1], values[first + 2] = value


def variance(kalman: Kalman, index: int) -> float:
    """Return the variance of one state."""
    return float(kalman.covariance[index, index])


def variances(kalman: Kalman, first: int) -> Vector:
    """Return the variances of a vector's parts."""
    return variance(kalman, first), variance(kalman, first + 1), variance(kalman, first + 2)


def block(kalman: Kalman, first: int) -> Matrix:
    """Return a vector's covariance."""
    p, i, j, k = kalman.covariance, first, first + 1, first + 2
    xy, xz, yz = float(p[i, j]), float(p[i, k]), float(p[j, k])
    return (float(p[i, i]), xy, xz), (xy, float(p[j, j]), yz), (xz, yz, float(p[k, k]))


def variance_along(kalman: Kalman, first: int, direction: Vector) -> float:
    """Return the variance of a vector's scalar product with `direction`."""
    return dot(direction, apply(block(kalman, first), direction))


def forget(kalman: Kalman, first: int, count: int, prior: float) -> None:
    """Make some states zero, independent of all others and of variance `prior`."""
    for i in range(first, first + count):
        dense.scale_state(kalman.covariance, i, 0.0)
        kalman.covariance[i, i] = prior
        kalman.state[i] = kalman.error[i] = 0.0


def copy(target: Kalman, source: Kalman) -> None:
    """Make one filter the same as another."""
    dense.copy(target.covariance, source.covariance)
    for i in range(len(target.state)):
        target.state[i] = source.state[i]
        target.error[i] = source.error[i]


def add_noise(kalman: Kalman, first: int, count: int, noise: float) -> None:
    """Add independent process noise of this variance to some states."""
    for i in range(first, first + count):
        kalman.covariance[i, i] += noise


def add_noise_along(kalman: Kalman, first: int, direction: Vector, noise: float) -> None:
    """Add `direction` times a noise of this variance to a vector."""
    for i in range(3):
        for j in range(3):
            kalman.covariance[first + i, first + j] += direction[i] * direction[j] * noise


def decay(kalman: Kalman, first: int, count: int, factor: float, steady: float) -> None:
    """Step some Gauss-Markov states, whose variance tends to `steady`."""
    for i in range(first, first + count):
        dense.scale_state(kalman.covariance, i, factor)
        kalman.covariance[i, i] += steady * (1.0 - factor * factor)
        kalman.state[i] *= factor
        kalman.error[i] *= factor


def propagate(kalman: Kalman) -> None:
    """Move the error and its covariance by `jacobian`, and clear that."""
    dense.propagate(kalman.covariance, kalman.error, kalman.jacobian, kalman.scratch)


def expect(kalman: Kalman) -> tuple[float, float]:
    """Return the mean and the variance of `row` times the error. Fill `link`, and clear `row`."""
    expected, spread = dense.project(kalman.covariance, kalman.error, kalman.row, kalman.link)
    return expected, max(spread, 0.0)


def absorb(kalman: Kalman, innovation: float, spread: float) -> None:
    """Take in the measurement last expected; `spread` is the innovation's whole variance."""
    factor = 1.0 / math.sqrt(spread)
    dense.update(kalman.covariance, kalman.error, kalman.link, factor, factor * innovation)


def observe(kalman: Kalman, residual: float, noise: float) -> None:
    """Take in a measurement that is `residual` more than `state` predicts, with this variance."""
    expected, spread = expect(kalman)
    absorb(kalman, residual - expected, spread + noise)


def commit(kalman: Kalman) -> None:
    """Move the error into the state, but for its covariance with the sum in `row`."""
    expect(kalman)
    dense.transfer(kalman.state, kalman.error, kalman.link)
