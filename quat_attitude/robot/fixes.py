"""What a NavSatFix says, from rclpy or from a bag."""

from __future__ import annotations

import math
from typing import Any

from quat_attitude.geometry.algebra import Vector
from quat_attitude.geometry.geodesy import is_place

NO_FIX, FIX = -1, 0  # of its status. Jazzy's default of -2 means that the driver has set none.
DIAGONAL_KNOWN = 2  # of its covariance's type


def read_fix(message: Any) -> tuple[Vector, Vector] | None:
    """Return the fix and its deviations east, north and up, or None if the receiver has none."""
    if message.status.status == NO_FIX or not is_place(message.latitude, message.longitude):
        return None
    east, north, up = (math.sqrt(max(one, 0.0)) for one in message.position_covariance[::4])
    return (message.latitude, message.longitude, message.altitude), (east, north, up)
