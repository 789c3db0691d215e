"""Notice a velocity that is given along the world's axes, and not the base's."""

import math
from dataclasses import dataclass

from quat_attitude.estimation.status import Cause
from quat_attitude.geometry.algebra import Vector

MIN_SPEED = 0.02  # m/s from which a reading has a direction
TOLERANCE = 0.2  # rad by which its direction may stray from the yaw
TELLING = 0.25  # rad that the two must have turned together


@dataclass(slots=True)
class WorldAxes:
    """Such a velocity's direction turns with the robot. A base's own stays, or turns otherwise."""

    suspected: bool = False  # whether the readings have turned with it, as a holonomic base's may
    found: bool = False  # whether the accelerometer has disputed them too
    turned: float = 0.0  # rad of yaw since ...
    direction: float = math.nan  # ... the reading had this direction

    def follow(self, turn: float) -> None:
        """Take a window's turn about the vertical."""
        self.turned += turn

    def note(self, velocity: Vector) -> None:
        """Take a reading. Sines count reversing as going ahead."""
        x, y = velocity[0], 0.0 if math.isnan(velocity[1]) else velocity[1]
        if math.hypot(x, y) > MIN_SPEED:
            direction = math.atan2(y, x)
            swing = direction - self.direction
            if not abs(math.sin(swing - self.turned)) < TOLERANCE:
                self.suspected = self.found = False
                self.direction, self.turned = direction, 0.0
            elif abs(math.sin(swing)) > TELLING:
                self.suspected = True

    def blame(self) -> Cause:
        """Return the cause of readings that the accelerometer disputes."""
        self.found = self.suspected
        return Cause.VELOCITY_IN_WORLD_AXES if self.found else Cause.VELOCITY_MISMATCH
