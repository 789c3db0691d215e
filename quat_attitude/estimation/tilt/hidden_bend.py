"""The lean that a bend may hide, if it has lasted since the start."""

from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    ZERO,
    Vector,
    add,
    blend,
    cross,
    dot,
    length,
    scale,
    subtract,
)

SPEED = 25.0  # m/s, a road's
MAX_RATE = 0.25  # rad/s; a faster turn that lasts is hardly a vehicle's
MAX_LEAN = 0.42  # rad; a level reading that needs more is a raw gyro's, whose w is likely bias too
CHANGE = 0.35  # of its mean: the RMS change of the rate that halves what is hidden


@dataclass(slots=True)
class HiddenBend:
    """Without a speed, its steady sideways force passes for roll.

    The rate of turn w then leans too, and its level part passes for bias. So

        lean = speed w / g,    but at most (the level reading) / w

    A rate that changes, or a rest, tells the two apart.
    """

    # Means since the start
    age: float = 0.0  # s
    rate: float = 0.0  # rad/s, w
    reading: Vector = ZERO  # rad/s, the gyro's
    change: float = 0.0  # (rad/s)^2, the variance of that about the vertical
    whole: float = 0.0  # of the square of the rate about all axes

    even: float = 1.0  # the share of the lean that no change of the rate has given away yet
    variance: float = 0.0  # rad^2 that it adds about a level axis
    lasted: float = 0.0  # s; the filters take about as long to recover

    def follow(self, motion: Motion) -> None:
        """Take a window."""
        self.age += motion.dt
        rate, weight = dot(motion.level_axes[2], motion.rate), motion.dt / self.age
        self.rate += (rate - self.rate) * weight
        self.whole += (dot(motion.rate, motion.rate) - self.whole) * weight
        reading = add(motion.rate, motion.bias)
        self.reading = blend(self.reading, reading, weight)
        swing = dot(motion.level_axes[2], subtract(reading, self.reading))
        self.change += (swing * swing - self.change) * weight
        hidden = self._hidden(motion.level_axes[2])
        if hidden > 0.5 * self.variance:
            self.lasted = self.age
        self.variance = lowpass.follow(self.variance, hidden, motion.dt, 0.0, self.lasted)

    def _hidden(self, up: Vector) -> float:
        rate = max(abs(self.rate), 1e-9)
        leaning = length(cross(self.reading, up)) / rate
        lean = min(SPEED * rate / STANDARD_GRAVITY, leaning) / (1.0 + (leaning / MAX_LEAN) ** 8)
        even = 1.0 / (1.0 + (self.change / (CHANGE * rate) ** 2) ** 2)
        self.even = min(self.even, even)
        lean *= self.even
        return 0.5 * lean * lean / (1.0 + (self.whole / MAX_RATE**2) ** 4)

    def reverse(self) -> None:
        """Go back in time."""
        self.rate, self.reading = -self.rate, scale(self.reading, -1.0)
