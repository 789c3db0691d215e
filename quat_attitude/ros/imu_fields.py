"""The flat values of sensor_msgs/Imu by name, and that message's conventions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sensor_msgs.msg import Imu

from quat_attitude.geometry.algebra import Vector
from quat_attitude.ros.messages import spans

(
    ORIENTATION,
    ORIENTATION_COVARIANCE,
    RATE,
    RATE_COVARIANCE,
    ACCELERATION,
    ACCELERATION_COVARIANCE,
) = spans(Imu).values()

ABSENT = -1.0  # as a covariance's first element: the message does not carry that quantity


def diagonal(variance: float) -> Sequence[float]:
    """Return the covariance of three independent axes with the same variance."""
    return variance, 0.0, 0.0, 0.0, variance, 0.0, 0.0, 0.0, variance


# A quantity with its covariance, marked absent.
NO_VECTOR = (0.0, 0.0, 0.0, ABSENT, *diagonal(0.0)[1:])
NO_ORIENTATION = (0.0, 0.0, 0.0, 1.0, ABSENT, *diagonal(0.0)[1:])


def readings(values: Any) -> tuple[Vector | None, Vector | None]:
    """Return the rate and the acceleration, each None where it is marked absent."""
    return (
        None if values[RATE.stop] == ABSENT else values[RATE],
        None if values[ACCELERATION.stop] == ABSENT else values[ACCELERATION],
    )
