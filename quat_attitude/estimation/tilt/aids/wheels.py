"""Wheels: the non-holonomic constraint, and what drivers and roads allow.

    v - w x arm = (s, 0, 0) + slip
    s' = (cruise - s) / T + noise      speed is a Gauss-Markov process
    roll' = -roll / T + noise          and so are the carrier's roll and pitch
    yaw' = 0 + noise                   most of a road is straight

In a bend the sideways force is s times the rate of turn, which gives the speed, and with that the
tilt. Each noise grows with what it has lately had to explain, so a skid or a hill does little harm.
"""

from quat_attitude.estimation import kalman, lowpass
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.estimation.tilt import adaptation, model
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
    dot,
    multiply,
    scale,
    subtract,
    to_matrix,
)

CRUISE = OWN  # m/s, the speed's long mean

# Priors, as standard deviations
START_SPEED = 29.0  # m/s
START_SLIP = 0.96  # m/s
START_ARM = 0.5  # m
START_SLOPE = 0.038  # rad

# Noise densities
SLIP_FLOOR = 0.012  # m/s sqrt(s)
SLIP_PER_SPEED = 0.0024  # sqrt(s)
SLIP_PER_ROCKING = 11.0  # m sqrt(s), upwards; a body that pitches on its springs does not climb
SLIP_PER_RESIDUAL = 0.34  # sqrt(s)
SPEED_NOISE = 0.65  # m/s/sqrt(s)
SPEED_PER_ACC = 2.1  # sqrt(s)
SPEED_PER_SLIP = 1.4  # 1/sqrt(s); what looks like slip may be a wrong speed
CRUISE_PER_ACC = 0.7  # sqrt(s)
SLOPE_NOISE = 0.012  # rad/sqrt(s)
SLOPE_PER_RATE = 1.1  # sqrt(s)
YAW_NOISE = 0.0125  # rad/sqrt(s)
YAW_PER_RATE = 1.8  # sqrt(s), for a rate beyond what the bias may be
YAW_PER_STEERING = 3.5  # sqrt(s); a rate that changes is a turn, and one that stays may be bias

SPEED_TIME = 9.5  # s
SLOPE_TIME = 2.0  # s

USUAL_SLIP = 0.09  # m/s
USUAL_SLIP_ANGLE = 0.016  # rad
USUAL_ROCKING = 0.085  # rad/s of roll and pitch


def start(own: Hypothesis) -> None:
    """Set the priors of the carrier's states."""
    k = own.filter
    kalman.forget(k, VELOCITY, 1, START_SPEED**2)
    kalman.forget(k, VELOCITY + 1, 2, START_SLIP**2)
    kalman.forget(k, ARM, 3, START_ARM**2)
    kalman.forget(k, CRUISE, 1, START_SPEED**2)
    model.start_mount(own)
    own.steering = -1.0
    world = to_matrix(multiply(own.attitude, conjugate(own.mount)))
    for i in range(2):
        _by_lean(own, world, i, 1.0)
        kalman.observe(k, -world[2][i], START_SLOPE**2 + world[2][i] ** 4)  # a steep one is real


def observe(own: Hypothesis, now: Kinematics) -> float:
    """Take in the whole model, and return the motion's cost."""
    constrain(own, now, True, True)
    bound_speed(own, now)
    bound_slope(own, now)
    bound_yaw_rate(own, now)
    return cost(own, now, USUAL_SLIP_ANGLE)


def constrain(own: Hypothesis, now: Kinematics, sideways: bool, upwards: bool) -> None:
    """Measure the slip along these axes."""
    k = own.filter
    speed, side, heave = subtract(now.velocity, cross(now.end_rate, kalman.get(k, ARM)))
    slip = (side * side if sideways else 0.0) + (heave * heave if upwards else 0.0)
    adaptation.note_power(
        own, (now.change[0] ** 2, slip, now.rate[0] ** 2 + now.rate[1] ** 2), now.dt
    )
    _, slip, rocking = own.power
    reach = speed * speed + kalman.variance(k, VELOCITY)
    density = SLIP_FLOOR**2 + SLIP_PER_SPEED**2 * reach + SLIP_PER_RESIDUAL**2 * slip
    if sideways:
        _hold(own, now, 1, side, density)
    if upwards:
        _hold(own, now, 2, heave, density + SLIP_PER_ROCKING**2 * rocking)


def _hold(own: Hypothesis, now: Kinematics, axis: int, slip: float, density: float) -> None:
    own.filter.row[VELOCITY + axis] = 1.0
    kalman.put(own.filter.row, ARM, cross(now.end_rate, AXES[axis]))
    model.observe(own, -slip, density / now.dt)


def bound_speed(own: Hypothesis, now: Kinematics) -> None:
    """Measure the forward acceleration against the speed's process."""
    k = own.filter
    kalman.add_noise(k, VELOCITY, 1, SPEED_PER_SLIP**2 * own.power[1] * now.dt)
    kalman.add_noise(k, CRUISE, 1, CRUISE_PER_ACC**2 * own.power[0] * now.dt)
    k.row[ANGLE] = -STANDARD_GRAVITY * now.world[1][0]
    k.row[ANGLE + 1] = STANDARD_GRAVITY * now.world[0][0]
    kalman.put(k.row, ACC_BIAS, scale(now.mount[0], -1.0))
    k.row[VELOCITY], k.row[CRUISE] = 1.0 / SPEED_TIME, -1.0 / SPEED_TIME
    expected = (k.state[CRUISE] - now.velocity[0]) / SPEED_TIME
    density = SPEED_NOISE**2 + SPEED_PER_ACC**2 * own.power[0]
    model.observe(own, expected - now.change[0], density / now.dt)


def bound_slope(own: Hypothesis, now: Kinematics) -> None:
    """Measure the rates of roll and pitch against their process."""
    k, up = own.filter, now.world[2]
    lean = (1.0 - up[2] * up[2]) / SLOPE_TIME**2
    density = SLOPE_NOISE**2 + SLOPE_PER_RATE**2 * own.power[2] + lean
    for i in range(2):
        weight = (1.0 if i == 0 else -1.0) / SLOPE_TIME
        _by_lean(own, now.world, 1 - i, weight)
        kalman.put(k.row, MOUNT, add(kalman.part(k.row, MOUNT), cross(now.rate, AXES[i])))
        kalman.put(k.row, BIAS, scale(now.mount[i], -1.0))
        model.observe(own, -now.rate[i] - weight * up[1 - i], density / now.dt)


def bound_yaw_rate(own: Hypothesis, now: Kinematics) -> None:
    """Measure the rate of turn against zero."""
    k, rate = own.filter, now.rate[2]
    reading = rate + dot(now.mount[2], kalman.get(k, BIAS))
    if own.steering < 0.0:  # at first, as if it changed enough to double the noise
        own.mean_turn, own.steering = reading, (YAW_NOISE / YAW_PER_STEERING) ** 2
    weight = lowpass.weight(now.dt, adaptation.POWER_FALL)
    own.steering += ((reading - own.mean_turn) ** 2 - own.steering) * weight
    own.mean_turn += (reading - own.mean_turn) * weight
    kalman.put(k.row, BIAS, scale(now.mount[2], -1.0))
    turn = max(rate * rate - kalman.variance_along(k, BIAS, now.mount[2]), 0.0)
    density = YAW_NOISE**2 + YAW_PER_RATE**2 * turn + YAW_PER_STEERING**2 * own.steering
    kalman.observe(k, -rate, density / now.dt)  # a turn is no evidence against wheels


def _by_lean(own: Hypothesis, world: Matrix, axis: int, weight: float) -> None:
    """Fill in the derivatives of the vertical's part along one of the carrier's axes."""
    row = own.filter.row
    row[ANGLE], row[ANGLE + 1] = weight * world[1][axis], -weight * world[0][axis]
    kalman.put(row, MOUNT, scale(cross(world[2], AXES[axis]), weight))


def cost(own: Hypothesis, now: Kinematics, slip_angle: float) -> float:
    """Return the cost of the recent motion, for a vehicle that usually slips by this angle."""
    push, slip, rocking = own.power
    usual = USUAL_SLIP + slip_angle * abs(now.velocity[0])
    return (
        adaptation.cost(slip, usual)
        + adaptation.cost(rocking, USUAL_ROCKING)
        + adaptation.acceleration_cost(push)
    )
