"""The checks on the accelerometer's own readings."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation.checks.clipping import Clipping
from quat_attitude.estimation.checks.gravity import Gravity
from quat_attitude.estimation.checks.scatter import Scatter
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.status import Cause, Counts
from quat_attitude.estimation.window import Window
from quat_attitude.geometry.algebra import ZERO, Vector, dot, scale

# Bounds on a reading's squared size, in the driver's unit. NaN fails both.
MIN_SQUARE = 1e-12
MAX_SQUARE = 1e6  # 100 g


@dataclass(slots=True)
class Accelerometer:
    """A reading is calibrated and its clipping undone; the windows' means tell its unit."""

    reading: Vector = ZERO  # the latest of use, in the driver's unit
    unrestored: Vector = ZERO  # the same as the stops left it
    has_last: bool = False
    blank: bool = False  # whether the last one given was zero
    jolt: float = 0.0  # the square of the change that led to it
    gravity: Gravity = field(default_factory=Gravity)
    clipping: Clipping = field(default_factory=Clipping)

    def read(
        self, raw: Vector, scatter: Scatter, coefficients: Coefficients, counts: Counts
    ) -> bool:
        """Take a reading, and return whether it is of use."""
        x, y, z = acc = raw
        square, known = x * x + y * y + z * z, coefficients.acc_calibration
        self.blank = square == 0.0
        if known.active and square > MIN_SQUARE:
            x, y, z = acc = known.apply(raw, self._unit(raw, coefficients))
            square = dot(acc, acc)
        if not MIN_SQUARE < square < MAX_SQUARE:
            counts.add(Cause.BAD_ACC)
            return False
        last_x, last_y, last_z = self.unrestored
        x, y, z = x - last_x, y - last_y, z - last_z
        self.jolt = x * x + y * y + z * z if self.has_last else 0.0
        self.has_last = True
        self.reading = self.unrestored = acc
        if square > self.clipping.gate:
            acc = self.clipping.restore(raw, square / dot(raw, raw), self.jolt, scatter.smooth())
            self.reading = known.apply(acc, self._unit(raw, coefficients)) if known.active else acc
        return True

    def _unit(self, raw: Vector, coefficients: Coefficients) -> float:
        if self.gravity.seen == 0.0:  # the matrix may hold a scale, and the offset is small
            raw = coefficients.acc_calibration.apply(raw, math.inf)
        return self.gravity.unit(coefficients, raw)

    def judge_first(self, level_acc: Vector, coefficients: Coefficients, counts: Counts) -> bool:
        """Guess the unit from the first reading, and return whether that holds gravity."""
        self.gravity.judge(coefficients, counts, self.reading, level_acc, 0.0, False)
        return self.gravity.scale > 0.0

    def judge(self, window: Window, coefficients: Coefficients, counts: Counts) -> bool:
        """Judge the unit by a window's means, and return whether it has changed."""
        old, each = self.gravity.scale, 1.0 / window.acc_duration
        acc, level_acc = scale(window.acc, each), scale(window.level_acc, each)
        self.gravity.judge(
            coefficients, counts, acc, level_acc, window.duration, self.clipping.standing
        )
        return self.gravity.scale != old

    def close_window(self, counts: Counts, samples: int, dt: float) -> None:
        """Follow the clipping."""
        stood = self.clipping.standing
        self.clipping.close_window(samples, self.gravity.scale, dt)
        if self.clipping.standing and not stood:
            counts.add(Cause.ACC_CLIPPING)

    def forget_unit(self) -> None:
        """Judge the unit anew."""
        self.gravity = Gravity()
