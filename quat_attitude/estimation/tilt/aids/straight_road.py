"""Most of a road is straight."""

from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.tilt import adaptation
from quat_attitude.estimation.tilt.aids.aid import Aid
from quat_attitude.estimation.tilt.model import BIAS, Inertial, Kinematics
from quat_attitude.geometry.algebra import dot, scale

# Noise densities
YAW_NOISE = 0.0125  # rad/sqrt(s)
YAW_PER_RATE = 1.8  # sqrt(s), for a rate beyond what the bias may be
YAW_PER_STEERING = 3.5  # sqrt(s); a rate that changes is a turn, and one that stays may be bias


@dataclass(slots=True)
class StraightRoad(Aid):
    """The rate of turn is zero, within a noise that grows with the rate and its changes.

        yaw' = 0 + noise

    This is an assumption and no measurement, so it moves the bias about the vertical wrongly on a
    robot that keeps turning one way.
    """

    started: bool = False
    mean_rate: float = 0.0  # rad/s, the recent mean of the gyro's reading about the carrier's z
    steering: float = 0.0  # its variance about that mean

    def start(self, model: Inertial) -> None:
        self.started = False

    def observe(self, model: Inertial, now: Kinematics) -> float:
        k, rate = model.filter, now.rate[2]
        reading = rate + dot(now.mount[2], k.vector(BIAS))
        if not self.started:  # as if it changed enough to double the noise
            self.started, self.mean_rate = True, reading
            self.steering = (YAW_NOISE / YAW_PER_STEERING) ** 2
        weight = lowpass.weight(now.dt, adaptation.FALL)
        self.steering += ((reading - self.mean_rate) ** 2 - self.steering) * weight
        self.mean_rate += (reading - self.mean_rate) * weight
        k.gradient(BIAS, scale(now.mount[2], -1.0))
        turn = max(rate * rate - k.variance_along(BIAS, now.mount[2]), 0.0)
        density = YAW_NOISE**2 + YAW_PER_RATE**2 * turn + YAW_PER_STEERING**2 * self.steering
        k.observe(-rate, density / now.dt)  # past the model: a turn is no evidence against wheels
        return 0.0

    def reverse(self) -> None:
        self.mean_rate = -self.mean_rate
