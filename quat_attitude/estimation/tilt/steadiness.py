"""Find stretches in which the sensor's readings are steady, as they are at rest."""

from dataclasses import dataclass

from quat_attitude.geometry.algebra import ZERO, Vector, add_scaled, blend, scale, square_distance

SMOOTHING = 0.5  # s of the means that each window is compared with
MAX_RATE_SWING = 0.008  # rad/s from the mean; a road shakes a car more
MAX_ACC_SWING = 0.5  # m/s^2 from the mean; allows an idling engine
BLOCK = 0.5  # s over which the rate is averaged into one measurement
MAX_ACC_SHIFT = 0.04  # m/s^2 from the first block, beyond their noise: a tilt of 0.25 deg
NOISE_ALLOWANCE = 8.0  # times the expected square of a shift


@dataclass(slots=True)
class Steadiness:
    """A block is offered only once the next one agrees, so the start of a motion never is."""

    steady: float = 0.0  # s for which blocks have agreed
    rate: Vector = ZERO  # the block on offer, rad/s
    rate_variance: float = 0.0  # of each of its axes
    acc: Vector = ZERO  # m/s^2, of the block that agreed with it
    smooth_rate: Vector = ZERO
    smooth_acc: Vector = ZERO
    duration: float = 0.0  # of the block being filled, whose time integrals follow
    rate_sum: Vector = ZERO
    acc_sum: Vector = ZERO
    rate_scatter: float = 0.0
    acc_scatter: float = 0.0
    has_last: bool = False
    last_rate: Vector = ZERO
    first_acc: Vector = ZERO  # of the stretch, so that a slow tilt adds up

    def watch(self, rate: Vector, acc: Vector, dt: float) -> bool:
        """Take a window's means. Return whether a new steady block is on offer in `rate`."""
        rate_swing = square_distance(rate, self.smooth_rate)
        acc_swing = square_distance(acc, self.smooth_acc)
        if (
            rate_swing > MAX_RATE_SWING * MAX_RATE_SWING
            or acc_swing > MAX_ACC_SWING * MAX_ACC_SWING
        ):
            self.smooth_rate, self.smooth_acc = rate, acc
            self.interrupt()
            return False
        weight = dt / (dt + min(self.duration + self.steady, SMOOTHING) + dt)
        self.smooth_rate = blend(self.smooth_rate, rate, weight)
        self.smooth_acc = blend(self.smooth_acc, acc, weight)
        self.duration += dt
        self.rate_sum = add_scaled(self.rate_sum, rate, dt)
        self.acc_sum = add_scaled(self.acc_sum, acc, dt)
        self.rate_scatter += rate_swing * dt * dt
        self.acc_scatter += acc_swing * dt * dt
        return self.duration >= BLOCK and self._close_block()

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
            and square_distance(acc, self.first_acc)
            < MAX_ACC_SHIFT * MAX_ACC_SHIFT + NOISE_ALLOWANCE * acc_noise
        )
        self.steady = self.steady + self.duration if agrees else 0.0
        self.rate, self.rate_variance = self.last_rate, rate_noise / 3.0
        self.has_last, self.last_rate, self.acc = True, rate, acc
        if not agrees:
            self.first_acc = acc
        self._open_block()
        return agrees

    def _open_block(self) -> None:
        self.duration = self.rate_scatter = self.acc_scatter = 0.0
        self.rate_sum = self.acc_sum = ZERO
