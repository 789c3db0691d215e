"""How much the readings change from one sample to the next: noise, vibration, or not at all."""

import math
from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.geometry.algebra import ZERO, Vector, square_distance

MEMORY = 1.0  # s; the checks' means follow motors that start, and outlast a single knock
NOISY = 0.3  # reversals for each sample; white noise has 0.6
ROUNDING = 1e-12  # (rad/s)^2; a smaller change is a simulator's arithmetic, not a sensor's noise


@dataclass(slots=True)
class Scatter:
    """A jump is the square of the rate's change in one step, and a jolt the acceleration's."""

    rate: Vector = ZERO  # rad/s, the last reading that was believed
    older_rate: Vector = ZERO  # the two before it
    oldest_rate: Vector = ZERO
    jump: float = 0.0  # the last
    rising: bool = False  # whether it was larger than the one before it
    held: int = 0  # samples in a row that repeated all six values

    # Sums over the window
    samples: int = 0
    jumps: float = 0.0
    jolts: float = 0.0
    bends: float = 0.0  # the squares of the rate's second differences
    reversals: int = 0  # of `rising`; noise has many, and a smooth motion has few

    # Their recent means for a sample
    age: float = 0.0  # s
    mean_jump: float = 0.0
    mean_jolt: float = 0.0
    mean_reversals: float = 0.0

    def note(self, rate: Vector, jump: float, jolt: float) -> None:
        """Take a reading that is believed."""
        self.samples += 1
        (x, y, z), (older_x, older_y, older_z) = rate, self.older_rate
        x, y, z = x - older_x, y - older_y, z - older_z
        self.bends += 2.0 * (jump + self.jump) - (x * x + y * y + z * z)  # the parallelogram law
        self.oldest_rate, self.older_rate, self.rate = self.older_rate, self.rate, rate
        self.jumps += jump
        self.jolts += jolt
        if (jump > self.jump + ROUNDING) != self.rising:
            self.rising = not self.rising
            self.reversals += 1
        self.jump = jump
        self.held = self.held + 1 if jump + jolt == 0.0 else 0

    def skip(self) -> None:
        """Count a reading that is suspect."""
        self.samples += 1

    def settle(self, rate: Vector, believed: bool) -> None:
        """Take the rate that stands for a suspect reading: that itself, if it is `believed`."""
        if believed:
            self.jump = square_distance(rate, self.rate)
            self.jumps += self.jump
        self.oldest_rate, self.older_rate, self.rate = self.older_rate, self.rate, rate
        self.held = 0

    def smooth(self) -> bool:
        """Return whether the rate has lately changed, and without noise."""
        return self.mean_jump > 0.0 and not self.noisy()

    def close_window(self, dt: float) -> None:
        """Move the window's sums into the means."""
        each = 1.0 / max(self.samples, 1)
        weight = lowpass.weight(dt, min(self.age, MEMORY))
        self.age += dt
        self.mean_jump += (self.jumps * each - self.mean_jump) * weight
        self.mean_jolt += (self.jolts * each - self.mean_jolt) * weight
        self.mean_reversals += (self.reversals * each - self.mean_reversals) * weight
        self.samples = self.reversals = 0
        self.jumps = self.jolts = self.bends = 0.0

    def noisy(self) -> bool:
        """Return whether the rate has lately been a real sensor's, and not a smooth curve."""
        return self.mean_reversals > NOISY

    def vibration(self) -> float:
        """Return the RMS on one axis of a white noise with the same jolts."""
        return math.sqrt(max(self.mean_jolt, 0.0) / 6.0)
