"""The inertial model that every platform shares: its states and their prediction.

R turns the sensor into a level world and C turns it into the carrier, whose x is forward and whose
z is up. With w and f the readings less their errors, and v the sensor's velocity in carrier axes:

    R' = R [w]x
    v' = -(C w) x v + C (f - R^T g)

The errors e of R, about the world's axes, and m of C, about the carrier's, then follow

    e'  = -R dw,  where dw = d(gyro bias) + d(gain) w
    dv' = -(C w) x dv - v x (C dw) - C d(acc bias) + C R^T (e x g) + m x v' + (C w) x (m x v)

Tilt leaks gravity into v, so anything known of v corrects it. Yaw appears on no right-hand side.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from quat_attitude.estimation import bias_prior, consistency, frames, kalman
from quat_attitude.estimation.consistency import Consistency
from quat_attitude.estimation.kalman import Kalman
from quat_attitude.estimation.settings import FREE, STANDARD_GRAVITY, Coefficients
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    AXES,
    IDENTITY,
    ZERO,
    Matrix,
    Vector,
    Wxyz,
    about_z,
    add,
    add_scaled,
    apply,
    apply_transposed,
    compose,
    conjugate,
    cross,
    dot,
    from_rotvec,
    length,
    multiply,
    normalize,
    rotate,
    scale,
    solve,
    subtract,
    to_matrix,
)
from quat_attitude.geometry.checks import Array

# The states of the sensor, which pass from one hypothesis to another
ANGLE = 0  # rad, e
VELOCITY = 3  # m/s, v
BIAS = 6  # rad/s, of the gyro
ACC_BIAS = 9  # m/s^2
GAIN = 12  # the gyro's scale and alignment errors, a 3 x 3 matrix by rows
DELAY = 21  # s by which the accelerometer trails the gyro
GRAVITY = 22  # m/s^2 by which this accelerometer reads gravity over the standard
# Those of the carrier
ARM = 23  # m from the point that it turns about to the sensor, in its own axes
MOUNT = 26  # rad, m; a free sensor has no mount, and uses these three otherwise
OWN = 29  # three that each platform names
SIZE = 32

# Priors, as standard deviations
START_ACC_BIAS = 0.06  # m/s^2
START_GAIN = 0.009  # as factory calibration leaves it
START_DELAY = 0.0035  # s; the two sensors' low-pass filters differ by about this
START_GRAVITY = 0.051  # m/s^2
START_MOUNT = 0.046  # rad, of a mount that was declared
GUESSED_MOUNT = 0.57  # rad, of one that was not

# Process noise densities
ANGLE_NOISE = 0.00035  # rad/sqrt(s) beyond the gyro's stated noise, for vibration and flicker
ANGLE_PER_RATE = 0.0025  # sqrt(s), for errors that grow with the rate and that GAIN leaves
VELOCITY_NOISE = 0.0028  # m/s/sqrt(s), the accelerometer's
ACC_BIAS_WALK = 0.0003  # m/s^2/sqrt(s)
SECOND_ORDER = 2.0  # s; how long the product of the errors of bias and velocity lasts

MOUNT_WALK = 0.00079  # rad/sqrt(s), as loads shift

MAX_BIAS = 0.25  # rad/s; no working gyro has more
MAX_EVIDENCE = 16  # measurements in a window


@dataclass(slots=True)
class Hypothesis:
    """One filter, which takes the sensor to be on one kind of platform."""

    filter: Kalman = field(default_factory=lambda: kalman.of_size(SIZE, BIAS))
    platform: int = FREE
    declared: bool = False
    arrow: float = 1.0  # of time; -1 in the smoother's backward pass
    settled: bool = False  # whether its z axis comes from a long mean
    has_gain: bool = True
    attitude: Wxyz = IDENTITY  # R
    mount: Wxyz = IDENTITY  # C
    cost: float = 0.0  # nats a second: how unusual the recent motion is for its platform
    nis: float = 0.0  # the window's normalised innovations squared, summed
    power: Vector = ZERO  # mean squares that its measurements' noises follow
    smooth: Vector = ZERO  # a low-passed residual
    consistency: Consistency = field(default_factory=Consistency)
    prior_variance: float = 0.0  # rad^2 of tilt, before the window's measurements
    held: Vector = ZERO  # rad, its error then
    pace_prior: float = 0.0  # (m/s)^2 that free motion's pace has been allowed so far
    mean_turn: float = 0.0  # rad/s, the recent mean of a vehicle's rate of turn
    steering: float = 0.0  # its variance, negative at first; in free motion, the jolts' power
    yaw_drift: float = 0.0  # rad that its gain adds to the quaternion loop's yaw in the last window
    yaw_growth: float = 0.0  # rad^2 that the last window added to the variance of yaw

    # Its place in the bank
    awake: bool = False
    tried: bool = False  # whether it has ever been
    age: float = 0.0  # s since it woke or fell asleep
    log_odds: float = 0.0  # against the leader
    weight: float = 0.0

    # What the last window's measurements said of the bias, a row each, if `reporting`
    reporting: bool = False
    reports: int = 0
    evidence: Array = field(default_factory=lambda: np.zeros((MAX_EVIDENCE, 5)))


class Kinematics(NamedTuple):
    """A window as one hypothesis sees it."""

    dt: float  # s
    mount: Matrix  # sensor to carrier
    world: Matrix  # carrier to world, at the end
    velocity: Vector  # m/s, carrier axes, at the end
    change: Vector  # m/s^2, the mean of v'
    acceleration: Vector  # m/s^2, the mean in the world, without gravity
    rate: Vector  # rad/s, carrier axes, the mean
    end_rate: Vector  # the same of the last sample


def forget_bias(own: Hypothesis, coefficients: Coefficients) -> None:
    """Return the gyro's bias to its prior."""
    kalman.forget(own.filter, BIAS, 3, coefficients.gyro_bias_stddev**2)


def forget_sensor(own: Hypothesis) -> None:
    """Return the sensor's other errors to theirs."""
    k = own.filter
    kalman.forget(k, ACC_BIAS, 3, START_ACC_BIAS**2)
    kalman.forget(k, GAIN, 9, START_GAIN**2 if own.has_gain else 0.0)
    kalman.forget(k, DELAY, 1, START_DELAY**2)
    kalman.forget(k, GRAVITY, 1, START_GRAVITY**2)


def allow_for_gain(own: Hypothesis, wanted: bool) -> None:
    """Estimate the gyro's gain or not. A vehicle, which stays upright, cannot show it."""
    if wanted != own.has_gain:
        own.has_gain = wanted
        kalman.forget(own.filter, GAIN, 9, START_GAIN**2 if wanted else 0.0)


def start_mount(own: Hypothesis) -> None:
    """Set the prior of the mount's angles."""
    known, guessed = START_MOUNT**2, GUESSED_MOUNT**2
    kalman.forget(own.filter, MOUNT, 2, known if own.declared or own.settled else guessed)
    kalman.forget(own.filter, MOUNT + 2, 1, known if own.declared else guessed)


def inherit(own: Hypothesis, source: Hypothesis) -> None:
    """Take over another's attitude and knowledge of the sensor, but not of the carrier."""
    kalman.copy(own.filter, source.filter)
    own.attitude, own.has_gain = source.attitude, source.has_gain
    consistency.forget(own.consistency)
    own.consistency.ratio = source.consistency.ratio


def mount_from(up: Vector, forward: Vector) -> Wxyz:
    """Return the C that has these axes, as nearly as `forward` allows."""
    level = frames.upright(up)
    x, y, _ = rotate(level, forward)
    return multiply(about_z(-math.atan2(y, x)), level)


def up(own: Hypothesis) -> Vector:
    """Return the vertical in the sensor's axes."""
    return rotate(conjugate(own.attitude), AXES[2])


def variance(own: Hypothesis) -> float:
    """Return the variance of the tilt about a level axis, in rad^2."""
    return 0.5 * (kalman.variance(own.filter, ANGLE) + kalman.variance(own.filter, ANGLE + 1))


def predict(own: Hypothesis, coefficients: Coefficients, motion: Motion) -> Kinematics:
    """Move the state and its covariance through a window."""
    k, dt = own.filter, motion.dt
    gain = (kalman.get(k, GAIN), kalman.get(k, GAIN + 3), kalman.get(k, GAIN + 6))
    by_gain = apply(gain, motion.rate)
    excess = add(subtract(kalman.get(k, BIAS), motion.bias), by_gain)
    to_sensor = conjugate(own.mount)
    before = to_matrix(multiply(own.attitude, to_sensor))
    drift = scale(apply(motion.axes, excess), -dt)
    own.attitude = normalize(multiply(multiply(own.attitude, motion.turn), from_rotvec(drift)))
    world, mount = to_matrix(multiply(own.attitude, to_sensor)), to_matrix(own.mount)
    axes = compose(mount, motion.axes)

    rate = apply(axes, subtract(motion.rate, excess))
    force = apply(mount, add_scaled(motion.force, cross(drift, motion.force), -0.5))
    by_delay = cross(force, rate)
    force = add_scaled(force, by_delay, k.state[DELAY] - motion.delay)
    force = subtract(force, apply(axes, kalman.get(k, ACC_BIAS)))
    push = add_scaled(force, world[2], -STANDARD_GRAVITY - k.state[GRAVITY])
    if not motion.has_force:
        push = ZERO
    old = kalman.get(k, VELOCITY)
    turn = (
        apply_transposed(before, (world[0][0], world[1][0], world[2][0])),
        apply_transposed(before, (world[0][1], world[1][1], world[2][1])),
        apply_transposed(before, (world[0][2], world[1][2], world[2][2])),
    )
    velocity = add_scaled(apply(turn, old), push, dt)
    kalman.put(k.state, VELOCITY, velocity)

    middle = add_scaled(velocity, push, -0.5 * dt)
    for i in range(3):
        row = k.jacobian[ANGLE + i]
        _by_rate_error(own, row, scale(apply_transposed(axes, world[i]), -dt), motion.rate)
        row = k.jacobian[VELOCITY + i]
        _by_rate_error(
            own, row, scale(apply_transposed(axes, cross(middle, AXES[i])), dt), motion.rate
        )
        kalman.put(row, VELOCITY, subtract(turn[i], AXES[i]))
        kalman.put(row, ACC_BIAS, scale(axes[i], -dt))
        row[ANGLE] = -STANDARD_GRAVITY * dt * world[1][i]
        row[ANGLE + 1] = STANDARD_GRAVITY * dt * world[0][i]
        row[DELAY] = by_delay[i] * dt
        row[GRAVITY] = -world[2][i] * dt
        if own.platform != FREE:
            kalman.put(row, MOUNT, subtract(cross(velocity, AXES[i]), cross(old, turn[i])))
    yaw_variance = kalman.variance(k, ANGLE + 2)
    kalman.propagate(k)
    _add_process_noise(own, coefficients, motion, velocity)
    own.yaw_growth = kalman.variance(k, ANGLE + 2) - yaw_variance
    own.prior_variance = variance(own)
    if not motion.has_force or motion.angle_noise > 0.5 * own.prior_variance:
        consistency.forget(own.consistency)
    own.held = kalman.part(k.error, ANGLE)
    own.yaw_drift = -dt * dot(world[2], apply(axes, by_gain))
    own.reports = 0
    own.nis = 0.0

    return Kinematics(
        dt,
        mount,
        world,
        velocity,
        scale(subtract(velocity, old), 1.0 / dt),
        apply(world, push),
        apply(mount, subtract(motion.rate, excess)),
        apply(mount, subtract(motion.end_rate, excess)),
    )


def _by_rate_error(own: Hypothesis, row: Array, weights: Vector, rate: Vector) -> None:
    """Fill in the derivatives of `weights` . dw."""
    kalman.put(row, BIAS, weights)
    for i in range(3 if own.has_gain else 0):
        kalman.put(row, GAIN + 3 * i, scale(rate, weights[i]))


def _add_process_noise(
    own: Hypothesis, coefficients: Coefficients, motion: Motion, velocity: Vector
) -> None:
    k, dt = own.filter, motion.dt
    density = (
        coefficients.gyro_noise**2
        + ANGLE_NOISE**2
        + ANGLE_PER_RATE**2 * dot(motion.rate, motion.rate)
    )
    angle = density * dt + motion.angle_noise
    kalman.add_noise(k, ANGLE, 3, angle)
    x, y, z = kalman.variances(k, BIAS)
    product = SECOND_ORDER * (x + y + z) * kalman.variance(k, VELOCITY)
    noise = (VELOCITY_NOISE**2 + product) * dt + angle * dot(velocity, velocity)
    kalman.add_noise(k, VELOCITY, 3, noise + motion.velocity_noise)
    kalman.add_noise(k, BIAS, 3, coefficients.gyro_bias_walk**2 * dt)
    kalman.add_noise(k, ACC_BIAS, 3, ACC_BIAS_WALK**2 * dt)
    if own.platform != FREE:
        kalman.add_noise(k, MOUNT, 3, MOUNT_WALK**2 * dt)


def observe(own: Hypothesis, residual: float, noise: float) -> float:
    """Take in the measurement whose derivatives are in the filter's row; return its innovation."""
    expected, spread = kalman.expect(own.filter)
    absorb(own, residual - expected, spread, noise)
    return residual - expected


def absorb(own: Hypothesis, innovation: float, spread: float, noise: float) -> None:
    """Take in the measurement last expected, and note what it says of the bias alone."""
    k = own.filter
    if own.reporting and own.reports < MAX_EVIDENCE:
        link = kalman.part(k.link, BIAS)
        weights = solve(kalman.block(k, BIAS), link)
        report = own.evidence[own.reports]
        kalman.put(report, 0, weights)
        report[3] = dot(weights, kalman.mean(k, BIAS)) + innovation
        report[4] = max(spread - dot(weights, link), 0.0) + noise
        own.reports += 1
    own.nis += innovation * innovation / (spread + noise)
    kalman.absorb(k, innovation, spread + noise)


def conclude(own: Hypothesis, dt: float) -> None:
    """Move the window's corrections into the state, R and C."""
    k = own.filter
    x, y, _ = kalman.part(k.error, ANGLE)
    correction = rotate(conjugate(own.attitude), (x - own.held[0], y - own.held[1], 0.0))
    if own.nis > 0.0:
        consistency.note(
            own.consistency, correction, 2.0 * (own.prior_variance - variance(own)), dt
        )
    kalman.put(k.row, BIAS, bias_prior.weights(k, BIAS))
    kalman.commit(k)
    x, y, _ = kalman.get(k, ANGLE)
    own.attitude = multiply(from_rotvec((x, y, 0.0)), own.attitude)
    kalman.put(k.state, ANGLE, ZERO)
    k.error[ANGLE + 2] = 0.0
    if own.platform != FREE:
        own.mount = normalize(multiply(from_rotvec(kalman.get(k, MOUNT)), own.mount))
        kalman.put(k.state, MOUNT, ZERO)
    bias = kalman.get(k, BIAS)
    kalman.put(k.state, BIAS, scale(bias, MAX_BIAS / max(length(bias), MAX_BIAS)))
