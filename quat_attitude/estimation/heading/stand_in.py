"""The wheels stand in for a gyro that is frozen."""

import math
from dataclasses import dataclass

from quat_attitude.estimation.heading.model import Yaw
from quat_attitude.estimation.heading.wheel_rate import PER_CHANGE, TRACK
from quat_attitude.estimation.heading.wheels import Wheels
from quat_attitude.estimation.status import MAX_VARIANCE

# Standard deviations of a turn that only the wheels have seen
PER_TURN = 0.2  # at least
PER_METRE = 0.01  # rad/m


def per_turn(model: Yaw) -> float:
    """Return that for each radian, which is more until their track has been learned."""
    return math.sqrt(max(model.filter.variance(TRACK), PER_TURN**2))


@dataclass(slots=True)
class StandIn:
    """From the first repeated sample on, and once the freeze is proved:

        yaw' = the wheels' rate of turn - the quaternion loop's

    The wheels' errors add up in line, and take the place of all that a robot may have turned.
    """

    active: bool = False  # whether samples repeat
    proved: bool = False
    believed: bool = True  # whether the wheels have been, all that time
    first_rate: float = 0.0  # rad/s
    owed: float = 0.0  # rad that yaw has yet to be given
    slip: float = 0.0  # rad, a deviation
    spent: float = 0.0  # rad^2 that yaw has been given

    def follow(self, wheels: Wheels, model: Yaw, turned: float, dt: float, frozen: bool) -> None:
        """Take a window of repeats, or the one that ends them, in which the loop has `turned`."""
        rate = wheels.gain(model) * wheels.reading
        if not self.active:
            self.active, self.first_rate = True, rate
        self.proved = self.proved or frozen
        self.believed = self.believed and wheels.believed()
        self.owed += rate * dt - turned
        self.slip += (per_turn(model) * abs(rate) + PER_METRE * abs(wheels.speed)) * dt

    def give(self, wheels: Wheels, model: Yaw) -> float:
        """Turn yaw by what it is owed. Return the variance that this adds, in rad^2."""
        lag = PER_CHANGE * (wheels.gain(model) * wheels.reading - self.first_rate)
        added = max(min(self.slip**2 + lag**2, MAX_VARIANCE) - self.spent, 0.0)
        model.turn(self.owed)
        self.owed, self.spent = 0.0, self.spent + added
        return added

    def end(self) -> None:
        """Note that the gyro reads again."""
        self.active, self.proved, self.believed = False, False, True
        self.owed = self.slip = self.spent = 0.0
