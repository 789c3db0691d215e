"""A vehicle's speed changes slowly."""

from dataclasses import dataclass

from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.estimation.tilt import adaptation
from quat_attitude.estimation.tilt.aids.aid import Aid
from quat_attitude.estimation.tilt.aids.non_holonomic import START_SPEED
from quat_attitude.estimation.tilt.model import ACC_BIAS, ANGLE, VELOCITY, Inertial, Kinematics
from quat_attitude.geometry.algebra import scale

SPEED_TIME = 9.5  # s, T

# Noise densities
SPEED_NOISE = 0.65  # m/s/sqrt(s)
SPEED_PER_ACC = 2.1  # sqrt(s)
SPEED_PER_SLIP = 1.4  # 1/sqrt(s); what looks like slip may be a wrong speed
CRUISE_PER_ACC = 0.7  # sqrt(s)


@dataclass(slots=True)
class Cruise(Aid):
    """The forward speed s is a Gauss-Markov process about a cruising speed.

        s' = (cruise - s) / T + noise

    So a forward force that lasts is pitch. The noise grows with the recent acceleration.
    """

    cruise: int = 0  # the state's index; m/s
    slip: float = 0.0  # (m/s)^2, its recent mean square

    def start(self, model: Inertial) -> None:
        self.cruise = model.add_states(1, START_SPEED**2, True)
        self.slip = 0.0

    def observe(self, model: Inertial, now: Kinematics) -> float:
        k = model.filter
        _, side, heave = model.carrier_velocity(now)
        self.slip = adaptation.follow(self.slip, side * side + heave * heave, now.dt)
        k.add_noise(VELOCITY, 1, SPEED_PER_SLIP**2 * self.slip * now.dt)
        k.add_noise(self.cruise, 1, CRUISE_PER_ACC**2 * model.surge * now.dt)
        k.derivative(ANGLE, -STANDARD_GRAVITY * now.world[1][0])
        k.derivative(ANGLE + 1, STANDARD_GRAVITY * now.world[0][0])
        k.gradient(ACC_BIAS, scale(now.mount[0], -1.0))
        k.derivative(VELOCITY, 1.0 / SPEED_TIME)
        k.derivative(self.cruise, -1.0 / SPEED_TIME)
        expected = (k.state[self.cruise] - now.velocity[0]) / SPEED_TIME
        density = SPEED_NOISE**2 + SPEED_PER_ACC**2 * model.surge
        model.observe(expected - now.change[0], density / now.dt)
        return 0.0
