"""Rest: a steady rate is the gyro's bias, and a steady acceleration is gravity.

Steady readings may also be a steady turn or push. Each is therefore taken for rest only if the
filter cannot tell it from zero. Velocity is left alone, as a smooth cruise looks the same.
"""

import math

from quat_attitude.estimation import kalman
from quat_attitude.estimation.inputs.steadiness import Steadiness
from quat_attitude.estimation.settings import FREE, STANDARD_GRAVITY
from quat_attitude.estimation.tilt import model
from quat_attitude.estimation.tilt.model import ACC_BIAS, ANGLE, BIAS, Hypothesis
from quat_attitude.geometry.algebra import Matrix, Vector, apply, dot, scale, subtract, to_matrix

RATE_NOISE_ACROSS = 0.0015  # rad/s about level axes, where gravity is the better witness
RATE_NOISE_UP = 1e-4  # rad/s about the vertical
RATE_GATE = 0.007  # rad/s from the bias, beyond its uncertainty, from which it is a turn
SIGMAS = 4.0  # times that uncertainty
WARMING = 1.5e-5  # rad/s^2 at which the bias may move with temperature, unseen until the next rest
ACC_NOISE = 0.025  # m/s^2
ACC_WAIT = 2.0  # s of steadiness that no driver's braking matches


def could_be_bias(own: Hypothesis, rate: Vector, unrested: float) -> bool:
    """Return whether a steady rate is near enough to the bias, `unrested` s after the last rest."""
    k = own.filter
    excess = subtract(rate, kalman.mean(k, BIAS))
    for axis in to_matrix(own.attitude):
        spread = max(kalman.variance_along(k, BIAS, axis), 0.0) + (WARMING * unrested) ** 2
        if abs(dot(axis, excess)) > RATE_GATE + SIGMAS * math.sqrt(spread):
            return False
    return True


def observe(own: Hypothesis, steady: Steadiness, unrested: float) -> None:
    """Take a steady block for rest."""
    k, axes = own.filter, to_matrix(own.attitude)
    kalman.add_noise_along(k, BIAS, axes[2], (WARMING * unrested) ** 2)
    residual = apply(axes, subtract(steady.rate, kalman.get(k, BIAS)))
    for i in range(3):
        floor = RATE_NOISE_UP if i == 2 else RATE_NOISE_ACROSS
        kalman.put(k.row, BIAS, axes[i])
        model.observe(own, residual[i], steady.rate_variance + floor * floor)
    if own.platform != FREE and steady.steady > ACC_WAIT:  # whose bounded velocity says as much
        _observe_gravity(own, axes, steady.acc)


def _observe_gravity(own: Hypothesis, axes: Matrix, acc: Vector) -> None:
    k = own.filter
    level = apply(axes, subtract(acc, kalman.get(k, ACC_BIAS)))
    for i in range(2):
        k.row[ANGLE + 1 - i] = STANDARD_GRAVITY if i == 0 else -STANDARD_GRAVITY
        kalman.put(k.row, ACC_BIAS, scale(axes[i], -1.0))
        expected, spread = kalman.expect(k)
        innovation = -level[i] - expected
        if abs(innovation) < SIGMAS * math.sqrt(spread + ACC_NOISE**2):
            model.absorb(own, innovation, spread, ACC_NOISE**2)
