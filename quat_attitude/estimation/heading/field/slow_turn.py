"""Notice from the field a turn that the model has taken for bias, or a bias for a turn."""

import math
from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.geometry.algebra import ZERO, Vector, about_z, blend, length, rotate

SMOOTHING = 0.3  # s
WARM_UP = 0.6  # s before the smoothed field serves as the reference
ANGLE_AT_REST = 0.1  # rad that tell; well above a magnetometer's noise
ANGLE_IN_MOTION = 0.5  # rad; neither a room nor iron often turns it so far and keeps its strength
MAX_TIME = 30.0  # s of a stretch in motion; the model follows a slower drift itself
EVENNESS = 0.2  # of the time; how far from its middle half the angle may be reached
MAX_CHANGE = 0.03  # of the field, in its horizontal and vertical parts
MOTION_CHANGE = 0.12  # the same in motion, where the tilt is less sure ...
MOTION_STRENGTH = 0.008  # ... and of its strength then
MAX_RATE = 0.35  # rad/s; a faster turn is no bias


@dataclass(slots=True)
class SlowTurn:
    """The level frame's field through one stretch, less the drift that the model knows of.

    A wrong bias moves the field evenly from the start of the stretch and keeps its strength and
    dip; a magnet does not. The model cannot follow it if the bias is far beyond its prior, or if a
    steady turn was taken for rest while the bias was unknown.
    """

    at_rest: bool = False  # whether the stretch is such a rest
    rested: bool = False  # whether there has been any, after which the bias is not far off
    misled: bool = False  # whether one was a turn, so that rest and the tilt filters are wrong
    duration: float = 0.0  # s
    halfway: float = 0.0  # s after the warm-up at which half the angle was reached
    first: Vector = ZERO
    smooth: Vector = ZERO

    def restart(self, at_rest: bool) -> None:
        """Begin a stretch."""
        self.at_rest = at_rest
        self.duration = self.halfway = 0.0

    def note_rest(self) -> None:
        """Note that a rest has shown the bias."""
        self.rested = True

    def forget(self) -> None:
        """Drop a turn that was found, as the bias starts anew."""
        self.misled = False

    def turn(self, angle: float) -> None:
        """Follow the level frame's drift about the vertical."""
        drift = about_z(angle)
        self.first, self.smooth = rotate(drift, self.first), rotate(drift, self.smooth)

    def watch(self, reading: Vector, dt: float) -> float:
        """Return by how much the bias about the vertical is too large, once found; otherwise 0."""
        if self.rested and not self.at_rest:
            return 0.0
        weight = lowpass.weight(dt, SMOOTHING)
        self.smooth = blend(self.smooth, reading, weight) if self.duration > 0.0 else reading
        if self.duration < WARM_UP:
            self.first = self.smooth
        self.duration += dt
        (ax, ay, az), (bx, by, bz) = self.first, self.smooth
        angle = math.atan2(bx * ay - by * ax, ax * bx + ay * by)
        elapsed = self.duration - WARM_UP
        telling = ANGLE_AT_REST if self.at_rest else ANGLE_IN_MOTION
        if abs(angle) < 0.5 * telling:
            self.halfway = elapsed
        change = abs(math.sqrt(ax * ax + ay * ay) - math.sqrt(bx * bx + by * by)) + abs(az - bz)
        strength = length(self.first)
        kept = change < (MAX_CHANGE if self.at_rest else MOTION_CHANGE) * strength
        if not self.at_rest and abs(length(self.smooth) - strength) > MOTION_STRENGTH * strength:
            kept = False
        if abs(angle) < telling:
            if not (self.at_rest or (kept and elapsed < MAX_TIME)):
                self.restart(False)
            return 0.0
        even = abs(self.halfway - 0.5 * elapsed) < EVENNESS * elapsed
        found = kept and even and abs(angle) < MAX_RATE * elapsed
        self.misled = self.misled or (found and self.at_rest)
        self.restart(False)
        return angle / elapsed if found else 0.0
