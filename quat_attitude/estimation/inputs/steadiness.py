"""Find stretches in which the sensor's readings are steady, as they are at rest."""

from dataclasses import dataclass

from quat_attitude.geometry.algebra import ZERO, Vector, add_scaled, blend, scale, square_distance

SMOOTHING = 0.5  # s of the means that each window is compared with
MAX_RATE_SWING = 0.008  # rad/s from the mean; a road shakes a car more
MAX_ACC_SWING = 0.5  # m/s^2 from the mean; allows an idling engine
BLOCK = 0.5  # s over which the rate is averaged into one measurement
MAX_RATE_SHIFT = 0.0024  # rad/s between blocks, beyond their noise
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


def watch(own: Steadiness, rate: Vector, acc: Vector, dt: float) -> bool:
    """Take a window's means. Return whether a new steady block is on offer in `rate`."""
    rate_swing = square_distance(rate, own.smooth_rate)
    acc_swing = square_distance(acc, own.smooth_acc)
    if rate_swing > MAX_RATE_SWING * MAX_RATE_SWING or acc_swing > MAX_ACC_SWING * MAX_ACC_SWING:
        own.smooth_rate, own.smooth_acc = rate, acc
        interrupt(own)
        return False
    weight = dt / (dt + min(own.duration + own.steady, SMOOTHING) + dt)
    own.smooth_rate = blend(own.smooth_rate, rate, weight)
    own.smooth_acc = blend(own.smooth_acc, acc, weight)
    own.duration += dt
    own.rate_sum = add_scaled(own.rate_sum, rate, dt)
    own.acc_sum = add_scaled(own.acc_sum, acc, dt)
    own.rate_scatter += rate_swing * dt * dt
    own.acc_scatter += acc_swing * dt * dt
    return own.duration >= BLOCK and _close_block(own)


def interrupt(own: Steadiness) -> None:
    """End the steady stretch."""
    own.steady = 0.0
    own.has_last = False
    _open_block(own)


def _close_block(own: Steadiness) -> bool:
    share = 1.0 / own.duration
    rate, acc = scale(own.rate_sum, share), scale(own.acc_sum, share)
    rate_noise, acc_noise = own.rate_scatter * share * share, own.acc_scatter * share * share
    agrees = (
        own.has_last
        and square_distance(rate, own.last_rate)
        < MAX_RATE_SHIFT * MAX_RATE_SHIFT + NOISE_ALLOWANCE * rate_noise
        and square_distance(acc, own.first_acc)
        < MAX_ACC_SHIFT * MAX_ACC_SHIFT + NOISE_ALLOWANCE * acc_noise
    )
    own.steady = own.steady + own.duration if agrees else 0.0
    own.rate, own.rate_variance = own.last_rate, rate_noise / 3.0
    own.has_last, own.last_rate, own.acc = True, rate, acc
    if not agrees:
        own.first_acc = acc
    _open_block(own)
    return agrees


def _open_block(own: Steadiness) -> None:
    own.duration = own.rate_scatter = own.acc_scatter = 0.0
    own.rate_sum = own.acc_sum = ZERO
