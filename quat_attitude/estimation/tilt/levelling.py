"""Notice a tilt that is lost. The filters are linear and trust the gyro, so they cannot."""

import math
from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.geometry.algebra import Vector, blend, length

SMOOTHING = 2.0  # s of the acceleration that is watched
TOPPLED_UP = 0.8  # g; less than this upwards ...
TOPPLED_SIZE = 0.85  # g; ... and more than this in all is no fall, and more than tyres can do
MIN_LEAN = 0.25  # m/s^2 sideways: 1.5 deg
LEAN_TIME = 18.0  # s; no vehicle pushes so evenly for longer that it seems at rest


@dataclass(slots=True)
class Levelling:
    """The signs so far."""

    smooth: Vector = (0.0, 0.0, STANDARD_GRAVITY)  # m/s^2, level frame
    toppled: float = 0.0  # s
    leaning: float = 0.0  # s


def restart(levelling: Levelling) -> None:
    """Forget them."""
    levelling.smooth = (0.0, 0.0, STANDARD_GRAVITY)
    levelling.toppled = levelling.leaning = 0.0


def lost(levelling: Levelling, acc: Vector, at_rest: bool, dt: float) -> bool:
    """Return whether the level acceleration has been off the vertical for too long."""
    x, y, z = smooth = blend(levelling.smooth, acc, lowpass.weight(dt, SMOOTHING))
    levelling.smooth = smooth
    toppled = z < TOPPLED_UP * STANDARD_GRAVITY and length(smooth) > TOPPLED_SIZE * STANDARD_GRAVITY
    levelling.toppled = levelling.toppled + dt if toppled else 0.0
    leaning = at_rest and x * x + y * y > MIN_LEAN**2
    levelling.leaning = levelling.leaning + dt if leaning else 0.0
    return levelling.toppled > SMOOTHING or levelling.leaning > LEAN_TIME


def variance(levelling: Levelling) -> float:
    """Return what the signs so far add to the variance of the tilt, in rad^2."""
    x, y, z = levelling.smooth
    odds = min(max(levelling.leaning / LEAN_TIME, levelling.toppled / SMOOTHING), 1.0)
    return odds * math.atan2(math.hypot(x, y), z) ** 2
