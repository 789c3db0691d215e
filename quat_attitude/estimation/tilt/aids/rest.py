"""Find stretches in which the sensor's readings are steady, as they are at rest."""

from dataclasses import dataclass

from quat_attitude.geometry.algebra import ZERO, Vector, add_scaled, blend, scale, square_distance

SMOOTHING = 0.5  # s of the means that each window is compared with
MAX_RATE_SWING = 0.025  # rad/s from the mean; above the noise of a poor gyro
MAX_ACC_SWING = 0.5  # m/s^2 from the mean; allows an idling engine
BLOCK = 0.5  # s over which the rate is averaged into one measurement
MAX_RATE_SHIFT = 0.002  # rad/s between blocks, beyond their noise
MAX_ACC_SHIFT = 0.04  # m/s^2 from the first block, beyond their noise: a tilt of 0.25 deg
NOISE_ALLOWANCE = 8.0  # times the expected square of a shift


@dataclass(slots=True)
class Rest:
    """A block is offered only once the next one agrees, so the start of a motion never is."""

    steady: float = 0.0  # s for which blocks have agreed
    rate: Vector = ZERO  # the block on offer, rad/s
    rate_variance: float = 0.0  # of each of its axes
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


def watch(rest: Rest, rate: Vector, acc: Vector, dt: float) -> bool:
    """Take a window's means. Return whether a new steady block is on offer in `rate`."""
    rate_swing = square_distance(rate, rest.smooth_rate)
    acc_swing = square_distance(acc, rest.smooth_acc)
    if rate_swing > MAX_RATE_SWING * MAX_RATE_SWING or acc_swing > MAX_ACC_SWING * MAX_ACC_SWING:
        rest.smooth_rate, rest.smooth_acc = rate, acc
        interrupt(rest)
        return False
    weight = dt / (dt + min(rest.duration + rest.steady, SMOOTHING) + dt)
    rest.smooth_rate = blend(rest.smooth_rate, rate, weight)
    rest.smooth_acc = blend(rest.smooth_acc, acc, weight)
    rest.duration += dt
    rest.rate_sum = add_scaled(rest.rate_sum, rate, dt)
    rest.acc_sum = add_scaled(rest.acc_sum, acc, dt)
    rest.rate_scatter += rate_swing * dt * dt
    rest.acc_scatter += acc_swing * dt * dt
    return rest.duration >= BLOCK and _close_block(rest)


def interrupt(rest: Rest) -> None:
    """End the steady stretch."""
    rest.steady = 0.0
    rest.has_last = False
    _open_block(rest)


def _close_block(rest: Rest) -> bool:
    share = 1.0 / rest.duration
    rate, acc = scale(rest.rate_sum, share), scale(rest.acc_sum, share)
    rate_noise, acc_noise = rest.rate_scatter * share * share, rest.acc_scatter * share * share
    agrees = (
        rest.has_last
        and square_distance(rate, rest.last_rate)
        < MAX_RATE_SHIFT * MAX_RATE_SHIFT + NOISE_ALLOWANCE * rate_noise
        and square_distance(acc, rest.first_acc)
        < MAX_ACC_SHIFT * MAX_ACC_SHIFT + NOISE_ALLOWANCE * acc_noise
    )
    rest.steady = rest.steady + rest.duration if agrees else 0.0
    rest.rate, rest.rate_variance = rest.last_rate, rate_noise / 3.0
    rest.has_last, rest.last_rate = True, rate
    if not agrees:
        rest.first_acc = acc
    _open_block(rest)
    return agrees


def _open_block(rest: Rest) -> None:
    rest.duration = rest.rate_scatter = rest.acc_scatter = 0.0
    rest.rate_sum = rest.acc_sum = ZERO
