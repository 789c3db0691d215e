"""Notice a gyro at the end of its range, and work out the turn that this hid.

Each axis and sign has a stop of its own, since drivers subtract offsets. An axis is at its stop if
it repeats its largest reading while the others go on changing, which a held sample does not.

Over the stop, the rate is taken to be the parabola that has the slopes at which it came and left.
"""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation.inputs.scatter import ROUNDING, Scatter
from quat_attitude.geometry.algebra import ZERO, Vector, dot, subtract

NARROWEST_RANGE = 2.0  # rad/s; just under 125 deg/s
REPEATS = 2  # of a reading; one happens by chance
MIN_CHANGE = 0.1  # rad/s that a free axis would have moved in them; a smooth peak stays under it
MIN_RISE = 0.025  # rad/s in a step on the way there; less may be a count or two of a coarse gyro
NOISE_CHANGE = 0.005  # rad/s of that for each step in which both other axes show noise
PEAK_MEMORY = 30.0  # s, so that one wild reading does not hide the stop for good
EXCESS = 0.5  # of a sensor's range, by which the truth is typically beyond its stop
MAX_HIDDEN = 1.5  # rad; over a longer stay the rate is no parabola
HIDDEN_ERROR = 0.4  # of the turn that is made up


@dataclass(slots=True)
class Axis:
    """One of the chip's axes. Readings are the driver's, and rates are calibrated."""

    high: float = 0.0  # the extreme readings of late
    low: float = 0.0
    stop: float = math.nan  # the last reading, if it was extreme
    repeats: int = 0
    change: float = 0.0  # rad/s that a free axis would have moved meanwhile
    pinned: bool = False
    left: bool = False  # whether the last reading was the first off the stop
    duration: float = 0.0  # s at the stop
    direction: Vector = ZERO  # of the rate there, in the sensor's calibrated axes
    rate: float = 0.0  # rad/s along it, at the stop
    before: float = 0.0  # the same one sample earlier
    rise: float = 0.0  # rad/s in one step, on the way there
    level_direction: Vector = ZERO  # the sum of `direction` in the level frame


@dataclass(slots=True)
class Saturation:
    """The three axes."""

    watching: bool = False  # whether an axis needs the next sample, however slow that is
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    z: Axis = field(default_factory=Axis)


def axes(own: Saturation) -> tuple[Axis, Axis, Axis]:
    """Return them."""
    return own.x, own.y, own.z


def arrive(axis: Axis, scatter: Scatter, reading: float, column: Vector, dt: float) -> None:
    """Take a reading that is a new extreme. `column` is the rate that one unit of it stands for."""
    axis.high, axis.low = max(axis.high, reading), min(axis.low, reading)
    size = math.sqrt(dot(column, column))
    if abs(reading) * size < NARROWEST_RANGE:
        return
    x, y, z = column
    share = math.copysign(1.0 / size, reading)
    axis.direction = direction = (x * share, y * share, z * share)
    axis.stop, axis.duration = reading, dt
    axis.rate, axis.before = dot(direction, scatter.rate), dot(direction, scatter.older_rate)
    axis.rise = max(axis.rate - axis.before, axis.before - dot(direction, scatter.oldest_rate))
    axis.repeats, axis.change, axis.level_direction = 0, 0.0, ZERO


def stay(axis: Axis, scatter: Scatter, dt: float) -> bool:
    """Take a repeat of the extreme reading. Return whether it is the one that proves a stop."""
    axis.duration += dt
    if axis.pinned or scatter.jump < ROUNDING:
        return False
    axis.repeats += 1
    x, y, z = subtract(scatter.rate, scatter.older_rate)
    axis.change += axis.rise if axis.rise > MIN_RISE else 0.0
    axis.change += NOISE_CHANGE if abs(x * y) + abs(y * z) + abs(z * x) > 0.0 else 0.0
    axis.pinned = axis.repeats >= REPEATS and axis.change > MIN_CHANGE
    return axis.pinned


def possible_turn(axis: Axis) -> float:
    """Return how large a turn the stop may have hidden so far, in rad."""
    return EXCESS * axis.rate * axis.duration


def hidden_turn(axis: Axis, scatter: Scatter, dt: float) -> float:
    """Return the turn that the stop hid, in rad, once two readings off it are in."""
    after = dot(axis.direction, scatter.older_rate)
    fall = max(axis.rate - after, after - dot(axis.direction, scatter.rate))
    stay = axis.duration
    above_chord = (axis.rise + fall) / dt * stay * (stay + dt) / 12.0
    chord = stay * (0.5 * (axis.before + after) - axis.rate)
    return max(above_chord + chord, 0.0)


def forget(own: Saturation, dt: float) -> None:
    """Let the extremes fade."""
    kept = PEAK_MEMORY / (PEAK_MEMORY + dt)
    for axis in axes(own):
        axis.high *= kept
        axis.low *= kept
