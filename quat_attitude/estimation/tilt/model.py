"""Tilt and the gyro's errors, from the knowledge that horizontal velocity stays bounded.

A tilt error leaks gravity into the level frame's horizontal acceleration, and the integral of that
runs away. Real motion comes back. An error-state Kalman filter tells the two apart.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from quat_attitude.estimation import bias_prior, consistency, kalman, lowpass
from quat_attitude.estimation.consistency import Consistency
from quat_attitude.estimation.kalman import Kalman
from quat_attitude.estimation.settings import STANDARD_GRAVITY, Coefficients
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    ZERO,
    Matrix,
    Vector,
    add,
    apply,
    blend,
    cross,
    dot,
    length,
    scale,
    solve,
    subtract,
)

# The states
ANGLE = 0  # rad, the turn of the level frame that would put the attitude right
BIAS = 3  # rad/s, of the gyro
VELOCITY = 6  # m/s, along the level frame's x and y
DELAY = 8  # s by which the accelerometer trails the gyro
GAIN = 9  # the gyro's scale and alignment errors, a 3 x 3 matrix by rows
PACE = 18  # m/s, a velocity that turns with the sensor, as a walker's or a vehicle's does
ARM = 21  # m from the point that the sensor turns about
SIZE = 24

# Standard deviations at the start
START_VELOCITY = 0.69  # m/s
START_DELAY = 0.0075  # s; the two sensors' low-pass filters differ by about this
START_GAIN = 0.0073  # as factory calibration leaves it
START_ARM = 0.073  # m
USUAL_PACE = 0.23  # m/s
PACE_TIME = 130.0  # s over which the pace is forgotten

# Bounds that keep garbage from doing lasting harm
MAX_BIAS = 0.2  # rad/s; no working gyro has more
MAX_DELAY = 0.05  # s
MAX_GAIN = 0.1

# Noise densities of the model
ANGLE_NOISE = 0.00027  # rad/sqrt(s) beyond the gyro's stated noise, for vibration and flicker
ANGLE_PER_RATE = 0.0034  # sqrt(s), for errors that grow with the rate and that GAIN leaves
VELOCITY_NOISE = 0.0019  # m/s/sqrt(s), the accelerometer's
VELOCITY_PER_PUSH = 0.24  # per (m/s^2)^2 of lasting acceleration, after which speed stays changed
PUSH_TIME = 2.1  # s that an acceleration must last to count as such

# How far the velocity strays from what PACE and ARM explain, as a noise density
NOISE_FLOOR = 0.0056  # m/s sqrt(s)
NOISE_PER_SPEED = 0.41  # sqrt(s)
NOISE_PER_ACC = 0.19  # s sqrt(s); acceleration announces speed
NOISE_RISE = 0.21  # s
NOISE_FALL = 1.3  # s

# A steady rate as a measurement of the bias
REST_NOISE_ACROSS = 0.0012  # rad/s about level axes, where gravity is the better witness
REST_NOISE_UP = 1e-4  # rad/s about the vertical
REST_GATE = 0.007  # rad/s from the bias, beyond its uncertainty, from which it is a turn
REST_SIGMAS = 4.0  # times that uncertainty

GRAVITY_TIME = 20.0  # s over which the size of gravity is averaged

_ONE = (1.0, 0.0, 0.0)


@dataclass(slots=True)
class Tilt:
    """The filter, and how lively the motion has lately been."""

    filter: Kalman = field(default_factory=lambda: kalman.of_size(SIZE))
    push: Vector = ZERO  # m/s^2, the level frame's smoothed acceleration
    noise_density: float = 0.0  # m^2/s
    gravity: float = STANDARD_GRAVITY  # m/s^2, as this accelerometer reads it
    consistency: Consistency = field(default_factory=Consistency)


class Evidence(NamedTuple):
    """What one measurement says of the bias alone: `weights . bias` is `value`."""

    weights: Vector
    value: float
    noise: float  # variance


def variance(tilt: Tilt) -> float:
    """Return the filter's own variance of the tilt about a level axis, in rad^2."""
    x, y, _ = kalman.variances(tilt.filter, ANGLE)
    return 0.5 * (x + y)


def variance_from_bias(tilt: Tilt) -> float:
    """Return the part of `variance` that would go if the bias were known."""
    k = tilt.filter
    covariance = kalman.block(k, BIAS)
    x, y = kalman.vector(k.covariance[ANGLE], BIAS), kalman.vector(k.covariance[ANGLE + 1], BIAS)
    return 0.5 * (dot(x, solve(covariance, x)) + dot(y, solve(covariance, y)))


def forget_sensor(tilt: Tilt, coefficients: Coefficients) -> None:
    """Return all that is learned of the sensor and its carrier to what is known at the start."""
    forget_bias(tilt, coefficients)
    kalman.forget(tilt.filter, DELAY, 1, START_DELAY**2)
    kalman.forget(tilt.filter, GAIN, 9, START_GAIN**2)
    kalman.forget(tilt.filter, PACE, 3, USUAL_PACE**2)
    kalman.forget(tilt.filter, ARM, 3, START_ARM**2)


def forget_bias(tilt: Tilt, coefficients: Coefficients) -> None:
    """Learn the bias anew."""
    kalman.forget(tilt.filter, BIAS, 3, coefficients.gyro_bias_stddev**2)


def forget_velocity(tilt: Tilt) -> None:
    """Start the velocity anew, after a time in which it was not followed."""
    kalman.forget(tilt.filter, VELOCITY, 2, START_VELOCITY**2)
    tilt.push = ZERO
    tilt.noise_density = 0.0


def predict(tilt: Tilt, coefficients: Coefficients, motion: Motion) -> None:
    """Let the angles drift as the gyro's errors make them."""
    k, dt = tilt.filter, motion.dt
    bias = kalman.vector(k.mean, BIAS)
    for axis in range(3):
        weights = scale(motion.axes[axis], -dt)
        kalman.set_vector(k.row, BIAS, weights)
        for part in range(3):
            kalman.set_vector(k.row, GAIN + 3 * part, scale(motion.rate, weights[part]))
        drift = kalman.couple(k, ANGLE + axis, 1, _ONE)
        # The quaternion loop has subtracted a bias already. For yaw, that one stands.
        k.mean[ANGLE + axis] += drift - dot(weights, motion.bias if axis < 2 else bias)
    density = (
        coefficients.gyro_noise**2
        + ANGLE_NOISE**2
        + ANGLE_PER_RATE**2 * dot(motion.rate, motion.rate)
    )
    kalman.add_noise(k, ANGLE, 3, density * dt + motion.angle_noise)
    kalman.add_noise(k, BIAS, 3, coefficients.gyro_bias_walk**2 * dt)
    kept = 1.0 - lowpass.weight(dt, PACE_TIME)
    kalman.decay(k, PACE, 3, kept)
    kalman.add_noise(k, PACE, 3, USUAL_PACE**2 * (1.0 - kept * kept))


def accelerate(tilt: Tilt, motion: Motion, acc: Vector) -> None:
    """Integrate a window's mean acceleration, in the level frame and in m/s^2."""
    k, dt = tilt.filter, motion.dt
    by_delay = cross(acc, apply(motion.axes, motion.rate))
    for axis in range(2):
        k.row[ANGLE + 1 - axis] = acc[2] * dt if axis == 0 else -acc[2] * dt
        k.row[DELAY] = by_delay[axis] * dt
        # The delay's mean is out of the acceleration already.
        leak = kalman.couple(k, VELOCITY + axis, 1, _ONE) - by_delay[axis] * dt * k.mean[DELAY]
        k.mean[VELOCITY + axis] += acc[axis] * dt + leak
    tilt.gravity += (acc[2] - tilt.gravity) * lowpass.weight(dt, GRAVITY_TIME)
    x, y, _ = tilt.push = blend(tilt.push, acc, lowpass.weight(dt, PUSH_TIME))
    density = VELOCITY_NOISE**2 + (VELOCITY_PER_PUSH * (x * x + y * y)) ** 2
    kalman.add_noise(k, VELOCITY, 2, density * dt)


def bound_velocity(
    tilt: Tilt, axes: Matrix, rate: Vector, acc: Vector, dt: float
) -> tuple[Evidence, Evidence]:
    """Measure the velocity against what the attitude and the rate at a window's end explain."""
    k = tilt.filter
    explained = apply(
        axes, add(kalman.vector(k.mean, PACE), cross(rate, kalman.vector(k.mean, ARM)))
    )
    x, y = k.mean[VELOCITY] - explained[0], k.mean[VELOCITY + 1] - explained[1]
    stray = NOISE_PER_SPEED**2 * (x * x + y * y) + NOISE_PER_ACC**2 * (acc[0] ** 2 + acc[1] ** 2)
    tilt.noise_density = lowpass.follow(tilt.noise_density, stray, dt, NOISE_RISE, NOISE_FALL)
    noise = (NOISE_FLOOR**2 + tilt.noise_density) / dt
    x, y, before = k.mean[ANGLE], k.mean[ANGLE + 1], variance(tilt)
    evidence = (
        _bound_along(k, VELOCITY, axes[0], rate, noise),
        _bound_along(k, VELOCITY + 1, axes[1], rate, noise),
    )
    x, y = k.mean[ANGLE] - x, k.mean[ANGLE + 1] - y
    consistency.note(tilt.consistency, x, y, 2.0 * (before - variance(tilt)), dt)
    return evidence


def _bound_along(k: Kalman, velocity: int, axis: Vector, rate: Vector, noise: float) -> Evidence:
    k.row[velocity] = 1.0
    kalman.set_vector(k.row, PACE, scale(axis, -1.0))
    kalman.set_vector(k.row, ARM, cross(rate, axis))
    mean, variance = kalman.expect(k)
    link = kalman.vector(k.link, BIAS)
    weights = solve(kalman.block(k, BIAS), link)
    value = dot(weights, kalman.vector(k.mean, BIAS)) - mean
    _absorb(k, -mean, variance + noise)
    return Evidence(weights, value, max(variance - dot(weights, link), 0.0) + noise)


def could_be_bias(tilt: Tilt, axes: Matrix, rate: Vector) -> bool:
    """Return whether a steady rate is near enough to the bias not to be a turn."""
    k = tilt.filter
    for axis in axes:
        gate = REST_GATE + REST_SIGMAS * math.sqrt(max(kalman.variance_along(k, BIAS, axis), 0.0))
        if abs(dot(axis, rate) - dot(axis, kalman.vector(k.mean, BIAS))) > gate:
            return False
    return True


def rest_evidence(axes: Matrix, axis: int, rate: Vector, variance: float) -> Evidence:
    """Return what a rate at rest says of the bias about one axis of the level frame."""
    floor = REST_NOISE_UP if axis == 2 else REST_NOISE_ACROSS
    return Evidence(axes[axis], dot(axes[axis], rate), variance + floor * floor)


def observe_bias(tilt: Tilt, evidence: Evidence) -> None:
    """Take in a measurement of the bias."""
    kalman.set_vector(tilt.filter.row, BIAS, evidence.weights)
    mean, variance = kalman.expect(tilt.filter)
    _absorb(tilt.filter, evidence.value - mean, variance + evidence.noise)


def _absorb(k: Kalman, innovation: float, variance: float) -> None:
    """Absorb a measurement, but leave yaw be: it would jump on evidence far too weak for it."""
    yaw = ANGLE + 2
    mean, own_variance = k.mean[yaw], k.covariance[yaw][yaw]
    kalman.absorb(k, innovation, variance)
    k.mean[yaw], k.covariance[yaw][yaw] = mean, own_variance


def conclude(tilt: Tilt, last_bias: Vector) -> tuple[Vector, Vector]:
    """Return the turn that the attitude is owed, which counts as made, and the bias to subtract."""
    k = tilt.filter
    _clamp(k.mean)
    weights = bias_prior.gain(k, BIAS, last_bias)
    held = (
        bias_prior.held(k, ANGLE, BIAS, weights),
        bias_prior.held(k, ANGLE + 1, BIAS, weights),
        0.0,
    )
    turn = subtract(kalman.vector(k.mean, ANGLE), held)
    kalman.set_vector(k.mean, ANGLE, held)
    return turn, bias_prior.bias(k, BIAS, weights)


def _clamp(mean: list[float]) -> None:
    bias = kalman.vector(mean, BIAS)
    kalman.set_vector(mean, BIAS, scale(bias, MAX_BIAS / max(length(bias), MAX_BIAS)))
    mean[DELAY] = min(max(mean[DELAY], -MAX_DELAY), MAX_DELAY)
    for i in range(GAIN, GAIN + 9):
        mean[i] = min(max(mean[i], -MAX_GAIN), MAX_GAIN)
