"""Tell the noise in a parked robot's twist from motion."""

import math
from dataclasses import dataclass

from quat_attitude.geometry.algebra import ZERO, Vector, blend, dot

STILL = 1e-4  # m/s and rad/s; less is a driver's rounding
MAX_NOISE = 0.25  # m/s and rad/s; a larger reading is motion, or a spike
MEMORY = (20, 100)  # readings in the mean, and in the noise
SIGMAS = 5.0  # of the noise, from which one reading is motion


@dataclass(slots=True)
class Standstill:
    """Noise changes sign, and a creeping encoder does not. For white noise r:

    variance = 2 pi mean(max(-r . the r before, 0))
    """

    last: Vector = ZERO  # m/s or rad/s
    mean: Vector = ZERO
    noise: float = 0.0  # the variance
    count: int = 0  # readings since the IMU has been steady

    def holds(self, reading: Vector, steady: bool) -> bool:
        """Take a reading, and return whether it stands for zero."""
        square = dot(reading, reading)
        if not (steady and STILL**2 < square < MAX_NOISE**2):
            self.last, self.count = ZERO, self.count * (steady and square < MAX_NOISE**2)
            return square <= STILL**2
        last, self.last, self.count = self.last, reading, self.count + 1
        self.mean = blend(self.mean, reading, 1.0 / min(self.count, MEMORY[0]))
        reversal = max(-dot(reading, last), 0.0)
        self.noise += (math.tau * reversal - self.noise) / min(self.count, MEMORY[1])
        return dot(self.mean, self.mean) < self.noise and square < SIGMAS**2 * self.noise
