"""Take tilt from the mean acceleration: at the start, and whenever the tilt filter has lost it.

That filter is linear and trusts its gyro, so it can neither find a large error nor believe one.
"""

import math
from dataclasses import dataclass

from quat_attitude.estimation import frames, lowpass
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.geometry.algebra import ZERO, Vector, Wxyz, add_scaled, blend, length, rotate

MIN_TIME = 0.81  # s of averaging
MAX_TIME = 5.0  # s; longer, and an unknown bias spoils the mean
MAX_ERROR = 0.081  # rad that the mean may be off when the filter takes over
ERROR_FLOOR = 0.0057  # rad
ERROR_PER_SCATTER = 0.047  # rad s per m/s^2 of shaking; the error falls with the time averaged

SMOOTHING = 2.0  # s of the acceleration that is watched afterwards
TOPPLED_UP = 0.8  # g; less than this upwards ...
TOPPLED_SIZE = 0.85  # g; ... and more than this in all is no fall, and more than tyres can do
TOPPLED_TIME = 2.0  # s
MIN_LEAN = 0.25  # m/s^2 sideways: 1.5 deg
LEAN_TIME = 18.0  # s; few vehicles push one way for longer
STRAIGHTNESS = 0.8  # length of the mean of the lean's direction; a bend's keeps turning


@dataclass(slots=True)
class Levelling:
    """The mean while it is being taken, and the signs that it must be taken again."""

    settling: bool = True
    duration: float = 0.0  # s
    total: Vector = ZERO  # m/s, level frame
    scatter: float = 0.0  # m^2/s^3, the integral of the squared horizontal acceleration
    smooth: Vector = ZERO  # m/s^2, level frame
    toppled: float = 0.0  # s
    leaning: float = 0.0  # s
    lean: Vector = ZERO  # s, the integral of the lean's direction


def restart(levelling: Levelling) -> None:
    """Begin a new mean."""
    levelling.settling = True
    levelling.duration = levelling.scatter = levelling.toppled = levelling.leaning = 0.0
    levelling.total = levelling.lean = ZERO
    levelling.smooth = (0.0, 0.0, STANDARD_GRAVITY)


def settle(levelling: Levelling, acc: Vector, dt: float) -> Wxyz:
    """Add a window's level acceleration to the mean, and return the turn that sets that upright."""
    total = add_scaled(levelling.total, acc, dt)
    turn = frames.upright(total)
    x, y, _ = rotate(turn, acc)
    levelling.total = rotate(turn, total)
    levelling.duration += dt
    levelling.scatter += (x * x + y * y) * dt
    levelling.settling = levelling.duration < MIN_TIME or (
        levelling.duration < MAX_TIME and variance(levelling) > MAX_ERROR**2
    )
    return turn


def variance(levelling: Levelling) -> float:
    """Return the variance of the mean's direction about each level axis, in rad^2."""
    duration = max(levelling.duration, 1e-3)
    return ERROR_FLOOR**2 + ERROR_PER_SCATTER**2 * levelling.scatter / duration**3


def lost(levelling: Levelling, acc: Vector, dt: float) -> bool:
    """Return whether the level acceleration has been off the vertical for too long."""
    x, y, z = smooth = blend(levelling.smooth, acc, lowpass.weight(dt, SMOOTHING))
    levelling.smooth = smooth
    toppled = z < TOPPLED_UP * STANDARD_GRAVITY and length(smooth) > TOPPLED_SIZE * STANDARD_GRAVITY
    levelling.toppled = levelling.toppled + dt if toppled else 0.0

    lean = math.sqrt(x * x + y * y)
    levelling.leaning += dt
    levelling.lean = add_scaled(levelling.lean, (x, y, 0.0), dt / max(lean, MIN_LEAN))
    if lean < MIN_LEAN or length(levelling.lean) < STRAIGHTNESS * levelling.leaning:
        levelling.leaning = 0.0
        levelling.lean = ZERO
    return levelling.toppled > TOPPLED_TIME or levelling.leaning > LEAN_TIME
