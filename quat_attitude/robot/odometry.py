"""The base's odometry as a message holds it, and when one is due."""

from __future__ import annotations

from collections.abc import Sequence

from quat_attitude.estimation.position.planar import FLAT
from quat_attitude.geometry.algebra import rotate
from quat_attitude.robot.pose import BasePose
from quat_attitude.robot.timeline.clock import NEVER

_BETWEEN = (0.0,) * 6  # the zeros from one variance to the next


def odometry_values(
    pose: BasePose,
    position_variance: Sequence[float],
    attitude_variance: Sequence[float],
    velocity: Sequence[float],
    velocity_variance: float,
    rate: Sequence[float],
    rate_variance: float,
) -> tuple[float, ...]:
    """Return the pose, its covariance, the twist and that one's. `rate` is in the base's axes."""
    (roll, pitch, yaw), (wx, wy, wz) = attitude_variance, rate
    v, w = velocity_variance, rate_variance
    twist_variance = v, v, v, w, w, w
    if pose.planar:
        wx, wy, wz = 0.0, 0.0, rotate(pose.wxyz, (wx, wy, wz))[2]
        roll, pitch, twist_variance = FLAT, FLAT, (v, v, FLAT, FLAT, FLAT, w)
    covariance = diagonal(*position_variance, roll, pitch, yaw)
    return *pose.shown, *covariance, *velocity, wx, wy, wz, *diagonal(*twist_variance)


def diagonal(*variances: float) -> tuple[float, ...]:
    """Return the flat covariance of six independent values."""
    a, b, c, d, e, f = variances
    return a, *_BETWEEN, b, *_BETWEEN, c, *_BETWEEN, d, *_BETWEEN, e, *_BETWEEN, f


class Pace:
    """Lets stamps through at no more than a rate, or at a rate of zero each new one."""

    def __init__(self, rate: float) -> None:
        self._period_ns = round(min(1e9 / rate, 1e18)) if rate else 0
        self.due = self.last = NEVER  # the stamps of the next message, and of the last

    def admits(self, stamp_ns: int) -> bool:
        """Return whether a message is due. One is, if time has gone back."""
        if self.last <= stamp_ns < self.due:
            return False
        on_time = self.due <= stamp_ns < self.due + self._period_ns
        self.due = max((self.due if on_time else stamp_ns) + self._period_ns, stamp_ns + 1)
        self.last = stamp_ns
        return True
