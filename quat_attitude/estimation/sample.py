"""A sample as the driver gave it."""

import math
from typing import NamedTuple

from quat_attitude.geometry.algebra import Vector

NO_POSE = (math.nan, math.nan, math.nan)


class Sample(NamedTuple):
    """In the driver's units. A reading that it does not have may be anything."""

    whole: float  # s; the stamp is the sum of these two
    fraction: float
    gyr: Vector
    has_acc: bool
    acc: Vector
    has_mag: bool
    mag: Vector
    has_velocity: bool
    velocity: Vector
    yaw_rate: float  # rad/s, by the wheels; NaN if it has none
    wheel_pose: Vector  # their own x, y and yaw, beside a velocity; NaN if it has none
