"""The base's pose in `map` as messages hold it."""

from __future__ import annotations

from collections.abc import Sequence

from quat_attitude.geometry import algebra
from quat_attitude.geometry.algebra import Vector, Wxyz
from quat_attitude.robot.odometry import diagonal
from quat_attitude.robot.pose import FlatPose

_POSE, _COVARIANCE = 7, 36  # flat values of an Odometry


def map_odom(position: Vector, wxyz: Wxyz, odometry: Sequence[float]) -> FlatPose:
    """Return xi_map_base @ xi_odom_base^-1, given the first and the flat values of the second."""
    a, b, c, x, y, z, w = odometry[:_POSE]
    w, x, y, z = algebra.multiply(wxyz, algebra.normalize((w, -x, -y, -z)))
    return *algebra.subtract(position, algebra.rotate((w, x, y, z), (a, b, c))), x, y, z, w


def global_odometry(
    position: Vector,
    wxyz: Wxyz,
    position_variance: Vector,
    yaw_variance: float,
    odometry: Sequence[float],
) -> tuple[float, ...]:
    """Return an Odometry's flat values with this pose. Its tilt's variance and its twist stay."""
    (w, x, y, z), (roll, pitch) = wxyz, odometry[_POSE : _POSE + _COVARIANCE][21:29:7]
    covariance = diagonal(*position_variance, roll, pitch, yaw_variance)
    return *position, x, y, z, w, *covariance, *odometry[_POSE + _COVARIANCE :]
