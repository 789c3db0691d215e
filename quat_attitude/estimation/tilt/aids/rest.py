"""Rest: a steady rate is the gyro's bias, and a steady acceleration is gravity."""

from quat_attitude.estimation.settings import FREE, STANDARD_GRAVITY
from quat_attitude.estimation.steadiness import Steadiness
from quat_attitude.estimation.tilt.model import ACC_BIAS, ANGLE, BIAS, Inertial
from quat_attitude.estimation.tilt.rest_gate import RATE_NOISE_ACROSS, RATE_NOISE_UP, SIGMAS
from quat_attitude.geometry.algebra import apply, scale, subtract, to_matrix

ACC_NOISE = 0.025  # m/s^2
ACC_WAIT = 2.0  # s of steadiness that no driver's braking matches


def observe(model: Inertial, steady: Steadiness, warming: float) -> None:
    """Take in a steady block that has passed the gate. This serves every hypothesis alike.

        rate = bias + noise
        R (acceleration - its bias) = g + noise

    A steady acceleration is taken for gravity only if the filter cannot tell it from that.
    Velocity is left alone, as a smooth cruise looks the same. The bias may have moved about the
    vertical since the last rest, by the variance `warming`.
    """
    k, axes = model.filter, to_matrix(model.attitude)
    k.add_noise_along(BIAS, axes[2], warming)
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
