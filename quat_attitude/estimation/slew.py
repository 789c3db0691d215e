"""Feed corrections into the output gradually, so that a controller never feels a step.

The output is `offset` times the quaternion loop's attitude. The offset turns towards where it
should be: within a window if that is slow enough, and otherwise at a bounded rate.
"""

import math
from dataclasses import dataclass

from quat_attitude.estimation.window import PERIOD
from quat_attitude.geometry.algebra import (
    IDENTITY,
    ZERO,
    Vector,
    Wxyz,
    conjugate,
    from_rotvec,
    length,
    multiply,
    normalize,
    scale,
    to_rotvec,
)

USUAL_RATE = math.radians(4.5)  # rad/s
MAX_RATE = math.radians(27.0)  # rad/s; with the bias's own change, under 30 deg/s
LARGE_TIME = 0.7  # s in which a correction too large for the usual rate is made


@dataclass(slots=True)
class Slew:
    """The offset, and the turn that it is still owed."""

    offset: Wxyz = IDENTITY  # level frame to world
    rate: Vector = ZERO  # rad/s, world frame
    remaining: float = 0.0  # s


def aim(slew: Slew, target: Wxyz, bounded: bool) -> None:
    """Set out for a new offset."""
    slew.offset = normalize(slew.offset)
    owed = to_rotvec(multiply(target, conjugate(slew.offset)))
    slew.remaining = PERIOD
    if bounded:
        angle = length(owed)
        limit = min(max(angle / LARGE_TIME, USUAL_RATE), MAX_RATE)
        slew.remaining = max(angle / limit, PERIOD)
    slew.rate = scale(owed, 1.0 / slew.remaining)


def jump(slew: Slew, target: Wxyz) -> None:
    """Take a new offset at once."""
    slew.offset, slew.remaining = target, 0.0


def advance(slew: Slew, dt: float) -> None:
    """Turn the offset for one step."""
    step = dt if dt < slew.remaining else slew.remaining
    slew.remaining -= step
    x, y, z = slew.rate
    slew.offset = multiply(from_rotvec((x * step, y * step, z * step)), slew.offset)


def owed(slew: Slew) -> Vector:
    """Return the turn that is still to come, about the world's axes."""
    return scale(slew.rate, slew.remaining)
