"""Notice a tilt error that a short fault of the gyro has left, too brief to be named.

The filters take it for a lasting acceleration. But a real one turns with the vehicle, and no hand
keeps one up, so an acceleration that stays put in the level frame while the sensor turns is none.
"""

from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.geometry.algebra import ZERO, Vector, blend, dot, length, square_distance

SMOOTHING = 1.0  # s, twice over
MIN_LEAN = 0.03  # rad; an accelerometer's offset leaves less
MAX_SHIFT = 0.5  # of the lean, by which it may differ from its mean and still stay put
MIN_RATE = 0.2  # rad/s meanwhile; in a slower turn a real one seems to stay put too
DOUBT_TIME = 3.0  # s from which the variance shows it
# A car that brakes, turns and pulls away gets that far, so a correction needs much more.
PROOF = 2.5  # times the time and the rate, and its square times the lean


@dataclass(slots=True)
class Lean:
    """The level part of the acceleration, in g."""

    rough: Vector = ZERO
    smooth: Vector = ZERO
    mean: Vector = ZERO  # since it came to stay
    duration: float = 0.0  # s
    turned: float = 0.0  # rad meanwhile


def follow(own: Lean, level_acc: Vector, turn: float, dt: float) -> None:
    """Take a window's acceleration and turn. The first is zero if there was none."""
    x, y, _ = level_acc
    weight = lowpass.weight(dt, SMOOTHING)
    own.rough = blend(own.rough, (x / STANDARD_GRAVITY, y / STANDARD_GRAVITY, 0.0), weight)
    own.smooth = blend(own.smooth, own.rough, weight)
    square = dot(own.smooth, own.smooth)
    if square > MIN_LEAN**2 and square_distance(own.smooth, own.mean) < MAX_SHIFT**2 * square:
        own.duration += dt
        own.turned += turn
        own.mean = blend(own.mean, own.smooth, dt / own.duration)
    else:
        own.mean, own.duration, own.turned = own.smooth, 0.0, 0.0


def variance(own: Lean) -> float:
    """Return what it adds to the tilt's variance about each axis."""
    return 0.25 * dot(own.smooth, own.smooth) if _lasted(own, 1.0) else 0.0


def proved(own: Lean) -> bool:
    """Return whether the tilt is wrong, and if so start again."""
    if not (_lasted(own, PROOF) and length(own.smooth) > PROOF**2 * MIN_LEAN):
        return False
    own.rough = own.smooth = ZERO
    return True


def _lasted(own: Lean, factor: float) -> bool:
    return own.duration > factor * DOUBT_TIME and own.turned > factor * MIN_RATE * own.duration
