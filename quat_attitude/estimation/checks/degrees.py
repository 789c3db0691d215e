"""Notice a gyro whose rate is in degrees per second."""

import math
from dataclasses import dataclass

from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.geometry.algebra import ZERO, Vector, cross, dot, length, scale, subtract

WIDEST_RANGE = 36.0  # rad/s; just over 2000 deg/s
EVIDENCE_NEEDED = 1.0  # s of evidence for degrees
MIN_CLAIMED_RATE = 0.5  # rad/s across gravity; a slower claim proves nothing
MIN_EXAGGERATION = 20.0  # claimed over observed rate in one window, where noise adds to the latter
DEGREES_FROM = 30.0  # the same over whole turns; degrees give 57, and a wrong range at most 16
QUIET_ACC = 0.05  # g that the acceleration's size may be off while it stands for gravity


@dataclass(slots=True)
class Degrees:
    """Evidence gathers while the gyro claims far more turn across gravity than gravity shows.

    claimed = |w x up| dt,    observed = |up - the last up|
    """

    up: Vector = ZERO  # the last window's, in the sensor frame
    degrees: float = 0.0  # s of evidence
    since_named: float = math.inf  # s

    def seems_in_degrees(self, rate: Vector, acc: Vector, proved: bool, dt: float) -> bool:
        """Weigh a window's means; `acc` may be zero.

        Return true for each second of evidence. That is every second, if it is `proved` otherwise.
        """
        size, speed = length(acc) / STANDARD_GRAVITY, length(rate)
        up = scale(acc, 1.0 / length(acc)) if abs(size - 1.0) < QUIET_ACC else ZERO
        claimed = length(cross(rate, up)) * dt
        observed = length(subtract(up, self.up))
        self.up = up
        self.since_named += dt
        exaggerated = claimed > max(MIN_CLAIMED_RATE * dt, MIN_EXAGGERATION * observed)
        # Off the axis of a real spin the acceleration is steady too, with g along the axis.
        spinning = (
            abs(abs(dot(acc, rate)) - STANDARD_GRAVITY * speed)
            < QUIET_ACC * STANDARD_GRAVITY * speed
        )
        too_fast = speed > WIDEST_RANGE and not (spinning and size > 1.0 + QUIET_ACC)
        if proved or too_fast or (exaggerated and not spinning):
            self.degrees += dt
        else:
            self.degrees = max(0.0, self.degrees - 0.25 * dt)
        if self.degrees < EVIDENCE_NEEDED:
            return False
        self.degrees = self.since_named = 0.0
        return True
