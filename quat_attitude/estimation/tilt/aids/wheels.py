"""Wheels: the non-holonomic constraint, and what drivers and roads allow.

    v - w x arm = (s, 0, 0) + slip
    s' = (cruise - s) / T + noise      speed is a Gauss-Markov process
    roll' = -roll / T + noise          and so are the carrier's roll and pitch
    yaw' = 0 + noise                   most of a road is straight

In a bend the sideways force is s times the rate of turn, which gives the speed, and with that the
tilt. Each noise grows with what it has lately had to explain, so a skid or a hill does little harm.
"""

import math

from quat_attitude.estimation import kalman
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.estimation.tilt import model
from quat_attitude.estimation.tilt.model import (
    ACC_BIAS,
    ANGLE,
    ARM,
    BIAS,
    MOUNT,
    OWN,
    VELOCITY,
    Hypothesis,
    Kinematics,
)
from quat_attitude.geometry.algebra import (
    AXES,
    Matrix,
    add,
    conjugate,
    cross,
    multiply,
    scale,
    subtract,
    to_matrix,
)

CRUISE = OWN  # m/s, the speed's long mean

# Priors, as standard deviations
START_SPEED = 30.0  # m/s
START_SLIP = 0.5  # m/s
START_ARM = 0.35  # m
START_AZIMUTH = 0.45  # rad, of a forward axis that is a guess
START_SLOPE = 0.04  # rad

# Noise densities
CRUISE_WALK = 0.24  # m/s/sqrt(s)
SLIP_FLOOR = 0.01  # m/s sqrt(s)
SLIP_PER_SPEED = 0.001  # sqrt(s)
SLIP_PER_BEND = 0.012  # s sqrt(s), for each m/s^2 of it
SLIP_PER_ROCKING = 5.0  # m sqrt(s); a body that pitches on its springs does not climb
SLIP_PER_RESIDUAL = 0.15  # sqrt(s)
SKID = 0.025
SPEED_NOISE = 0.7  # m/s/sqrt(s)
SPEED_PER_ACC = 2.2  # sqrt(s)
SLOPE_NOISE = 0.009  # rad/sqrt(s)
SLOPE_PER_RATE = 0.8  # sqrt(s)
SLOPE_PER_LEAN = 0.1  # 1/sqrt(s)
YAW_NOISE = 0.055  # rad/sqrt(s)
YAW_PER_RATE = 4.0  # sqrt(s)

SPEED_TIME = 16.0  # s
SLOPE_TIME = 12.0  # s

# What is usual
USUAL_SLIP = 0.07  # m/s
USUAL_ROCKING = 0.1  # rad/s
BASE_COST = 0.05
SLIP_SPEED = 15.0


def start(own: Hypothesis) -> None:
    """Set the priors of the carrier's states."""
    k = own.filter
    kalman.forget(k, VELOCITY, 1, START_SPEED**2)
    kalman.forget(k, VELOCITY + 1, 2, START_SLIP**2)
    kalman.forget(k, ARM, 3, START_ARM**2)
    kalman.forget(k, CRUISE, 1, START_SPEED**2)
    kalman.forget(k, MOUNT, 3, model.START_MOUNT**2 if own.declared else START_AZIMUTH**2)
    world = to_matrix(multiply(own.attitude, conjugate(own.mount)))
    for i in range(2):
        _by_lean(own, world, i, 1.0)
        kalman.observe(k, -world[2][i], START_SLOPE**2 + world[2][i] ** 4)


def observe(own: Hypothesis, now: Kinematics) -> float:
    """Take in the whole model, and return its cost."""
    constrain(own, now, True, True)
    bound_speed(own, now)
    bound_attitude(own, now)
    return cost(own, now)


def constrain(own: Hypothesis, now: Kinematics, sideways: bool, upwards: bool) -> None:
    """Measure the slip along these axes."""
    k, dt = own.filter, now.dt
    speed, side, heave = subtract(now.velocity, cross(now.end_rate, kalman.get(k, ARM)))
    side, heave = (side if sideways else 0.0), (heave if upwards else 0.0)
    model.note_power(
        own,
        (now.change[0] ** 2, side * side + heave * heave, now.rate[0] ** 2 + now.rate[1] ** 2),
        dt,
    )
    _, slip, rocking = own.power
    kalman.add_noise(k, VELOCITY, 3, SKID**2 * slip * dt)
    reach = speed * speed + kalman.variance(k, VELOCITY)
    density = SLIP_FLOOR**2 + SLIP_PER_SPEED**2 * reach + SLIP_PER_RESIDUAL**2 * slip
    if sideways:
        _hold(own, now, 1, side, density + SLIP_PER_BEND**2 * reach * now.rate[2] ** 2)
    if upwards:
        _hold(own, now, 2, heave, density + SLIP_PER_ROCKING**2 * rocking)


def _hold(own: Hypothesis, now: Kinematics, axis: int, slip: float, density: float) -> None:
    own.filter.row[VELOCITY + axis] = 1.0
    kalman.put(own.filter.row, ARM, cross(now.end_rate, AXES[axis]))
    model.observe(own, -slip, density / now.dt)


def bound_speed(own: Hypothesis, now: Kinematics) -> None:
    """Measure the forward acceleration against the speed's process."""
    k = own.filter
    kalman.add_noise(k, CRUISE, 1, CRUISE_WALK**2 * now.dt)
    k.row[ANGLE] = -STANDARD_GRAVITY * now.world[1][0]
    k.row[ANGLE + 1] = STANDARD_GRAVITY * now.world[0][0]
    kalman.put(k.row, ACC_BIAS, scale(now.mount[0], -1.0))
    k.row[VELOCITY], k.row[CRUISE] = 1.0 / SPEED_TIME, -1.0 / SPEED_TIME
    expected = (k.state[CRUISE] - now.velocity[0]) / SPEED_TIME
    density = SPEED_NOISE**2 + SPEED_PER_ACC**2 * own.power[0]
    model.observe(own, expected - now.change[0], density / now.dt)


def bound_attitude(own: Hypothesis, now: Kinematics) -> None:
    """Measure the rates against the processes of roll, pitch and yaw."""
    k, up = own.filter, now.world[2]
    lean = 1.0 - up[2] * up[2]
    density = SLOPE_NOISE**2 + SLOPE_PER_RATE**2 * own.power[2] + SLOPE_PER_LEAN**2 * lean
    for i in range(2):
        weight = (1.0 if i == 0 else -1.0) / SLOPE_TIME
        _by_lean(own, now.world, 1 - i, weight)
        kalman.put(k.row, MOUNT, add(kalman.part(k.row, MOUNT), cross(now.rate, AXES[i])))
        kalman.put(k.row, BIAS, scale(now.mount[i], -1.0))
        model.observe(own, -now.rate[i] - weight * up[1 - i], density / now.dt)
    kalman.put(k.row, BIAS, scale(now.mount[2], -1.0))
    model.observe(own, -now.rate[2], (YAW_NOISE**2 + (YAW_PER_RATE * now.rate[2]) ** 2) / now.dt)


def _by_lean(own: Hypothesis, world: Matrix, axis: int, weight: float) -> None:
    """Fill in the derivatives of the vertical's part along one of the carrier's axes."""
    row = own.filter.row
    row[ANGLE], row[ANGLE + 1] = weight * world[1][axis], -weight * world[0][axis]
    kalman.put(row, MOUNT, scale(cross(world[2], AXES[axis]), weight))


def cost(own: Hypothesis, now: Kinematics) -> float:
    """Return how unusual the recent motion is for a vehicle, in nats a second."""
    push, slip, rocking = own.power
    usual = USUAL_SLIP**2 * (1.0 + (now.velocity[0] / SLIP_SPEED) ** 2)
    return (
        BASE_COST
        + math.log1p(slip / usual)
        + ROCK_COST * math.log1p(rocking / USUAL_ROCKING**2)
        + ACC_COST * math.log1p(push / model.USUAL_ACC**2)
    )


ROCK_COST = 1.0
ACC_COST = 0.3
