"""What every writer takes."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from quat_attitude.estimation import AttitudeFilter, Estimate
from quat_attitude.geometry import arrays
from quat_attitude.geometry.algebra import rotate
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
    )


def reference_readings(reference: Floats) -> tuple[Floats, Floats]:
    """A recording's own orientation as it stands, and with its world's z axis turned over.

    No recording says whether its world has z up or down.
    """
    return reference, arrays.multiply(_SWAP_ENU_NED, reference)
