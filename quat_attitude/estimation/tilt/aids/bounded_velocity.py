"""Free motion: a hand, legs or a boat. Whatever velocity it gains, it soon gives back.

    R (v - pace - w x arm) = 0 + noise

The pace is a velocity that turns with the sensor, as a walker's does. The noise follows how lively
the motion has lately been.
"""

import math

from quat_attitude.estimation import kalman, lowpass
from quat_attitude.estimation.tilt import model
from quat_attitude.estimation.tilt.model import ARM, MOUNT, VELOCITY, Hypothesis, Kinematics
from quat_attitude.geometry.algebra import IDENTITY, add, apply, blend, cross, scale, subtract

PACE = MOUNT  # m/s, sensor axes

START_VELOCITY = 0.69  # m/s
START_ARM = 0.073  # m
USUAL_PACE = 0.4  # m/s
PACE_TIME = 130.0  # s over which the pace is forgotten
VELOCITY_PER_PUSH = 0.24  # per (m/s^2)^2 of lasting acceleration, after which speed stays changed
PUSH_TIME = 2.1  # s that an acceleration must last to count as such

# The measurement's noise density
NOISE_FLOOR = 0.0056  # m/s sqrt(s)
NOISE_PER_SPEED = 0.41  # sqrt(s)
NOISE_PER_ACC = 0.19  # s sqrt(s); acceleration announces speed
NOISE_RISE = 0.21  # s
NOISE_FALL = 1.3  # s
VERTICAL = 2.0
USUAL_SPEED = 0.2
ACC_COST = 0.6


def start(own: Hypothesis) -> None:
    """Set the priors of the carrier's states."""
    own.mount = IDENTITY
    kalman.forget(own.filter, VELOCITY, 3, START_VELOCITY**2)
    kalman.forget(own.filter, ARM, 3, START_ARM**2)
    kalman.forget(own.filter, PACE, 3, USUAL_PACE**2)


def observe(own: Hypothesis, now: Kinematics) -> float:
    """Measure the velocity. Return the square of its horizontal residual."""
    k, dt = own.filter, now.dt
    kalman.decay(k, PACE, 3, 1.0 - lowpass.weight(dt, PACE_TIME), USUAL_PACE**2)
    ax, ay, az = now.acceleration
    x, y, _ = own.smooth = blend(own.smooth, now.acceleration, lowpass.weight(dt, PUSH_TIME))
    kalman.add_noise(k, VELOCITY, 3, (VELOCITY_PER_PUSH * (x * x + y * y)) ** 2 * dt)

    explained = add(kalman.get(k, PACE), cross(now.end_rate, kalman.get(k, ARM)))
    x, y, z = residual = apply(now.world, subtract(explained, now.velocity))
    upright = VERTICAL**2 * (NOISE_PER_SPEED**2 * z * z + NOISE_PER_ACC**2 * az * az)
    squares = (x * x + y * y, ax * ax + ay * ay, upright)
    own.power = (
        lowpass.follow(own.power[0], squares[0], dt, NOISE_RISE, NOISE_FALL),
        lowpass.follow(own.power[1], squares[1], dt, NOISE_RISE, NOISE_FALL),
        lowpass.follow(own.power[2], squares[2], dt, NOISE_RISE, NOISE_FALL),
    )
    speed, acc, upright = own.power
    level = NOISE_PER_SPEED**2 * speed + NOISE_PER_ACC**2 * acc
    for i in range(3):
        axis = now.world[i]
        kalman.put(k.row, VELOCITY, axis)
        kalman.put(k.row, PACE, scale(axis, -1.0))
        kalman.put(k.row, ARM, cross(now.end_rate, axis))
        model.observe(own, residual[i], (NOISE_FLOOR**2 + (level if i < 2 else upright)) / dt)
    return math.log1p(speed / USUAL_SPEED**2) + ACC_COST * math.log1p(acc / model.USUAL_ACC**2)
