"""What every writer takes."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from quat_attitude.estimation import AttitudeFilter
from quat_attitude.estimation.batch import Estimate
from quat_attitude.geometry import arrays
from quat_attitude.geometry.algebra import ZERO, rotate
from quat_attitude.geometry.euler import from_rpy
from quat_attitude.recordings.recording import Chunk, Floats, Integers

_SWAP_ENU_NED = (0.0, 0.5**0.5, 0.5**0.5, 0.0)


class Attitudes(NamedTuple):
    """The accepted samples of a chunk, with the estimate for each. Absent readings are NaN."""

    stamp_ns: Integers
    gyr: Floats
    acc: Floats
    wxyz: Floats
    bias: Floats
    variance: Floats
    reference: Floats  # the recording's own orientation
    position: Floats  # of the base, as are the rest
    position_variance: Floats
    velocity: Floats
    velocity_variance: Floats
    rate: Floats
    rate_variance: Floats


class Writer(Protocol):
    """Takes an estimate piece by piece."""

    def add(self, attitudes: Attitudes) -> None:
        """Take the next samples."""


def accepted(
    chunk: Chunk, estimate: Estimate, estimator: AttitudeFilter, remove_gravity: bool
) -> Attitudes:
    """Join a chunk and its estimate, with the acceleration as the node would publish it."""
    keep = estimate.accepted
    count = int(keep.sum())
    acc = np.full((count, 3), np.nan) if chunk.acc is None else chunk.acc[keep]
    own = np.full((count, 4), np.nan) if chunk.reference is None else chunk.reference[keep]
    acc[~acc.any(axis=1)] = np.nan  # a driver's other way of saying that it has none
    with np.errstate(over='ignore'):
        acc *= estimator.acc_scale
    if remove_gravity:
        _, _, up = rotate(estimator.wxyz, estimator.gravity)  # its sign is the world frame's
        acc -= arrays.rotate(arrays.conjugate(estimate.wxyz[keep]), (0.0, 0.0, up))
    return Attitudes(
        chunk.stamp_ns[keep],
        chunk.gyr[keep],
        acc,
        estimate.wxyz[keep],
        estimate.bias[keep],
        estimate.variance[keep],
        own,
        *_odometry(chunk, estimate, estimator),
    )


def _odometry(chunk: Chunk, estimate: Estimate, estimator: AttitudeFilter) -> tuple[Floats, ...]:
    """The rate's variance is that at the chunk's end."""
    settings, keep = estimator.settings, estimate.accepted
    count = int(keep.sum())
    rate_variance = np.broadcast_to(estimator.rate_variance, count)
    if not settings.dead_reckoning:
        position, zeros = (np.broadcast_to(row, (count, 3)) for row in (estimator.position, ZERO))
        return position, zeros, zeros, zeros[:, 0], zeros, rate_variance
    gyr = (chunk.gyr[keep] - settings.gyro_offset) @ np.reshape(settings.gyro_matrix, (3, 3)).T
    return (
        estimate.position[keep],
        estimate.position_variance[keep],
        estimate.velocity[keep],
        estimate.velocity_variance[keep],
        arrays.rotate(from_rpy(*settings.mount_rpy), gyr - estimate.bias[keep]),
        rate_variance,
    )


def reference_readings(reference: Floats) -> tuple[Floats, Floats]:
    """A recording's own orientation as it stands, and with its world's z axis turned over.

    No recording says whether its world has z up or down.
    """
    return reference, arrays.multiply(_SWAP_ENU_NED, reference)
