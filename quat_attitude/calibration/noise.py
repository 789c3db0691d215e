"""How far a window's gravity and field may stray from constant, learned from the window itself.

The covariance over a window's blocks is a sum of kernels, each with a size of its own: sensor
noise, drift of the integrated gyro, and the hand's own movement or the room's uneven field. The
sizes are those of restricted maximum likelihood. So a pause weighs much, and a window with a
knock or a magnet in it next to nothing.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from quat_attitude.geometry.checks import Array

HAND_TIME = 0.7  # s in which a hand goes there and back
WALK_TIME = 2.0  # s for which a velocity, a push or a disturbance of the field lasts
GYRO_NOISE = 1e-4  # rad/s/sqrt(Hz); this and the next two are the least drift that is assumed
BIAS_WANDER = 1e-4  # rad/s
TURN_ERROR = 3e-4  # rad of drift in a second at 1 rad/s
LEAST_NOISE = 2e-4  # of a block's mean, as a share of gravity or of the field
ABSENT = 1e4  # variance of a block without a reading, likewise
_ITERATIONS = 12
_BATCH = 64  # windows whose kernels are in memory together


class Weights(NamedTuple):
    """Generalised least squares for a constant in each window."""

    whiten: Array  # (windows, blocks, blocks): takes out the constant, and leaves unit variance
    average: Array  # (windows, 1, blocks): gives the constant
    deviation: Array  # (windows,): of the constant


def for_gravity(values: Array, times: Array, moving: Array, turning: Array) -> Weights:
    """Weigh block means of the specific force, as shares of gravity.

    `moving` runs from 0 at rest to 1, and `turning` is the squared rate.
    """
    edges = np.r_[0.0, times + times[0]]
    apart = abs(edges[:, None] - edges)
    bounded_position = (1 - (apart / HAND_TIME) ** 2) * np.exp(-((apart / HAND_TIME) ** 2) / 2)
    lasting = np.exp(-apart / WALK_TIME)

    def weigh(rows: slice) -> Weights:
        padded = np.pad(moving[rows], ((0, 0), (1, 1)), mode='edge')
        gate = _outer(np.maximum(padded[:, 1:], padded[:, :-1]))
        velocities = (bounded_position, lasting, np.eye(len(edges)))
        kernels = [np.diff(np.diff(gate * velocity, axis=1), axis=2) for velocity in velocities]
        kernels.append(_outer(moving[rows]) * lasting[1:, 1:])  # a vehicle's push
        return _fit(
            values[rows], kernels, _drift(times, turning[rows]), np.zeros_like(moving[rows])
        )

    return _joined([weigh(rows) for rows in _batches(len(values))])


def for_field(values: Array, times: Array, moving: Array, turning: Array, absent: Array) -> Weights:
    """Weigh block means of the field, as shares of its strength."""
    lasting = np.exp(-abs(times[:, None] - times) / WALK_TIME)

    def weigh(rows: slice) -> Weights:
        travel = np.cumsum(moving[rows], axis=1) * 2 * times[0]
        by_place = np.exp(-abs(travel[:, :, None] - travel[:, None, :]) / WALK_TIME)
        kernels = [by_place, np.broadcast_to(lasting, by_place.shape)]
        return _fit(values[rows], kernels, _drift(times, turning[rows]), ABSENT * absent[rows])

    return _joined([weigh(rows) for rows in _batches(len(values))])


def _drift(times: Array, turning: Array) -> Array:
    """Return the least covariance of the integrated attitude's error."""
    walked = GYRO_NOISE**2 * times + TURN_ERROR**2 * np.cumsum(turning, axis=1) * 2 * times[0]
    walk = np.minimum(walked[:, :, None], walked[:, None, :])
    return np.asarray(walk + BIAS_WANDER**2 * np.outer(times, times))


def _fit(values: Array, others: list[Array], drift: Array, fixed: Array) -> Weights:
    """Size the kernels by a fixed-point iteration on the likelihood's gradient."""
    unit = np.eye(values.shape[1])
    kernels = np.stack(
        [np.broadcast_to(LEAST_NOISE**2 * unit, drift.shape), drift, *others], axis=1
    )
    least = np.r_[1.0, 1.0, np.full(len(others), 1e-12)]
    spread = values.var(axis=1).mean(axis=1, keepdims=True)
    sizes = np.maximum(spread / (np.einsum('wcii->wc', kernels) / len(unit) + 1e-12) / 10, least)

    def covariance(sizes: Array) -> Array:
        total = np.einsum('wc,wcij->wij', sizes, kernels)
        rounding = 1e-10 * np.einsum('wii->w', total)[:, None]  # keeps it positive definite
        return np.asarray(total + (fixed + rounding)[:, :, None] * unit)

    for _ in range(_ITERATIONS):
        inverse = np.linalg.inv(covariance(sizes))
        total = inverse.sum(axis=2)
        projected = inverse - _outer(total) / total.sum(axis=1)[:, None, None]
        scores = projected @ values
        found = np.einsum('wij,wcij->wc', scores @ scores.swapaxes(1, 2), kernels)
        expected = 3 * np.einsum('wij,wcij->wc', projected, kernels)
        sizes = np.maximum(sizes * np.clip(found / np.maximum(expected, 1e-30), 0.01, 100), least)
    root = np.linalg.inv(np.linalg.cholesky(covariance(sizes)))
    ones = root.sum(axis=2, keepdims=True)
    information = np.sum(ones**2, axis=1, keepdims=True)
    average = ones.swapaxes(1, 2) @ root / information
    return Weights(root - ones @ average, average, information.ravel() ** -0.5)


def _outer(rows: Array) -> Array:
    return np.asarray(rows[:, :, None] * rows[:, None, :])


def _batches(count: int) -> list[slice]:
    return [slice(start, start + _BATCH) for start in range(0, count, _BATCH)]


def _joined(parts: list[Weights]) -> Weights:
    return Weights(*map(np.concatenate, zip(*parts, strict=True)))
