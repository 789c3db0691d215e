"""sensor_msgs/NavSatFix, which is too rare to need the flat codec."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from sensor_msgs.msg import NavSatFix

from quat_attitude.robot.fixes import DIAGONAL_KNOWN, FIX, NO_FIX


def fix_message(
    stamp_ns: int, frame_id: str, fix: Sequence[float], variance: Sequence[float]
) -> Any:
    """Return a message, whose status is NO_FIX if the latitude is NaN."""
    message = NavSatFix(position_covariance_type=DIAGONAL_KNOWN)
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(stamp_ns, 10**9)
    message.header.frame_id, message.position_covariance[::4] = frame_id, variance
    message.latitude, message.longitude, message.altitude = map(float, fix)
    message.status.status = NO_FIX if math.isnan(fix[0]) else FIX
    return message
