"""The sensors' white noise, as their own scatter shows it."""

from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.checks.scatter import Scatter
from quat_attitude.geometry.algebra import ZERO, Vector, add, add_scaled, dot

MEMORY = 0.5  # s
FOLDING_STEP = 0.015  # s between samples at which sampling makes half of a vibration white


@dataclass(slots=True)
class Noise:
    """Two upper bounds on the density of the gyro's noise, of which the lower holds.

    The second differences of the samples hold little of a motion, but all of a vibration that
    integrates to nothing. Those of the windows' means hold little of that, but much of a motion.
    White noise, as a rattle that is sampled too slowly becomes, shows alike in both.
    """

    # In rad^2/s
    in_samples: float = 0.0  # about each axis, in the last window, so a rattle ends at once
    across: float = 0.0  # in the recent windows, about each level axis
    along: float = 0.0  # about the vertical

    folded: float = 0.0  # the share that the tilt filters take for white

    windows: int = 0
    rate: Vector = ZERO  # rad/s, the last window's mean
    older_rate: Vector = ZERO

    def follow(self, scatter: Scatter, rate: Vector, up: Vector, step: float, dt: float) -> None:
        """Take a window of samples `step` s apart, and its mean reading."""
        self.in_samples = max(scatter.bends, 0.0) / max(scatter.samples, 1) * step / 18.0
        self.folded = 1.0 / (1.0 + (FOLDING_STEP / max(step, 1e-9)) ** 2)
        if self.windows < 2:
            self.across = self.along = self.in_samples
        else:
            bend = add_scaled(add(rate, self.older_rate), self.rate, -2.0)
            along = dot(bend, up) ** 2
            across = 0.5 * (dot(bend, bend) - along)
            weight = lowpass.weight(dt, MEMORY)
            self.along += (along * dt / 6.0 - self.along) * weight
            self.across += (across * dt / 6.0 - self.across) * weight
        self.windows += 1
        self.older_rate, self.rate = self.rate, rate

    def level(self) -> float:
        """Return the density about a level axis, in rad^2/s."""
        # A rattle is mostly about these two axes.
        return self.folded * min(2.0 * self.in_samples, self.across)

    def vertical(self) -> float:
        """Return that about the vertical."""
        return min(self.in_samples, self.along)
