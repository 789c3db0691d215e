"""How large a filter's corrections are, next to what its own covariance expects.

The filters are tuned to survive poor sensors in hard motion, so with a good one their covariance
is far too large. This ratio scales it to what is seen.
"""

from dataclasses import dataclass

from quat_attitude.estimation import smoothing

SUM_TIME = 5.9  # s over which corrections add up, so that a steady pull counts for more than noise
MEMORY = 15.0  # s over which the ratio is averaged
PRIOR_TIME = 0.045  # s of evidence that the first guess, a ratio of 1, counts for
AGE_SHARE = 0.8  # of the time so far, while that is shorter
MAX_RATIO = 25.0
WILD_ANGLE = 0.15  # rad of corrections ...
WILD_RATIO = 9.0  # ... this unexpected show a filter that has learned nonsense


@dataclass(slots=True)
class Surprise:
    """Leaky sums of the corrections and of their expected square."""

    ratio: float = 1.0
    age: float = 0.0  # s of evidence
    x: float = 0.0
    y: float = 0.0
    expected: float = 0.0


def note(surprise: Surprise, x: float, y: float, explained: float, dt: float) -> None:
    """Take a correction of up to two angles, which lowered their variances by `explained`."""
    kept = 1.0 - smoothing.weight(dt, SUM_TIME)
    surprise.x = surprise.x * kept + x
    surprise.y = surprise.y * kept + y
    surprise.expected = surprise.expected * kept * kept + max(explained, 0.0)
    ratio = (surprise.x**2 + surprise.y**2) / (surprise.expected + 1e-14)
    weight = smoothing.weight(dt, min(PRIOR_TIME + AGE_SHARE * surprise.age, MEMORY))
    surprise.ratio += (min(ratio, MAX_RATIO) - surprise.ratio) * weight
    surprise.age += dt


def wild(surprise: Surprise) -> bool:
    """Return whether the recent corrections are both large and unexplained."""
    return surprise.x**2 + surprise.y**2 > max(WILD_ANGLE**2, WILD_RATIO * surprise.expected)


def forget(surprise: Surprise) -> None:
    """Take the covariance at its word again, as after a fault."""
    surprise.ratio = max(surprise.ratio, 1.0)
    surprise.age = surprise.x = surprise.y = surprise.expected = 0.0
