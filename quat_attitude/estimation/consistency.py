"""How large a filter's corrections are, next to what its own covariance expects.

Their ratio is a normalised innovation squared, taken over some seconds so that a lasting error
counts for more than noise. It scales the published variance to the sensor and the motion at hand.
"""

from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.geometry.algebra import ZERO, Vector, add_scaled, dot

SUM_TIME = 5.9  # s over which corrections add up
MEMORY = 15.0  # s over which the ratio is averaged
MAX_RATIO = 9.0  # three standard deviations


@dataclass(slots=True)
class Consistency:
    """Leaky sums of the corrections and of their expected square."""

    ratio: float = 1.0
    age: float = 0.0  # s of evidence
    total: Vector = ZERO  # rad
    expected: float = 0.0  # rad^2


def note(consistency: Consistency, correction: Vector, explained: float, dt: float) -> None:
    """Take a correction to some angles, which lowered their variances by `explained` in all."""
    kept = 1.0 - lowpass.weight(dt, SUM_TIME)
    total = consistency.total = add_scaled(correction, consistency.total, kept)
    consistency.expected = consistency.expected * kept * kept + max(explained, 0.0)
    consistency.age += dt
    ratio = min(dot(total, total) / (consistency.expected + 1e-14), MAX_RATIO)
    consistency.ratio += (ratio - consistency.ratio) * lowpass.weight(
        dt, min(consistency.age, MEMORY)
    )


def forget(consistency: Consistency) -> None:
    """Take the covariance at its word again, as after a fault."""
    consistency.ratio = max(consistency.ratio, 1.0)
    consistency.age = consistency.expected = 0.0
    consistency.total = ZERO
