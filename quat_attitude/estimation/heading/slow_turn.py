"""Notice from the field that what looks like rest is a slow turn about the vertical."""

import math
from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.geometry.algebra import ZERO, Vector, blend, length

SMOOTHING = 0.3  # s
WARM_UP = 0.6  # s before the smoothed field serves as the reference
TELLING_ANGLE = 0.1  # rad; well above a magnetometer's noise
EVENNESS = 0.2  # of the time; how far from its middle half the angle may be reached
MAX_CHANGE = 0.03  # of the field, in its horizontal and vertical parts
MAX_RATE = 0.2  # rad/s; a faster turn is never taken for bias


@dataclass(slots=True)
class SlowTurn:
    """The level frame's field through one steady stretch.

    Until the bias is known, a gyro and an accelerometer cannot tell the two apart. A turn moves the
    field evenly from the start of the stretch and keeps its strength and dip; a magnet does not.
    """

    watching: bool = False
    found: bool = False
    duration: float = 0.0  # s
    halfway: float = 0.0  # s after the warm-up at which half the angle was reached
    first: Vector = ZERO
    smooth: Vector = ZERO

    def arm(self) -> None:
        """Begin to watch a steady stretch."""
        self.watching = True
        self.duration = self.halfway = 0.0

    def disarm(self) -> None:
        """End the stretch."""
        self.watching = False

    def forget(self) -> None:
        """Drop a turn that was found, as the bias starts anew."""
        self.found = False

    def watch(self, reading: Vector, dt: float) -> float:
        """Return the sensor's rate of turn once it has been found, and otherwise 0."""
        weight = lowpass.weight(dt, SMOOTHING)
        self.smooth = blend(self.smooth, reading, weight) if self.duration > 0.0 else reading
        if self.duration < WARM_UP:
            self.first = self.smooth
        self.duration += dt
        (ax, ay, az), (bx, by, bz) = self.first, self.smooth
        angle = math.atan2(bx * ay - by * ax, ax * bx + ay * by)
        elapsed = self.duration - WARM_UP
        if abs(angle) < 0.5 * TELLING_ANGLE:
            self.halfway = elapsed
        if abs(angle) < TELLING_ANGLE:
            return 0.0
        self.watching = False
        change = abs(math.sqrt(ax * ax + ay * ay) - math.sqrt(bx * bx + by * by)) + abs(az - bz)
        self.found = (
            abs(self.halfway - 0.5 * elapsed) < EVENNESS * elapsed
            and change < MAX_CHANGE * length(self.first)
            and abs(angle) < MAX_RATE * elapsed
        )
        return angle / elapsed if self.found else 0.0
