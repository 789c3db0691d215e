"""Free motion: a hand, legs or a boat. Whatever velocity it gains, it soon gives back.

    R (v - pace - w x arm) = 0 + noise

The pace is a velocity that turns with the sensor, as a walker's does: a Gauss-Markov process. The
noise follows how lively the motion has lately been.
"""

from quat_attitude.estimation import kalman, lowpass
from quat_attitude.estimation.tilt import adaptation, model
from quat_attitude.estimation.tilt.model import ARM, MOUNT, VELOCITY, Hypothesis, Kinematics
from quat_attitude.geometry.algebra import (
    IDENTITY,
    add,
    apply,
    cross,
    scale,
    subtract,
)

PACE = MOUNT  # m/s, sensor axes

# Priors, as standard deviations
START_VELOCITY = 1.4  # m/s
START_ARM = 0.1  # m: a wrist
USUAL_PACE = 1.0  # m/s
STEP_JOLT = 0.25  # m/s^2 from one window to the next; a sensor that shakes less is not walking
PACE_TIME = 160.0  # s over which the pace is forgotten

# The measurement's noise density
NOISE_FLOOR = 0.0016  # m/s sqrt(s)
NOISE_PER_SPEED = 0.4  # sqrt(s)
NOISE_PER_ACC = 0.19  # s sqrt(s); acceleration announces speed
VERTICAL = 4.5  # times as much upwards, where scale errors and lifts add up

USUAL_SPEED = 0.17  # m/s
MAX_COST = 6.0  # any motion may be free, so a vehicle that fits worse than this never leads


def start(own: Hypothesis) -> None:
    """Set the priors of the carrier's states."""
    own.mount = IDENTITY
    kalman.forget(own.filter, VELOCITY, 3, START_VELOCITY**2)
    kalman.forget(own.filter, ARM, 3, START_ARM**2)
    kalman.forget(own.filter, PACE, 3, 0.0)
    own.pace_prior = own.steering = 0.0


def observe(own: Hypothesis, now: Kinematics) -> float:
    """Measure the velocity, and return the motion's cost."""
    k, dt = own.filter, now.dt
    explained = add(kalman.get(k, PACE), cross(now.end_rate, kalman.get(k, ARM)))
    x, y, z = residual = apply(now.world, subtract(explained, now.velocity))
    ax, ay, az = now.acceleration
    adaptation.note_power(own, (x * x + y * y, ax * ax + ay * ay, _density(z * z, az * az)), dt)
    speed, acc, upwards = own.power
    _predict_pace(own, now)
    for i in range(3):
        axis = now.world[i]
        kalman.put(k.row, VELOCITY, axis)
        kalman.put(k.row, PACE, scale(axis, -1.0))
        kalman.put(k.row, ARM, cross(now.end_rate, axis))
        density = _density(speed, acc) if i < 2 else VERTICAL**2 * upwards
        model.observe(own, residual[i], density / dt)
    return min(adaptation.cost(speed, USUAL_SPEED) + adaptation.acceleration_cost(acc), MAX_COST)


def _predict_pace(own: Hypothesis, now: Kinematics) -> None:
    """Allow for a pace as far as steps shake the sensor up and down."""
    k, dt, old = own.filter, now.dt, own.pace_prior
    jolt = (now.acceleration[2] - own.smooth[2]) ** 2 if own.age > 1.5 * dt else 0.0
    own.smooth = now.acceleration
    own.steering += (jolt - own.steering) * lowpass.weight(dt, adaptation.POWER_FALL)
    wanted = USUAL_PACE**2 * own.steering / (own.steering + STEP_JOLT**2)
    own.pace_prior = max(wanted, old)
    kalman.add_noise(k, PACE, 3, own.pace_prior - old)
    kalman.decay(k, PACE, 3, 1.0 - lowpass.weight(dt, PACE_TIME), own.pace_prior)


def _density(speed_square: float, acc_square: float) -> float:
    return NOISE_FLOOR**2 + NOISE_PER_SPEED**2 * speed_square + NOISE_PER_ACC**2 * acc_square
