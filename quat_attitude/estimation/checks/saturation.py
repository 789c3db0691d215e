"""Notice a gyro at the end of its range, and work out the turn that this hid."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation.checks.repair import Repair
from quat_attitude.estimation.checks.scatter import ROUNDING, Scatter
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.status import MAX_VARIANCE, Cause, Counts
from quat_attitude.geometry.algebra import (
    ZERO,
    Vector,
    Wxyz,
    add,
    dot,
    length,
    rotate,
    scale,
    subtract,
)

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
    """One of the chip's axes. Readings are the driver's, and rates are calibrated.

    Each axis and sign has a stop of its own, since drivers subtract offsets. An axis is at its stop
    if it repeats its largest reading while the others go on changing, which a held sample does not.

    Over the stop, the rate is taken to be the parabola that has the slopes at which it came and
    left.
    """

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

    def leave(self, scatter: Scatter, reading: float, column: Vector, dt: float) -> None:
        """Take a reading off the stop. `column` is the rate that one unit of it stands for."""
        self.stop = math.nan
        if self.pinned:
            self.pinned, self.left = False, True
        elif not self.low < reading < self.high:
            self._arrive(scatter, reading, column, dt)

    def _arrive(self, scatter: Scatter, reading: float, column: Vector, dt: float) -> None:
        self.high, self.low = max(self.high, reading), min(self.low, reading)
        size = math.sqrt(dot(column, column))
        if abs(reading) * size < NARROWEST_RANGE:
            return
        x, y, z = column
        share = math.copysign(1.0 / size, reading)
        self.direction = direction = (x * share, y * share, z * share)
        self.stop, self.duration = reading, dt
        self.rate, self.before = dot(direction, scatter.rate), dot(direction, scatter.older_rate)
        self.rise = max(self.rate - self.before, self.before - dot(direction, scatter.oldest_rate))
        self.repeats, self.change, self.level_direction = 0, 0.0, ZERO

    def stay(self, scatter: Scatter, attitude: Wxyz, dt: float) -> bool:
        """Take a repeat of the extreme reading. Return whether it is the one that proves a stop."""
        self.duration += dt
        self.level_direction = add(self.level_direction, rotate(attitude, self.direction))
        if self.pinned or scatter.jump < ROUNDING:
            return False
        self.repeats += 1
        x, y, z = subtract(scatter.rate, scatter.older_rate)
        self.change += self.rise if self.rise > MIN_RISE else 0.0
        self.change += NOISE_CHANGE if abs(x * y) + abs(y * z) + abs(z * x) > 0.0 else 0.0
        self.pinned = self.repeats >= REPEATS and self.change > MIN_CHANGE
        return self.pinned

    def possible_turn(self) -> float:
        """Return how large a turn the stop may have hidden so far, in rad."""
        return EXCESS * self.rate * self.duration

    def make_up(self, scatter: Scatter, repair: Repair, dt: float) -> None:
        """Ask for the turn that the stop hid, now that two readings off it are in."""
        self.left = False
        turn, error = self._hidden_turn(scatter, dt), self.possible_turn()
        if turn < MAX_HIDDEN:
            share = turn / max(length(self.level_direction), 1.0)
            repair.turn_in_level(scale(self.level_direction, share))
            error = HIDDEN_ERROR * turn
        repair.allow_for(min(error * error, MAX_VARIANCE), self.duration)

    def fade(self, kept: float) -> None:
        """Shrink the extremes."""
        self.high *= kept
        self.low *= kept

    def _hidden_turn(self, scatter: Scatter, dt: float) -> float:
        after = dot(self.direction, scatter.older_rate)
        fall = max(self.rate - after, after - dot(self.direction, scatter.rate))
        stay = self.duration
        above_chord = (self.rise + fall) / dt * stay * (stay + dt) / 12.0
        chord = stay * (0.5 * (self.before + after) - self.rate)
        return max(above_chord + chord, 0.0)


@dataclass(slots=True)
class Saturation:
    """The three axes."""

    watching: bool = False  # whether an axis needs the next sample, however slow that is
    possible: float = 0.0  # rad that a stop may be hiding now
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    z: Axis = field(default_factory=Axis)

    def axes(self) -> tuple[Axis, Axis, Axis]:
        """Return them."""
        return self.x, self.y, self.z

    def watch(
        self,
        raw: Vector,
        scatter: Scatter,
        coefficients: Coefficients,
        counts: Counts,
        attitude: Wxyz,
        repair: Repair,
        dt: float,
    ) -> None:
        """Take the driver's own reading."""
        known, possible = coefficients.gyro_calibration, 0.0
        self.watching = False
        for i in range(3):
            axis = self.axes()[i]
            if axis.left:
                axis.make_up(scatter, repair, dt)
            if raw[i] != axis.stop:
                column = scale((known.x[i], known.y[i], known.z[i]), coefficients.gyro_scale)
                axis.leave(scatter, raw[i], column, dt)
            elif axis.stay(scatter, repair.applied(attitude), dt):
                counts.add(Cause.SATURATION)
            if axis.pinned or axis.left:
                possible = max(possible, axis.possible_turn())
            self.watching = self.watching or axis.left or not math.isnan(axis.stop)
        if possible > 0.0 or self.possible > 0.0:
            # A turn that can be made up only shows in the variance; a longer one is process noise.
            lasting = possible > max(MAX_HIDDEN, self.possible)
            repair.allow_for(
                min(possible**2 - self.possible**2, MAX_VARIANCE) if lasting else 0.0, 0.0
            )
            self.possible = possible

    def forget(self, dt: float) -> None:
        """Let the extremes fade."""
        for axis in self.axes():
            axis.fade(PEAK_MEMORY / (PEAK_MEMORY + dt))
