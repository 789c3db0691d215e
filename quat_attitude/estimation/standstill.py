"""Tell the noise in a parked robot's twist from motion."""

import math
from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.geometry.algebra import ZERO, Vector, blend, dot

STILL = 1e-4  # m/s and rad/s; less is a driver's rounding
MEAN_TIME = 1.0  # s
NOISE_TIME = 5.0  # s
SIGMAS = 5.0  # of the noise, from which one reading is motion


@dataclass(slots=True)
class Standstill:
    """Noise changes sign, and a creeping encoder does not. For white noise r:

    variance = 2 pi mean(max(-r . the r before, 0))
    """

    last: Vector = ZERO  # m/s or rad/s
    mean: Vector = ZERO
    noise: float = 0.0  # the variance
    age: float = 0.0  # s for which the IMU has been steady

    def holds(self, reading: Vector, dt: float, steady: bool) -> bool:
        """Take a reading `dt` after the last, and return whether it stands for zero."""
        square, reversal = dot(reading, reading), max(-dot(reading, self.last), 0.0)
        self.last = reading
        if not steady:
            self.age = 0.0
            return square <= STILL * STILL
        self.mean = blend(self.mean, reading, lowpass.weight(dt, min(self.age, MEAN_TIME)))
        weight = lowpass.weight(dt, min(self.age, NOISE_TIME))
        self.noise += (math.tau * reversal - self.noise) * weight
        self.age += dt
        is_noise = dot(self.mean, self.mean) < self.noise and square < SIGMAS**2 * self.noise
        return is_noise or square <= STILL * STILL
