"""How much the readings change from one sample to the next: noise, vibration, or not at all."""

import math
from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.geometry.algebra import ZERO, Vector

MEMORY = 1.0  # s; the checks' means follow motors that start, and outlast a single knock
NOISY = 0.3  # reversals for each sample; white noise has 0.6
ROUNDING = 1e-12  # (rad/s)^2; a smaller change is a simulator's arithmetic, not a sensor's noise


@dataclass(slots=True)
class Scatter:
    """A jump is the square of the rate's change in one step, and a jolt the acceleration's."""

    rate: Vector = ZERO  # rad/s, the last reading that was believed
    older_rate: Vector = ZERO  # the two before it
    oldest_rate: Vector = ZERO
    acc: Vector = (math.nan, math.nan, math.nan)  # the last, in the driver's unit
    jump: float = 0.0  # the last
    rising: bool = False  # whether it was larger than the one before it
    held: int = 0  # samples in a row that repeated all six values

    # Sums over the window
    samples: int = 0
    jumps: float = 0.0
    jolts: float = 0.0
    reversals: int = 0  # of `rising`; noise has many, and a smooth motion has few

    # Their recent means for a sample
    age: float = 0.0  # s
    mean_jump: float = 0.0
    mean_jolt: float = 0.0
    mean_reversals: float = 0.0


def close_window(own: Scatter, dt: float) -> None:
    """Move the window's sums into the means."""
    each = 1.0 / max(own.samples, 1)
    weight = lowpass.weight(dt, min(own.age, MEMORY))
    own.age += dt
    own.mean_jump += (own.jumps * each - own.mean_jump) * weight
    own.mean_jolt += (own.jolts * each - own.mean_jolt) * weight
    own.mean_reversals += (own.reversals * each - own.mean_reversals) * weight
    own.samples = own.reversals = 0
    own.jumps = own.jolts = 0.0


def noisy(own: Scatter) -> bool:
    """Return whether the rate has lately been a real sensor's, and not a smooth curve."""
    return own.mean_reversals > NOISY


def vibration(own: Scatter) -> float:
    """Return the RMS on one axis, in the driver's unit, of a white noise with the same jolts."""
    return math.sqrt(max(own.mean_jolt, 0.0) / 6.0)
