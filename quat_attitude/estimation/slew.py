"""Feed corrections into the output gradually, so that a controller never feels a step."""

import math
from dataclasses import dataclass

from quat_attitude.estimation.window import PERIOD
from quat_attitude.geometry.algebra import (
    IDENTITY,
    Wxyz,
    conjugate,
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

_STILL: Wxyz = (0.0, 0.0, 0.0, 0.0)


@dataclass(slots=True)
class Slew:
    """The offset, and the turns that it is still owed.

    The output is `offset` times the quaternion loop's attitude. The offset is a heading times what
    is still owed of the tilt corrections. Each turns towards where it should be: within a window if
    that is slow enough, and otherwise at a bounded rate. Tilt goes first, so no field can hold it
    up.
    """

    offset: Wxyz = IDENTITY  # level frame to world
    remaining: float = 0.0  # s until both have arrived
    tilt: Wxyz = IDENTITY  # `offset` without the heading
    tilt_rate: float = 0.0  # rad/s
    tilt_slope: Wxyz = _STILL  # the same as the derivative of `tilt`, good for a window
    tilt_time: float = 0.0  # s
    heading: float = 0.0  # rad about the world's z
    heading_rate: float = 0.0
    heading_time: float = 0.0
    drift: float = 0.0  # rad/s of heading that undo a bias which the loop lacks

    def begin(self, tilt: Wxyz, heading: float) -> None:
        """Take the first offset."""
        self.tilt, self.heading = tilt, heading
        self.advance(0.0)

    def aim(self, tilt: Wxyz, heading: float, drift: float, bounded: bool) -> None:
        """Set out for a new offset."""
        self.tilt = normalize(self.tilt)
        owed = to_rotvec(multiply(tilt, conjugate(self.tilt)))
        self.tilt_time = _time(length(owed), TILT_SHARE) if bounded else PERIOD
        self.tilt_rate = length(owed) / self.tilt_time
        x, y, z = scale(owed, 0.5 / self.tilt_time)
        self.tilt_slope = multiply((0.0, x, y, z), self.tilt)
        turn = heading - self.heading
        turn = math.atan2(math.sin(turn), math.cos(turn))
        used = self.tilt_rate / _limit(length(owed))
        self.heading_time = _time(abs(turn), math.sqrt(1.0 - used * used)) if bounded else PERIOD
        self.heading_rate = turn / self.heading_time
        self.drift = drift
        self.remaining = max(self.tilt_time, self.heading_time) if drift == 0.0 else math.inf

    def jump_tilt(self, tilt: Wxyz) -> None:
        """Make all tilt corrections at once, keeping the output's sign."""
        self.tilt, self.tilt_time = same_side(tilt, self.tilt), 0.0
        self.advance(0.0)

    def jump_heading(self, heading: float) -> None:
        """Take a new heading at once, by the shorter way."""
        turn = heading - self.heading
        self.heading = heading - math.tau * math.floor(turn / math.tau + 0.5)
        self.heading_time = self.drift = 0.0
        self.advance(0.0)

    def turn(self, angle: float) -> None:
        """Add to the heading, and leave what it is owed."""
        self.heading += angle
        self.advance(0.0)

    def feed_heading(self, dt: float) -> None:
        """Make the heading's correction through a step in which the loop stands."""
        step = min(dt, self.heading_time)
        self.heading_time -= step
        self.turn(self.heading_rate * step)

    def advance(self, dt: float) -> None:
        """Turn the offset for one step."""
        self.remaining -= dt
        step = dt if dt < self.tilt_time else self.tilt_time
        self.tilt_time -= step
        (w, x, y, z), (dw, dx, dy, dz) = self.tilt, self.tilt_slope
        w, x, y, z = self.tilt = (w + dw * step, x + dx * step, y + dy * step, z + dz * step)
        step = dt if dt < self.heading_time else self.heading_time
        self.heading_time -= step
        self.heading += self.heading_rate * step + self.drift * dt
        unit = 1.0 / math.sqrt(w * w + x * x + y * y + z * z)
        cos, sin = math.cos(0.5 * self.heading) * unit, math.sin(0.5 * self.heading) * unit
        self.offset = (cos * w - sin * z, cos * x - sin * y, cos * y + sin * x, cos * z + sin * w)

    def compensate(self, correction: Wxyz) -> None:
        """Keep the output where it is, while the loop's attitude is corrected."""
        self.offset = multiply(self.offset, conjugate(correction))
        self.tilt = multiply(self.tilt, conjugate(correction))
        self.tilt_slope = multiply(self.tilt_slope, conjugate(correction))

    def owed(self) -> tuple[float, float]:
        """Return the angles of tilt and heading that are still to come."""
        return self.tilt_rate * self.tilt_time, self.heading_rate * self.heading_time


def _limit(angle: float) -> float:
    return min(max(angle / LARGE_TIME, USUAL_RATE), MAX_RATE)


def _time(angle: float, share: float) -> float:
    return max(angle / (share * _limit(angle)), PERIOD)
