"""Rest: a steady rate is the gyro's bias, and a steady acceleration is gravity."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation.settings import FREE, STANDARD_GRAVITY
from quat_attitude.estimation.tilt.model import ACC_BIAS, ANGLE, BIAS, Inertial
from quat_attitude.estimation.tilt.steadiness import Steadiness
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import add, apply, dot, length, scale, subtract, to_matrix

RATE_NOISE_ACROSS = 0.0015  # rad/s about level axes, where gravity is the better witness
RATE_NOISE_UP = 1e-4  # rad/s about the vertical
RATE_GATE = 0.007  # rad/s from the bias, beyond its uncertainty, from which it is a turn
SIGMAS = 4.0  # times that uncertainty
WARMING = 1.5e-5  # rad/s^2 at which the bias may move with temperature, unseen until the next rest
ACC_NOISE = 0.025  # m/s^2
ACC_WAIT = 2.0  # s of steadiness that no driver's braking matches
# A steady rate far smaller than the bias shows that a turn was once taken for bias.
DISPROOF_SHARE = 0.2
DISPROOF_TIME = 5.0  # s


@dataclass(slots=True)
class Rest:
    """A zero-rate update, which serves every hypothesis alike. On a steady block of readings:

        rate = bias + noise
        R (acceleration - its bias) = g + noise

    Steady readings may also be a steady turn or acceleration. Each is therefore taken for rest
    only if the filter cannot tell it from zero. Velocity is left alone, as a smooth cruise looks
    the same.
    """

    at_rest: bool = False
    due: bool = False  # whether this window ends a block of rest, which is to be observed
    disproves_bias: bool = False  # whether it ends a steady block that shows the bias to be wrong
    bias_variance: float = 0.0  # (rad/s)^2 about the vertical before that block; 0 if none is due
    warming: float = 0.0  # (rad/s)^2 by which the bias may have moved before that block
    moving: float = 0.0  # s of motion since the last rest
    steadiness: Steadiness = field(default_factory=Steadiness)

    def watch(self, leader: Inertial, motion: Motion) -> None:
        """Judge a window by what `leader` knows."""
        steady = self.steadiness
        self.due = self.disproves_bias = False
        self.bias_variance = 0.0
        if motion.has_force and steady.watch(add(motion.rate, motion.bias), motion.acc, motion.dt):
            self.warming = (WARMING * self.moving) ** 2
            self.due = self.at_rest = self._could_be_bias(leader)
            if self.at_rest:
                self.bias_variance = leader.filter.variance_along(BIAS, leader.up())
                self.moving = 0.0
            elif steady.steady > DISPROOF_TIME:
                self.disproves_bias = length(steady.rate) < DISPROOF_SHARE * length(motion.bias)
        if steady.steady == 0.0:
            self.at_rest = False
            self.moving += motion.dt

    def _could_be_bias(self, model: Inertial) -> bool:
        k = model.filter
        excess = subtract(self.steadiness.rate, k.mean(BIAS))
        for axis in to_matrix(model.attitude):
            spread = max(k.variance_along(BIAS, axis), 0.0) + self.warming
            if abs(dot(axis, excess)) > RATE_GATE + SIGMAS * math.sqrt(spread):
                return False
        return True

    def observe(self, model: Inertial) -> None:
        """Take in the block that is due."""
        k, axes, steady = model.filter, to_matrix(model.attitude), self.steadiness
        k.add_noise_along(BIAS, axes[2], self.warming)
        residual = apply(axes, subtract(steady.rate, k.vector(BIAS)))
        for i in range(3):
            floor = RATE_NOISE_UP if i == 2 else RATE_NOISE_ACROSS
            k.gradient(BIAS, axes[i])
            model.observe(residual[i], steady.rate_variance + floor * floor)
        if model.platform != FREE and steady.steady > ACC_WAIT:  # a bounded velocity says as much
            level = apply(axes, subtract(steady.acc, k.vector(ACC_BIAS)))
            for i in range(2):
                k.derivative(ANGLE + 1 - i, STANDARD_GRAVITY if i == 0 else -STANDARD_GRAVITY)
                k.gradient(ACC_BIAS, scale(axes[i], -1.0))
                model.observe_gated(-level[i], ACC_NOISE**2, SIGMAS)

    def reverse(self) -> None:
        """Begin a new steady stretch."""
        self.steadiness = Steadiness()
