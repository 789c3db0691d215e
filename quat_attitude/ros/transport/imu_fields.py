"""The flat values of sensor_msgs/Imu by name, and that message's conventions."""

from __future__ import annotations

from collections.abc import Sequence

from sensor_msgs.msg import Imu

from quat_attitude.geometry.algebra import Wxyz, rotate
from quat_attitude.robot.absence import ABSENT as ABSENT
from quat_attitude.ros.transport.messages import spans

(
    ORIENTATION,
    ORIENTATION_COVARIANCE,
    RATE,
    RATE_COVARIANCE,
    ACCELERATION,
    ACCELERATION_COVARIANCE,
) = spans(Imu).values()

ORIENTATION_MARK = ORIENTATION_COVARIANCE.start
RATE_MARK = RATE_COVARIANCE.start
ACCELERATION_MARK = ACCELERATION_COVARIANCE.start


def diagonal(variance: float) -> Sequence[float]:
    """Return the covariance of three independent axes with the same variance."""
    return variance, 0.0, 0.0, 0.0, variance, 0.0, 0.0, 0.0, variance


def turned_covariance(q: Wxyz, covariance: Sequence[float]) -> tuple[float, ...]:
    """Return R C R^T by rows: the covariance of a vector once that is turned by q."""
    a, b, c, d, e, f, g, h, i = covariance
    (a, b, c), (d, e, f), (g, h, i) = (rotate(q, row) for row in ((a, b, c), (d, e, f), (g, h, i)))
    (a, d, g), (_, e, h), (_, _, i) = (rotate(q, row) for row in ((a, d, g), (b, e, h), (c, f, i)))
    return a, d, g, d, e, h, g, h, i


# A quantity with its covariance, marked absent.
NO_VECTOR: tuple[float, ...] = (0.0, 0.0, 0.0, ABSENT, *diagonal(0.0)[1:])
NO_ORIENTATION = (0.0, 0.0, 0.0, 1.0, ABSENT, *diagonal(0.0)[1:])
