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

PERIOD = 0.118  # s between corrections; just short of twelve samples at 100 Hz
NO_TIME = 1e-100  # s; too short to divide by

_NO_SUM: Wxyz = (0.0, 0.0, 0.0, 0.0)


@dataclass(slots=True)
class Window:
    """Time integrals, but for the field, whose samples count alike."""

    duration: float = 0.0
    start: Wxyz = IDENTITY  # the attitude then
    rate: Vector = ZERO  # sensor frame, less the bias
    attitude: Wxyz = _NO_SUM
    angle_noise: float = 0.0  # rad^2 that the integration of the rate may be off by
    velocity_noise: float = 0.0  # m^2/s^2, likewise for the acceleration
    acc_duration: float = 0.0
    acc: Vector = ZERO  # sensor frame, in the driver's unit
    level_acc: Vector = ZERO  # level frame, in the driver's unit
    fields: int = 0
    level_field: Vector = ZERO  # level frame, in the driver's unit
    field_attitude: Wxyz = _NO_SUM
    velocities: int = 0
    velocity: Vector = ZERO  # base frame; NaN along an axis that is not measured
    velocity_time: float = 0.0  # s from the start


class Motion(NamedTuple):
    """What the quaternion loop saw in a window. Vectors are in the sensor's axes."""

    dt: float  # s
    turn: Wxyz  # from the sensor at the end to the sensor at the start
    axes: Matrix  # the mean rotation from the sensor to the sensor at the end
    level_axes: Matrix  # the same to the level frame
    rate: Vector  # the mean, less `bias`
    end_rate: Vector  # the last sample's
    bias: Vector
    has_force: bool
    force: Vector  # m/s^2, the mean of the acceleration turned into the axes at the end
    acc: Vector  # m/s^2, its plain mean
    delay: float  # s of the accelerometer's, which `force` allows for
    angle_noise: float  # rad^2
    velocity_noise: float  # m^2/s^2
    has_velocity: bool
    velocity: Vector  # m/s, the mean reading in the base's axes
    velocity_age: float  # s from then to the end


def clear(window: Window, attitude: Wxyz) -> None:
    """Start the next window."""
    clear_acceleration(window)
    window.start = attitude
    window.duration = window.angle_noise = window.velocity_noise = 0.0
    window.rate = window.level_field = ZERO
    window.attitude = window.field_attitude = _NO_SUM
    window.fields = window.velocities = 0
    window.velocity, window.velocity_time = ZERO, 0.0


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
    square = (w * w + x * x + y * y + z * z) / (weight * weight) if weight > NO_TIME else 0.0
    a, b, c = to_matrix(normalize(total) if square > 1e-12 else IDENTITY)
    across = min(square * square, 1.0)
    along = scale(rate, (1.0 - across) / max(dot(rate, rate), 1e-12))
    return (
        add_scaled(scale(a, across), along, dot(a, rate)),
        add_scaled(scale(b, across), along, dot(b, rate)),
        add_scaled(scale(c, across), along, dot(c, rate)),
    )
