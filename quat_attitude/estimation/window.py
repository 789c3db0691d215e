"""Sums over the samples since the last correction, so that its cost does not grow with the rate."""

from dataclasses import dataclass
from typing import NamedTuple

from quat_attitude.geometry.algebra import (
    IDENTITY,
    ZERO,
    Matrix,
    Vector,
    Wxyz,
    add_scaled,
    dot,
    normalize,
    scale,
    to_matrix,
)

PERIOD = 0.078  # s between corrections; just short of eight samples at 100 Hz

_NO_SUM: Wxyz = (0.0, 0.0, 0.0, 0.0)


@dataclass(slots=True)
class Window:
    """Time integrals, but for the field, whose samples count alike."""

    duration: float = 0.0
    rate: Vector = ZERO  # sensor frame, less the bias
    attitude: Wxyz = _NO_SUM
    angle_noise: float = 0.0  # rad^2 that the integration of the rate may be off by
    acc_duration: float = 0.0
    acc: Vector = ZERO  # sensor frame, in the driver's unit
    level_acc: Vector = ZERO  # level frame, in the driver's unit
    fields: int = 0
    level_field: Vector = ZERO  # level frame, in the driver's unit
    field_attitude: Wxyz = _NO_SUM


class Motion(NamedTuple):
    """How the sensor turned during a window."""

    dt: float  # s
    axes: Matrix  # the mean rotation from the sensor to the level frame
    rate: Vector  # the mean, in the sensor frame, less `bias`
    bias: Vector
    angle_noise: float  # rad^2


def clear(window: Window) -> None:
    """Start the next window."""
    clear_acceleration(window)
    window.duration = window.angle_noise = 0.0
    window.rate = window.level_field = ZERO
    window.attitude = window.field_attitude = _NO_SUM
    window.fields = 0


def clear_acceleration(window: Window) -> None:
    """Drop the window's acceleration."""
    window.acc_duration = 0.0
    window.acc = window.level_acc = ZERO


def mean_axes(total: Wxyz, weight: float, rate: Vector) -> Matrix:
    """Return the mean of the rotation matrices whose quaternions add up to `total`.

    A turn shortens the mean of every direction across its axis, by the fourth power of the mean
    quaternion's length.
    """
    w, x, y, z = total
    square = (w * w + x * x + y * y + z * z) / (weight * weight) if weight > 1e-100 else 0.0
    a, b, c = to_matrix(normalize(total) if square > 1e-12 else IDENTITY)
    across = min(square * square, 1.0)
    along = scale(rate, (1.0 - across) / max(dot(rate, rate), 1e-12))
    return (
        add_scaled(scale(a, across), along, dot(a, rate)),
        add_scaled(scale(b, across), along, dot(b, rate)),
        add_scaled(scale(c, across), along, dot(c, rate)),
    )
