"""The flat values of sensor_msgs/Imu by name, and that message's conventions."""

from __future__ import annotations

from collections.abc import Sequence

from sensor_msgs.msg import Imu

from quat_attitude.ros.transport.messages import spans

(
    ORIENTATION,
    ORIENTATION_COVARIANCE,
    RATE,
    RATE_COVARIANCE,
    ACCELERATION,
    ACCELERATION_COVARIANCE,
) = spans(Imu).values()

ABSENT = -1.0  # as a covariance's first element: the message does not carry that quantity
ORIENTATION_MARK = ORIENTATION_COVARIANCE.start
RATE_MARK = RATE_COVARIANCE.start
ACCELERATION_MARK = ACCELERATION_COVARIANCE.start


def diagonal(variance: float) -> Sequence[float]:
    """Return the covariance of three independent axes with the same variance."""
    return variance, 0.0, 0.0, 0.0, variance, 0.0, 0.0, 0.0, variance


# A quantity with its covariance, marked absent.
NO_VECTOR = (0.0, 0.0, 0.0, ABSENT, *diagonal(0.0)[1:])
NO_ORIENTATION = (0.0, 0.0, 0.0, 1.0, ABSENT, *diagonal(0.0)[1:])
