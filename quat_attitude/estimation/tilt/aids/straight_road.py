"""Most of a road is straight, so most of a force across it is roll."""

from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.tilt import adaptation
from quat_attitude.estimation.tilt.aids.aid import Aid
from quat_attitude.estimation.tilt.model import BIAS, Inertial, Kinematics
from quat_attitude.geometry.algebra import ZERO, Vector, add, apply, blend, scale

# Noise densities
YAW_NOISE = 0.0125  # rad/sqrt(s)
YAW_PER_RATE = 1.8  # sqrt(s), for a rate beyond what the bias may be
YAW_PER_STEERING = 3.5  # sqrt(s); a rate that changes is a turn, and one that stays may be bias
YAW_PER_BEND = 10.0  # sqrt(s), for a reading that no such gyro has for a bias; a bend may last

# The largest bias about the vertical that is taken for one
USUAL_BIAS = 0.015  # rad/s
PER_LEVEL_BIAS = 3.0  # more, as a gyro that is raw about two axes is raw about the third
ROCKING = 0.02  # rad of roll or pitch that may be real, and no bias
LEVEL_TIME = 20.0  # s over which the level readings are averaged


@dataclass(slots=True)
class StraightRoad(Aid):
    """The rate of turn is zero, within a noise that grows with the rate and its changes.

        yaw' = 0 + noise

    That keeps a raw gyro's bias, times the speed, from passing for a bend and so for roll. It is an
    assumption and no measurement, so it is left out of what yaw is told.
    """

    age: float = 0.0  # s
    mean: Vector = ZERO  # rad/s, the long mean of the gyro's reading in the carrier's axes
    mean_rate: float = 0.0  # rad/s, its recent mean about z
    steering: float = 0.0  # its variance about that mean

    def start(self, model: Inertial) -> None:
        self.age = 0.0

    def observe(self, model: Inertial, now: Kinematics) -> float:
        k, rate, dt = model.filter, now.rate[2], now.dt
        _, _, reading = readings = add(now.rate, apply(now.mount, k.vector(BIAS)))
        if self.age == 0.0:  # as if it changed enough to double the noise
            self.mean_rate, self.steering = reading, (YAW_NOISE / YAW_PER_STEERING) ** 2
        self.age += dt
        weight = lowpass.weight(dt, adaptation.FALL)
        self.steering += ((reading - self.mean_rate) ** 2 - self.steering) * weight
        self.mean_rate += (reading - self.mean_rate) * weight
        x, y, _ = self.mean = blend(self.mean, readings, dt / min(self.age, dt + LEVEL_TIME))
        level_bias = max(x * x + y * y - (ROCKING / self.age) ** 2, 0.0)
        bend = max(reading * reading - USUAL_BIAS**2 - PER_LEVEL_BIAS**2 * level_bias, 0.0)
        turn = max(rate * rate - k.variance_along(BIAS, now.mount[2]), 0.0)
        density = YAW_NOISE**2 + YAW_PER_RATE**2 * turn + YAW_PER_STEERING**2 * self.steering
        model.assume_bias(now.mount[2], reading, (density + YAW_PER_BEND**2 * bend) / dt)
        return 0.0

    def reverse(self) -> None:
        self.mean_rate, self.mean = -self.mean_rate, scale(self.mean, -1.0)
