"""The base's velocity, from the twist of any frame on the robot."""

from __future__ import annotations

import math

from quat_attitude.geometry import Transform
from quat_attitude.geometry.algebra import ZERO, Vector, add, cross, rotate

_FORWARD = 0.99  # cosine: a frame whose x is within 8 degrees of the base's measures forward speed
_SQUARE = 2e-3  # rad: what a right angle written as 1.57 leaves in the other axes


def base_velocity(linear: Vector, angular: Vector, xi_base_frame: Transform) -> Vector:
    """Return the velocity of the base in its own axes, from the twist of a frame fixed to it.

    Zeros in y and z say that only forward speed is measured, and stay zeros.
    """
    q_base_frame, arm = xi_base_frame.rotation.wxyz, xi_base_frame.translation
    velocity = rotate(q_base_frame, linear)
    if arm != ZERO:
        velocity = add(velocity, cross(arm, rotate(q_base_frame, angular)))
    if linear[1] == linear[2] == 0.0 and abs(rotate(q_base_frame, (1.0, 0.0, 0.0))[0]) > _FORWARD:
        return velocity[0], 0.0, 0.0
    if math.hypot(velocity[1], velocity[2]) < _SQUARE * abs(velocity[0]):
        return velocity[0], 0.0, 0.0
    return velocity
