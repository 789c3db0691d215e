"""Find the heading again after the gyro has missed a turn, which may be of any size."""

import math
from dataclasses import dataclass

from quat_attitude.geometry.algebra import Vector

LINEAR = 0.08  # rad; the filter itself makes up a turn of a smaller deviation
MATCH = 0.1  # of the field, by which a reading's two parts may differ from the known ones
PASSING = 0.3  # s; a magnet that comes or goes may match for less
SETTLED = 0.025  # rad of tilt's deviation; in a steep field it costs heading twice that
PROOF = 1.5  # s of matching readings at such a tilt
PATIENCE = 20.0  # s, after which the field is left to the rules for a disturbance


@dataclass(slots=True)
class Recovery:
    """A turn about the vertical keeps the field's level and vertical parts, and a magnet does not.

    So readings that keep both give the heading outright. The filter waits meanwhile, or it would
    explain the turn by iron and bias.
    """

    missed: float = 0.0  # rad^2 since the filter's last reading
    age: float = 0.0  # s of readings since the last fault
    matched: float = 0.0  # s of those that match, in a row
    proof: float = 0.0  # s of those at a settled tilt
    astray: float = 0.0  # rad from the known field, of a reading that is not followed

    def active(self) -> bool:
        """Return whether the heading is still to be found."""
        return self.missed > LINEAR**2

    def note_fault(self, variance: float) -> None:
        """Take that of a turn that the gyro may have missed."""
        self.missed += variance
        if variance > 0.0:
            self.age = self.matched = self.proof = 0.0

    def follow(self, known: Vector, reading: Vector, tilt_variance: float, dt: float) -> float:
        """Take a reading less its iron. Return the known field's turn to it, if they match."""
        (ax, ay, az), (x, y, z) = known, reading
        matches = math.hypot(math.hypot(ax, ay) - math.hypot(x, y), az - z) < MATCH
        angle = math.atan2(ax * y - ay * x, ax * x + ay * y)
        self.age += dt
        self.matched = self.matched + dt if matches else 0.0
        self.astray = 0.0 if self.matched > PASSING else angle
        self.proof = self.proof + dt if matches and tilt_variance < SETTLED**2 else 0.0
        if self.proof > PROOF or self.age > PATIENCE:
            self.end()
        return angle if self.matched > PASSING else 0.0

    def end(self) -> None:
        """Leave the readings to the filter."""
        self.missed = self.astray = 0.0
