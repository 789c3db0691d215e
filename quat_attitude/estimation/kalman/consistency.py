"""How large a filter's corrections are, next to what its own covariance expects."""

from __future__ import annotations

from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.geometry.algebra import ZERO, Vector, add_scaled, dot

SUM_TIME = 5.9  # s over which corrections add up
MEMORY = 15.0  # s over which the ratio is averaged
MAX_RATIO = 9.0  # three standard deviations


@dataclass(slots=True)
class Consistency:
    """Leaky sums of the corrections and of their expected square.

        ratio = |sum of corrections|^2 / sum of the variances that they explained

    The ratio is a normalised innovation squared, taken over some seconds so that a lasting error
    counts for more than noise. It scales the published variance to the sensor and the motion at
    hand.
    """

    ratio: float = 1.0
    age: float = 0.0  # s of evidence
    total: Vector = ZERO  # rad
    expected: float = 0.0  # rad^2

    def note(self, correction: Vector, explained: float, dt: float) -> None:
        """Take a correction to some angles, which lowered their variances by `explained` in all."""
        kept = 1.0 - lowpass.weight(dt, SUM_TIME)
        total = self.total = add_scaled(correction, self.total, kept)
        self.expected = self.expected * kept * kept + max(explained, 0.0)
        self.age += dt
        ratio = min(dot(total, total) / (self.expected + 1e-14), MAX_RATIO)
        self.ratio += (ratio - self.ratio) * lowpass.weight(dt, min(self.age, MEMORY))

    def forget(self) -> None:
        """Take the covariance at its word again, as after a fault."""
        self.ratio = max(self.ratio, 1.0)
        self.age = self.expected = 0.0
        self.total = ZERO

    def inherit(self, source: Consistency) -> None:
        """Begin anew from another filter's ratio."""
        self.forget()
        self.ratio = source.ratio
