"""Tell a rest from a steady turn, by what a filter knows of the gyro's bias."""

import math
from dataclasses import dataclass

from quat_attitude.estimation.kalman.filter import Kalman
from quat_attitude.estimation.steadiness import Steadiness
from quat_attitude.geometry.algebra import Matrix, dot, length, subtract

RATE_GATE = 0.007  # rad/s from the bias, beyond its uncertainty, from which it is a turn
SIGMAS = 4.0  # times that uncertainty
WARMING = 1.5e-5  # rad/s^2 at which the bias may move with temperature, unseen until the next rest
# A steady rate far smaller than the bias shows that a turn was once taken for bias.
DISPROOF_SHARE = 0.2
DISPROOF_TIME = 1.2  # s
APART = 5.0  # s of motion between two rests

# Standard deviations of a block's rate at rest, beyond its scatter
RATE_NOISE_ACROSS = 0.0015  # rad/s about level axes, where gravity is the better witness
RATE_NOISE_UP = 1e-4  # rad/s about the vertical


@dataclass(slots=True)
class RestGate:
    """A steady rate is taken for rest only if the filter cannot tell it from the bias."""

    at_rest: bool = False
    due: bool = False  # whether this window ends a block of rest, which is to be observed
    disproves_bias: bool = False  # whether it ends a steady block that shows the bias to be wrong
    warming: float = 0.0  # (rad/s)^2 by which the bias may have moved before that block
    rests: int = 0  # so far; a second one confirms the bias for good
    moving: float = 0.0  # s of motion since the last rest

    def watch(self, steady: Steadiness, k: Kalman, first: int, axes: Matrix, dt: float) -> None:
        """Judge a window by the bias that begins at `first`. `axes` are the level frame's."""
        self.due = self.disproves_bias = False
        if steady.offered:
            self.warming = (WARMING * self.moving) ** 2
            self.due = self.at_rest = self._could_be_bias(steady, k, first, axes)
            self.rests += self.due and (self.rests == 0 or self.moving > APART)
            self.moving *= not self.due
            if not self.at_rest and self.rests < 2 and steady.steady > DISPROOF_TIME:
                self.disproves_bias = length(steady.rate) < DISPROOF_SHARE * length(k.vector(first))
        if steady.steady == 0.0:
            self.at_rest, self.moving = False, self.moving + dt

    def _could_be_bias(self, steady: Steadiness, k: Kalman, first: int, axes: Matrix) -> bool:
        excess = subtract(steady.rate, k.mean(first))
        for axis in axes:
            spread = max(k.variance_along(first, axis), 0.0) + self.warming
            if abs(dot(axis, excess)) > RATE_GATE + SIGMAS * math.sqrt(spread):
                return False
        return True
