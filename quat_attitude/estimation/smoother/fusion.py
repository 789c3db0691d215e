"""Fuse the two passes, at knots about a window apart.

Tilt and heading are each weighted by the inverse of their variances. What is left is a correction
to the gyro's own attitude, which can only change slowly, so it is low-passed without lag.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from quat_attitude.estimation.status import MAX_VARIANCE
from quat_attitude.geometry import arrays
from quat_attitude.geometry.checks import Array

TILT_SPREAD = 25.0  # knots, the standard deviation of the low-pass filter's Gaussian
HEADING_SPREAD = 250.0  # knots; a room's field misleads for longer than motion does
MAX_SHIFT = 2.0  # standard deviations by which low-passing may move a knot
SOUND = 1.1  # times the least deviation that later samples leave, up to which a yaw stands
REUSED = 4.0  # times the backward heading's variance, as its bias has taken up the field's errors
COMMON_ERROR = 1.5  # times the variance of independent passes, as they share the sensor's errors


class Pass(NamedTuple):
    """Results at the knots."""

    wxyz: Array
    bias: Array
    variance: Array


def fuse(forward: Pass, backward: Pass, loop: Array, has_heading: NDArray[np.bool_]) -> Pass:
    """Return the rotations that take `loop` to the smoothed attitude, with bias and variance.

    `loop` is the gyro's own attitude. `has_heading` says where the forward pass has had a field.
    """
    ahead, behind = forward.variance.copy(), backward.variance
    if has_heading.any():
        ahead[~has_heading, 2] = 1e3 * MAX_VARIANCE  # its yaw was not yet a heading at all
    share = ahead / (ahead + behind)  # the backward pass's
    variance = np.minimum(COMMON_ERROR * share * behind, MAX_VARIANCE)
    apart = arrays.multiply(backward.wxyz, arrays.conjugate(forward.wxyz))
    yaw = _wrapped(2.0 * np.arctan2(apart[:, 3], apart[:, 0]))
    tilt = arrays.to_rotvec(arrays.multiply(_about_z(-yaw), apart))
    turn = ahead[:, 2] / (ahead[:, 2] + REUSED * behind[:, 2]) * yaw
    if not has_heading.any():
        turn, variance[:, 2] = _drift(np.unwrap(yaw), ahead[:, 2])
    fused = arrays.multiply(arrays.from_rotvec(tilt * share[:, :1]), forward.wxyz)
    correction = arrays.multiply(arrays.multiply(_about_z(turn), fused), arrays.conjugate(loop))
    spreads = (TILT_SPREAD, TILT_SPREAD, HEADING_SPREAD if has_heading.any() else TILT_SPREAD)
    bias = forward.bias - share[:, :1] * (backward.bias + forward.bias)
    return Pass(_low_passed(correction, variance, spreads), bias, variance)


def _drift(apart: Array, variance: Array) -> tuple[Array, Array]:
    """Return the turn to add to the forward yaw if there is no field, and the result's variance.

    Whenever the forward pass learns the bias, it puts its yaw right. So its yaw holds wherever its
    deviation is near the lowest line between an earlier and a later one. In between, yaw takes the
    steps of the backward pass, which is `apart` from it and has known the bias all along.
    """
    places, deviation = np.arange(len(apart)), np.sqrt(variance)
    corners = _lower_hull(deviation)
    lowest = np.interp(places, corners, deviation[corners])
    sound = deviation <= SOUND * lowest
    least = np.minimum.accumulate(variance[::-1])[::-1]
    return apart - np.interp(places, places[sound], apart[sound]), least


def _lower_hull(values: Array) -> list[int]:
    """Return the places of the corners of the highest convex curve that lies under the values."""
    corners: list[int] = []
    y = values.tolist()
    for c in range(len(y)):
        while len(corners) > 1:
            a, b = corners[-2:]
            if (y[b] - y[a]) * (c - a) < (y[c] - y[a]) * (b - a):
                break
            corners.pop()
        corners.append(c)
    return corners


def _wrapped(angles: Array) -> Array:
    return (angles + np.pi) % (2.0 * np.pi) - np.pi


def _about_z(angles: Array) -> Array:
    return arrays.from_rotvec(np.outer(angles, (0.0, 0.0, 1.0)))


def _low_passed(rotations: Array, variance: Array, spreads: tuple[float, ...]) -> Array:
    steps = arrays.to_rotvec(arrays.multiply(rotations[1:], arrays.conjugate(rotations[:-1])))
    path = np.vstack([np.zeros(3), np.cumsum(steps, axis=0)])
    shift = np.column_stack([_blur(*pair) for pair in zip(path.T, spreads, strict=True)]) - path
    limit = MAX_SHIFT * np.sqrt(variance)
    return arrays.multiply(arrays.from_rotvec(shift.clip(-limit, limit)), rotations)


def _blur(values: Array, spread: float) -> Array:
    """Three moving means, which are close to a Gaussian. A straight line stays as it is."""
    reach = min(round(spread), (len(values) - 1) // 3)
    values = np.pad(values, 3 * reach, mode='reflect', reflect_type='odd')
    for _ in range(3):
        sums = np.append(0.0, np.cumsum(values))
        values = (sums[2 * reach + 1 :] - sums[: -2 * reach - 1]) / (2 * reach + 1)
    return values
