"""Rest, as the IMU alone shows it."""

from quat_attitude.estimation.heading.model import BIAS, Yaw
from quat_attitude.estimation.kalman.rest_gate import (
    RATE_GATE,
    RATE_NOISE_ACROSS,
    RATE_NOISE_UP,
    RestGate,
)
from quat_attitude.estimation.steadiness import Steadiness
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import apply, dot, subtract

NOISE_MARGIN = 6.0  # times the density that is measured beyond the stated one, as that flickers
BRIEF = 8.0  # times a block's own variance: a smooth road can be as steady for a moment
SURE_TIME = 3.5  # s of steadiness after a motion, before a rate is believed that is over ...
SIGMAS = 3.0  # ... this many deviations from the bias, by its learned prior and the level axes


def observe(model: Yaw, steady: Steadiness, motion: Motion, gate: RestGate, stated: float) -> bool:
    """Take in a steady block that has passed the gate. Return whether it was believed.

        rate = bias + noise

    The bias may have moved about the vertical since the last rest. `stated` is the density of
    the gyro's noise by the settings.
    """
    k, axes, warming = model.filter, motion.level_axes, gate.warming
    rate = dot(axes[2], steady.rate)
    duration = gate.age if warming > 0.0 else steady.length  # with the blocks not believed
    if warming > 0.0:
        x, y, excess = apply(axes, subtract(steady.rate, model.bias))
        spread = model.vertical_variance() + steady.rate_variance
        spread += max(x * x + y * y - RATE_GATE**2, 0.0)
        if excess * excess > SIGMAS**2 * spread:
            if gate.age < SURE_TIME and gate.moved:
                return False
            # The gyro has warmed, nobody knows when, so only this rest's drift is taken back.
            missed = 0.5 * excess * gate.moving
            model.set_yaw(model.angle() - excess * duration, model.variance() + missed * missed)
            duration = 0.0
    model.warm(warming)
    residual = apply(axes, subtract(steady.rate, k.vector(BIAS)))
    for i in range(2):
        k.gradient(BIAS, axes[i])
        k.observe(residual[i], steady.rate_variance + RATE_NOISE_ACROSS**2)
    density = stated + NOISE_MARGIN * (motion.noise.vertical - stated)
    noise = max(steady.rate_variance, density / steady.length)
    doubt = BRIEF * steady.rate_variance if gate.moved else 0.0
    model.stand(rate, noise + RATE_NOISE_UP**2, doubt, duration, gate.age)
    return True
