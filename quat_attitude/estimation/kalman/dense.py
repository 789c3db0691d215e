"""The Kalman filter's few passes over whole arrays, in numpy.

numba would allocate for these, so compiled code takes those of `compiler.rows` in their place.
"""

import numpy as np

from quat_attitude.geometry.checks import Array


def propagate(covariance: Array, error: Array, jacobian: Array, scratch: Array) -> None:
    """Apply F = I + J, where `jacobian` holds the rows of J that are not zero. Clear it."""
    count = len(jacobian)
    error[:count] += jacobian.dot(error)
    rows = jacobian.dot(covariance, scratch)
    rows += covariance[:count]
    corner = rows[:, :count] + rows.dot(jacobian.T)
    rows[:, :count] = 0.5 * (corner + corner.T)
    covariance[:count] = rows
    covariance[:, :count] = rows.T
    jacobian.fill(0.0)


def project(covariance: Array, error: Array, row: Array, link: Array) -> tuple[float, float]:
    """Set `link` to P h and return h . error and h P h, for the h in `row`. Clear that."""
    row.dot(covariance, link)
    result = float(row.dot(error)), float(row.dot(link))
    row.fill(0.0)
    return result


def update(covariance: Array, error: Array, link: Array, factor: float, step: float) -> None:
    """Scale `link` by `factor`; add `step` times it to the error, and take its square from P."""
    link *= factor
    error += link * step
    covariance -= link[:, None].dot(link[None])


def transfer(state: list[float], error: Array, kept: Array) -> None:
    """Move the error into the state, all but `kept`."""
    state[:] = (error - kept + state).tolist()
    error[:] = kept


def scale_states(covariance: Array, first: int, count: int, factor: float) -> None:
    """Multiply some rows and their columns."""
    rows, columns = covariance[first : first + count], covariance[:, first : first + count]
    rows *= factor
    columns *= factor


def copy(target: Array, source: Array) -> None:
    """Overwrite a matrix."""
    target[:] = source


def blend(
    covariance: Array,
    state: list[float],
    other: Array,
    mean: list[float],
    apart: Array,
    share: float,
) -> None:
    """Make a Gaussian that of a mixture in which another has this share. `apart` is scratch."""
    np.subtract(mean, state, apart)
    state[:] = (apart * share + state).tolist()
    covariance += share * (other - covariance + apart[:, None].dot(apart[None] * (1.0 - share)))
