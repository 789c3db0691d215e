"""Feed corrections into the output gradually, so that a controller never feels a step.

The output is `offset` times the quaternion loop's attitude. The offset is a heading times what is
still owed of the tilt corrections. Each turns towards where it should be: within a window if that
is slow enough, and otherwise at a bounded rate. Tilt goes first, so no field can hold it up.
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
    same_side,
    scale,
    to_rotvec,
)

USUAL_RATE = math.radians(5.0)  # rad/s
MAX_RATE = math.radians(27.0)  # rad/s; with the bias's own change, under 30 deg/s
LARGE_TIME = 0.7  # s in which a correction too large for the usual rate is made
TILT_SHARE = 0.9  # of either rate, which leaves 0.44 of it for the heading


@dataclass(slots=True)
class Slew:
    """The offset, and the turns that it is still owed."""

    offset: Wxyz = IDENTITY  # level frame to world
    remaining: float = 0.0  # s until both have arrived
    tilt: Wxyz = IDENTITY  # `offset` without the heading
    tilt_rate: Vector = ZERO  # rad/s
    tilt_time: float = 0.0  # s
    heading: float = 0.0  # rad about the world's z
    heading_rate: float = 0.0
    heading_time: float = 0.0
    drift: float = 0.0  # rad/s of heading that undo a bias which only the field has shown


def aim(slew: Slew, tilt: Wxyz, heading: float, drift: float, bounded: bool) -> None:
    """Set out for a new offset."""
    slew.tilt = normalize(slew.tilt)
    owed = to_rotvec(multiply(tilt, conjugate(slew.tilt)))
    slew.tilt_time = _time(length(owed), TILT_SHARE) if bounded else PERIOD
    slew.tilt_rate = scale(owed, 1.0 / slew.tilt_time)
    turn = heading - slew.heading
    turn = math.atan2(math.sin(turn), math.cos(turn))
    used = length(slew.tilt_rate) / _limit(length(owed))
    slew.heading_time = _time(abs(turn), math.sqrt(1.0 - used * used)) if bounded else PERIOD
    slew.heading_rate = turn / slew.heading_time
    slew.drift = drift
    slew.remaining = max(slew.tilt_time, slew.heading_time) if drift == 0.0 else math.inf


def _limit(angle: float) -> float:
    return min(max(angle / LARGE_TIME, USUAL_RATE), MAX_RATE)


def _time(angle: float, share: float) -> float:
    return max(angle / (share * _limit(angle)), PERIOD)


def jump_tilt(slew: Slew, tilt: Wxyz) -> None:
    """Make all tilt corrections at once, keeping the output's sign."""
    slew.tilt, slew.tilt_time = same_side(tilt, slew.tilt), 0.0
    advance(slew, 0.0)


def jump_heading(slew: Slew, heading: float) -> None:
    """Take a new heading at once, by the shorter way."""
    turn = heading - slew.heading
    slew.heading = heading - math.tau * math.floor(turn / math.tau + 0.5)
    slew.heading_time = slew.drift = 0.0
    advance(slew, 0.0)


def advance(slew: Slew, dt: float) -> None:
    """Turn the offset for one step."""
    slew.remaining -= dt
    step = dt if dt < slew.tilt_time else slew.tilt_time
    slew.tilt_time -= step
    x, y, z = slew.tilt_rate
    w, x, y, z = slew.tilt = multiply(from_rotvec((x * step, y * step, z * step)), slew.tilt)
    step = dt if dt < slew.heading_time else slew.heading_time
    slew.heading_time -= step
    slew.heading += slew.heading_rate * step + slew.drift * dt
    cos, sin = math.cos(0.5 * slew.heading), math.sin(0.5 * slew.heading)
    slew.offset = (cos * w - sin * z, cos * x - sin * y, cos * y + sin * x, cos * z + sin * w)


def owed(slew: Slew) -> tuple[float, float]:
    """Return the angles of tilt and heading that are still to come."""
    return length(slew.tilt_rate) * slew.tilt_time, slew.heading_rate * slew.heading_time
