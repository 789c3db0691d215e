"""Find stretches in which the sensor's readings are steady, as they are at rest."""

from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    ZERO,
    Vector,
    add,
    add_scaled,
    blend,
    cross,
    scale,
    square_distance,
)

SMOOTHING = 0.5  # s of the means that each window is compared with
MAX_RATE_SWING = 0.008  # rad/s from the mean; a road shakes a car more
SWING_PER_NOISE = 9.0  # more in its square, times the variance of a window's noise ...
MAX_NOISE = 0.003  # rad/sqrt(s); ... up to this density; more is the rattle of a robot that rolls
MAX_ACC_SWING = 0.5  # m/s^2 from the mean; allows an idling engine
BLOCK = 0.5  # s over which the rate is averaged into one measurement
CONTRAST = 3000.0  # half of that serves if the rate's swings have lately been so much larger ...
UNREST_TIME = 2.0  # s; ... in the square, over this time
MAX_ACC_SHIFT = 0.04  # m/s^2 from the first block, beyond their noise: a tilt of 0.25 deg
MIN_ROLL = 0.015  # m/s^2 from the last block, from which a shift that the gyro explains is a roll
NOISE_ALLOWANCE = 8.0  # times the expected square of a shift


@dataclass(slots=True)
class Steadiness:
    """A block is offered only once the next one agrees, so the start of a motion never is."""

    steady: float = 0.0  # s for which blocks have agreed
    calm: float = BLOCK  # s since the readings last swung or shifted; they start as if at rest
    swing: float = 0.0  # (rad/s)^2, the last window's from the mean
    offered: bool = False  # whether the last window has put a new block on offer
    rate: Vector = ZERO  # that block's, rad/s
    rate_variance: float = 0.0  # of each of its axes
    acc: Vector = ZERO  # m/s^2, of the block that agreed with it
    smooth_rate: Vector = ZERO
    smooth_acc: Vector = ZERO
    unrest: float = 0.0  # (rad/s)^2, the recent mean square of the rate's swings
    duration: float = 0.0  # of the block being filled, whose time integrals follow
    rate_sum: Vector = ZERO
    acc_sum: Vector = ZERO
    rate_scatter: float = 0.0
    acc_scatter: float = 0.0
    has_last: bool = False
    last_rate: Vector = ZERO
    first_acc: Vector = ZERO  # of the stretch, so that a slow tilt adds up

    def watch(self, motion: Motion) -> None:
        """Take a window."""
        self.offered = False
        if not motion.has_force:
            return
        rate, acc, dt = add(motion.rate, motion.bias), motion.acc, motion.dt
        rate_swing = square_distance(rate, self.smooth_rate)
        acc_swing = square_distance(acc, self.smooth_acc)
        self.unrest += (rate_swing - self.unrest) * lowpass.weight(dt, UNREST_TIME)
        noise = SWING_PER_NOISE * min(motion.noise.level, MAX_NOISE**2) / dt
        self.calm, self.swing = self.calm + dt, rate_swing * (self.smooth_acc != ZERO)
        if rate_swing > MAX_RATE_SWING**2 + noise or acc_swing > MAX_ACC_SWING**2:
            self.calm *= self.smooth_acc == ZERO  # the first window has no means to swing from
            self.smooth_rate, self.smooth_acc = rate, acc
            self.interrupt()
            return
        weight = dt / (dt + min(self.duration + self.steady, SMOOTHING) + dt)
        self.smooth_rate = blend(self.smooth_rate, rate, weight)
        self.smooth_acc = blend(self.smooth_acc, acc, weight)
        self.duration += dt
        self.rate_sum = add_scaled(self.rate_sum, rate, dt)
        self.acc_sum = add_scaled(self.acc_sum, acc, dt)
        self.rate_scatter += rate_swing * dt * dt
        self.acc_scatter += acc_swing * dt * dt
        plain = CONTRAST * self.rate_scatter < self.unrest * self.duration * dt
        self.offered = self.duration >= (0.5 * BLOCK if plain else BLOCK) and self._close_block()

    def interrupt(self) -> None:
        """End the steady stretch."""
        self.steady = 0.0
        self.has_last = False
        self._open_block()

    def _close_block(self) -> bool:
        share = 1.0 / self.duration
        rate, acc = scale(self.rate_sum, share), scale(self.acc_sum, share)
        rate_noise, acc_noise = self.rate_scatter * share * share, self.acc_scatter * share * share
        agrees = (
            self.has_last
            and not self._rolls(rate, acc)
            and square_distance(acc, self.first_acc)
            < MAX_ACC_SHIFT * MAX_ACC_SHIFT + NOISE_ALLOWANCE * acc_noise
        )
        self.steady = self.steady + self.duration if agrees else 0.0
        self.calm *= agrees or not self.has_last
        self.rate, self.rate_variance = self.last_rate, rate_noise / 3.0
        self.has_last, self.last_rate, self.acc = True, rate, acc
        if not agrees:
            self.first_acc = acc
        self._open_block()
        return agrees

    def _rolls(self, rate: Vector, acc: Vector) -> bool:
        shift = square_distance(acc, self.acc)
        turned = add_scaled(self.acc, cross(acc, rate), self.duration)
        return shift > MIN_ROLL**2 and square_distance(acc, turned) < 0.25 * shift

    def _open_block(self) -> None:
        self.duration = self.rate_scatter = self.acc_scatter = 0.0
        self.rate_sum = self.acc_sum = ZERO
