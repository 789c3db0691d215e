"""How large a filter's corrections are, next to what its own covariance expects.

The filters are tuned to survive poor sensors in hard motion, so with a good one their covariance
is far too large. This ratio scales it to what is seen.
"""

from dataclasses import dataclass

from quat_attitude.estimation import lowpass

SUM_TIME = 5.9  # s over which corrections add up, so that a steady pull counts for more than noise
MEMORY = 15.0  # s over which the ratio is averaged
PRIOR_TIME = 0.045  # s of evidence that the first guess, a ratio of 1, counts for
AGE_SHARE = 0.8  # of the time so far, while that is shorter
MAX_RATIO = 25.0
WILD_ANGLE = 0.15  # rad of corrections ...
WILD_RATIO = 9.0  # ... this unexpected show a filter that has learned nonsense


@dataclass(slots=True)
class Consistency:
    """Leaky sums of the corrections and of their expected square."""

    ratio: float = 1.0
    age: float = 0.0  # s of evidence
    x: float = 0.0
    y: float = 0.0
    expected: float = 0.0


def note(consistency: Consistency, x: float, y: float, explained: float, dt: float) -> None:
    """Take a correction of up to two angles, which lowered their variances by `explained`."""
    kept = 1.0 - lowpass.weight(dt, SUM_TIME)
    consistency.x = consistency.x * kept + x
    consistency.y = consistency.y * kept + y
    consistency.expected = consistency.expected * kept * kept + max(explained, 0.0)
    ratio = (consistency.x**2 + consistency.y**2) / (consistency.expected + 1e-14)
    weight = lowpass.weight(dt, min(PRIOR_TIME + AGE_SHARE * consistency.age, MEMORY))
    consistency.ratio += (min(ratio, MAX_RATIO) - consistency.ratio) * weight
    consistency.age += dt


def wild(consistency: Consistency) -> bool:
    """Return whether the recent corrections are both large and unexplained."""
    return consistency.x**2 + consistency.y**2 > max(
        WILD_ANGLE**2, WILD_RATIO * consistency.expected
    )


def forget(consistency: Consistency) -> None:
    """Take the covariance at its word again, as after a fault."""
    consistency.ratio = max(consistency.ratio, 1.0)
    consistency.age = consistency.x = consistency.y = consistency.expected = 0.0
