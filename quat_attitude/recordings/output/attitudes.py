"""What every writer takes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from quat_attitude.estimation import AttitudeFilter, Outcome
from quat_attitude.estimation.batch import Estimate
from quat_attitude.geometry import arrays
from quat_attitude.geometry.algebra import ZERO, rotate
from quat_attitude.geometry.euler import from_rpy
from quat_attitude.recordings.output.scene import Scene
from quat_attitude.recordings.recording import Chunk, Flags, Floats, Integers

_SWAP_ENU_NED = (0.0, 0.5**0.5, 0.5**0.5, 0.0)

# The base in `map`
MAPPED = np.dtype(
    [
        ('position', float, 3),
        ('wxyz', float, 4),
        ('variance', float, 4),  # of the position, and of yaw
        ('place', float, 3),  # latitude, longitude and height; NaN until they are known
        ('fix', float, 3),  # the last one, in `map`
        ('whole', bool),  # whether both the position and the heading have become known
    ]
)


class Attitudes(NamedTuple):
    """Rows of a chunk with their estimate. Absent readings are NaN, as is a wheels' row's rate."""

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
    fix: Floats = np.empty((0, 7))  # as a chunk has it; this and the next are empty without fixes
    mapped: Any = np.empty(0, MAPPED)


class Writer(Protocol):
    """Takes an estimate piece by piece."""

    def add(self, attitudes: Attitudes) -> None:
        """Take the next samples."""


def accepted(
    chunk: Chunk, estimate: Estimate, estimator: AttitudeFilter, remove_gravity: bool
) -> tuple[Attitudes, Attitudes]:
    """Return the accepted samples, and those with the poses that the wheels alone have given."""
    samples = _joined(chunk, estimate, estimator, remove_gravity, estimate.accepted)
    if chunk.velocity is None or not estimator.settings.dead_reckoning:
        return samples, samples
    alone = (estimate.outcome == Outcome.BAD_RATE) & np.isfinite(chunk.velocity[:, 0])
    if not alone.any():
        return samples, samples
    # Samples that were only held up replace the wheels' rows, and take their way from those.
    t, position = chunk.times() - chunk.times()[0], estimate.position.copy()
    held = estimate.accepted & (t <= np.maximum.accumulate(np.where(alone, t, -np.inf)))
    held &= (np.diff(t[estimate.accepted]) > 0).all()  # else the bag has looped
    ahead = (alone | estimate.accepted) & ~held
    for axis in position.T:
        axis[held] = np.interp(t[held], t[ahead], axis[ahead])
    alone &= t < np.minimum.accumulate(np.where(held, t, np.inf)[::-1])[::-1]
    estimate = replace(estimate, position=position)
    return samples, _joined(chunk, estimate, estimator, remove_gravity, estimate.accepted | alone)


def _joined(
    chunk: Chunk, estimate: Estimate, estimator: AttitudeFilter, remove_gravity: bool, keep: Flags
) -> Attitudes:
    """Join rows of a chunk and its estimate, with the acceleration as the node would send it."""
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
        np.where(estimate.accepted[keep, None], chunk.gyr[keep], np.nan),
        acc,
        estimate.wxyz[keep],
        estimate.bias[keep],
        estimate.variance[keep],
        own,
        *_odometry(chunk, estimate, estimator, keep),
        *([] if chunk.fix is None else [chunk.fix[keep]]),
    )


def _odometry(
    chunk: Chunk, estimate: Estimate, estimator: AttitudeFilter, keep: Flags
) -> tuple[Floats, ...]:
    """The rate's variance is that at the chunk's end."""
    settings, count = estimator.settings, int(keep.sum())
    rate_variance = np.broadcast_to(estimator.rate_variance, count)
    if not settings.dead_reckoning:
        position, zeros = (np.broadcast_to(row, (count, 3)) for row in (estimator.position, ZERO))
        return position, zeros, zeros, zeros[:, 0], zeros, rate_variance
    alone = ~estimate.accepted[keep]
    gyr = np.where(alone[:, None], 0.0, chunk.gyr[keep]) - settings.gyro_offset
    gyr = gyr @ np.reshape(settings.gyro_matrix, (3, 3)).T - estimate.bias[keep]
    rate = arrays.rotate(from_rpy(*settings.mount_rpy), gyr)
    rate[alone] = 0.0
    if chunk.yaw_rate is not None:
        rate[alone, 2] = np.nan_to_num(chunk.yaw_rate[keep][alone])
    return (
        estimate.position[keep],
        estimate.position_variance[keep],
        estimate.velocity[keep],
        estimate.velocity_variance[keep],
        rate,
        rate_variance,
    )


def base_wxyz(attitudes: Attitudes, scene: Scene) -> Floats:
    """The base's orientation in `odom`, as the node would send it."""
    wxyz = arrays.multiply(attitudes.wxyz, scene.frames.xi_base_imu.rotation.conjugate().wxyz)
    return arrays.from_rotvec(arrays.to_rpy(wxyz) * (0.0, 0.0, 1.0)) if scene.pose.planar else wxyz


def reference_readings(reference: Floats) -> tuple[Floats, Floats]:
    """A recording's own orientation as it stands, and with its world's z axis turned over.

    No recording says whether its world has z up or down.
    """
    return reference, arrays.multiply(_SWAP_ENU_NED, reference)
