"""Notice an accelerometer that is shaken into its stops, and restore the mean that this shrinks.

A reading at a stop does not move with the mean. With shares p and q of them at an axis's two
stops, its mean therefore loses p + q of its last increment, and about 2 sqrt(p q) of its first.
The loss grows as a parabola in between, so the whole loses (p + q + 4 sqrt(p q)) / 3.
"""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.inputs.saturation import EXCESS
from quat_attitude.estimation.inputs.scatter import MEMORY
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.geometry.algebra import ZERO, Vector

NARROWEST_RANGE = 1.8  # g; 2 g less an offset
MIN_SHARE = 0.02  # of the samples at a stop; fewer are knocks, or the same count by chance
MIN_JOLT = 0.02  # of a reading, in one step; a steady one repeats its largest count too
MAX_LOSS = 0.8  # of the mean; what is left of it beyond that is noise


def _six() -> list[float]:
    return [0.0] * 6


@dataclass(slots=True)
class Clipping:
    """Lists hold the upper and the lower stop of x, then of y and z."""

    gate: float = 0.0  # the square of the smallest reading that needs a look; 0 while it clips
    narrowest: float = NARROWEST_RANGE**2  # the square of the lowest stop, in the driver's unit
    seen: bool = False  # whether any reading was that large of late
    standing: bool = False
    stops: list[float] = field(default_factory=_six)  # the largest sizes of late
    hits: list[float] = field(default_factory=_six)  # in the window
    shares: list[float] = field(default_factory=_six)  # of the recent samples
    since_check: float = 0.0  # s since the stops that are not hit were forgotten
    excess: float = 0.0  # the sum of the squares of the window's stops, one for each hit
    last: Vector = ZERO  # the last large reading
    gains: Vector = (1.0, 1.0, 1.0)


def restore(own: Clipping, reading: Vector, gain: float, jolt: float, smooth: bool) -> Vector:
    """Note which axes of a driver's reading are at a stop, and return it with its mean restored.

    `gain` is the square of the factor that calibration multiplies it by, and `jolt` is calibrated.
    A `smooth` simulated swing reaches the same peak again and again, but never stays there.
    """
    for i in range(3):
        size, side = abs(reading[i]), 2 * i + (0 if reading[i] > 0.0 else 1)
        square = size * size * gain
        if size >= own.stops[side] and square > own.narrowest:
            flat = not smooth or reading[i] == own.last[i]
            if size == own.stops[side] and flat and jolt > MIN_JOLT**2 * square:
                own.hits[side] += 1.0
                own.excess += square
            own.stops[side], own.seen = size, True
    own.last = reading
    return reading[0] * own.gains[0], reading[1] * own.gains[1], reading[2] * own.gains[2]


def close_window(own: Clipping, samples: int, unit: float, dt: float) -> float:
    """Bring the verdict up to date. `unit` is the factor to m/s^2, or 0 if that is not known.

    Return the variance that clipping adds to the window's velocity.
    """
    noise = 0.0
    if own.seen:
        each = 1.0 / max(samples, 1)
        _follow_shares(own, each, dt)
        noise = own.excess * (EXCESS * unit * dt * each) ** 2 if own.standing else 0.0
        own.excess = 0.0
    own.narrowest = (NARROWEST_RANGE * (STANDARD_GRAVITY / unit if unit > 0.0 else 1.0)) ** 2
    own.gate = 0.0 if own.standing else own.narrowest
    return noise


def _follow_shares(own: Clipping, each: float, dt: float) -> None:
    weight, total = lowpass.weight(dt, MEMORY), 0.0
    for side in range(6):
        own.shares[side] += (own.hits[side] * each - own.shares[side]) * weight
        own.hits[side] = 0.0
        total += own.shares[side]
    own.standing = total > MIN_SHARE * (0.5 if own.standing else 1.0)
    own.gains = (_gain(own, 0), _gain(own, 2), _gain(own, 4)) if own.standing else (1.0, 1.0, 1.0)
    own.since_check += dt
    if own.since_check > MEMORY:
        own.since_check, own.seen = 0.0, False
        for side in range(6):
            if own.shares[side] < MIN_SHARE**2:
                own.stops[side] = 0.0
            else:
                own.seen = True


def _gain(own: Clipping, side: int) -> float:
    p, q = own.shares[side], own.shares[side + 1]
    return 1.0 / (1.0 - min((p + q + 4.0 * math.sqrt(p * q)) / 3.0, MAX_LOSS))
