"""Heading from the magnetometer, in a filter of its own so that a magnet can never cause tilt.

It follows the Earth's field as the level frame sees it, whose direction is the heading. Fields are
in units of that field's strength.
"""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation import bias_prior, consistency, frames, kalman, lowpass
from quat_attitude.estimation.consistency import Consistency
from quat_attitude.estimation.heading import disturbance, iron_fit
from quat_attitude.estimation.heading.disturbance import Disturbance
from quat_attitude.estimation.heading.iron_fit import IronFit, Verdict
from quat_attitude.estimation.kalman import Kalman
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    AXES,
    ZERO,
    Matrix,
    Vector,
    Wxyz,
    add,
    add_scaled,
    apply,
    blend,
    conjugate,
    cross,
    dot,
    length,
    rotate,
    scale,
    square_distance,
    subtract,
)

# The states
FIELD = 0  # the Earth's, level frame
IRON = 3  # the field that turns with the sensor, sensor frame
BIAS = 6  # rad/s, of the gyro; the tilt filter's knowledge and the magnetometer's together
LAG = 9  # s by which the magnetometer trails the gyro
SCALE = 10  # by which the gyro overstates a turn about the vertical
SIZE = 12  # a multiple of four, for vector registers

# Standard deviations at the start
START_FIELD = 0.3  # so wide that the first readings are simply averaged
START_IRON = 0.001  # so narrow that iron is learned only on evidence, or it would absorb any error
FOUND_IRON = 0.19  # around what the iron fit has found
START_LAG = 0.017  # s
START_SCALE = 0.02  # as a gyro's data sheet allows
TURN_STDDEV = 0.3  # of a slow turn's rate, as first measured

# Noise densities of the model
YAW_PER_RATE = 0.0035  # sqrt(s), for the gyro's errors that grow with the rate
FIELD_NOISE = 1e-4  # 1/sqrt(s), for slow changes of place and temperature
FIELD_PER_ERROR = 0.11  # 1/sqrt(s); lets go of a field that was taken in a disturbance
IRON_PER_MISFIT = 0.58  # 1/sqrt(s); a residual that turns with the sensor reopens the iron

QUIET_FIELD = 0.015  # wander below which the bias that the field shows is not held back
MOTION_DISTRUST = 4.0  # times its variance: in motion, the tilt filter's errors are not white
EAST_SIGMAS = 4.8  # a residual to the east may be the heading's own error, up to this many
UNKNOWN_BIAS = 0.003  # rad/s of uncertainty, from which a turn may be bias and a bias a turn
PLANAR = 0.2  # rad of tilting, up to which the sensor turns about one axis
MAX_RESIDUAL = 5.0  # bounds what one absurd reading can do


@dataclass(slots=True)
class Heading:
    """The filter, and how well it has lately explained the readings."""

    started: bool = False
    unit: float = 1.0  # from the driver's unit to the field's strength
    held: float = 0.0  # rad of heading that rest on a bias which is held back
    mean_up: Vector = ZERO  # the vertical's recent mean in the sensor's axes
    tilting: float = 0.0  # rad^2, how far it has lately been from that
    filter: Kalman = field(default_factory=lambda: kalman.of_size(SIZE, IRON))
    fit: IronFit = field(default_factory=IronFit)
    disturbance: Disturbance = field(default_factory=Disturbance)
    consistency: Consistency = field(default_factory=Consistency)


def earth(heading: Heading) -> Vector:
    """Return the Earth's field in the level frame."""
    return kalman.get(heading.filter, FIELD)


def angle(heading: Heading) -> float:
    """Return the turn about the vertical that takes the level frame to east-north-up."""
    return frames.heading_of(earth(heading)) - heading.held


def conclude(heading: Heading) -> Vector:
    """Bring `angle` up to date, and return the bias."""
    k = heading.filter
    kalman.commit(k)
    kalman.put(k.row, BIAS, bias_prior.weights(k, BIAS))
    kalman.expect(k)
    x, y, _ = earth(heading)
    held = y * float(k.link[FIELD]) - x * float(k.link[FIELD + 1])
    # A quiet field is a witness to be believed.
    held *= heading.disturbance.wander / (heading.disturbance.wander + QUIET_FIELD**2)
    heading.held = held / max(x * x + y * y, 1e-9)
    return subtract(kalman.get(k, BIAS), kalman.part(k.link, BIAS))


def variance(heading: Heading) -> float:
    """Return the filter's own variance of the heading, in rad^2."""
    x, y, _ = earth(heading)
    square = max(x * x + y * y, 1e-9)
    return kalman.variance_along(heading.filter, FIELD, (y, -x, 0.0)) / (square * square)


def variance_from_lag(heading: Heading) -> float:
    """Return the part of `variance` that would go if the lag were known."""
    x, y, _ = earth(heading)
    lag = heading.filter.covariance[LAG]
    link = (y * lag[FIELD] - x * lag[FIELD + 1]) / max(x * x + y * y, 1e-9)
    return float(link * link / max(lag[LAG], 1e-18))


def start(heading: Heading, reading: Vector, attitude: Wxyz) -> None:
    """Begin from a first reading in the level frame."""
    k = heading.filter
    heading.started = True
    heading.mean_up = rotate(conjugate(attitude), AXES[2])
    heading.unit = 1.0 / length(reading)
    heading.fit.known_iron = ZERO
    kalman.forget(k, IRON, 3, START_IRON**2)
    kalman.forget(k, LAG, 1, START_LAG**2)
    kalman.forget(k, SCALE, 1, START_SCALE**2)
    realign(heading, reading, attitude)


def realign(heading: Heading, reading: Vector, attitude: Wxyz) -> None:
    """Take the field from one reading again, as the level frame has moved. Iron stays known."""
    reading = scale(reading, heading.unit)
    iron = rotate(attitude, kalman.get(heading.filter, IRON))
    iron_fit.begin(heading.fit, reading, attitude)
    _set_field(heading, subtract(reading, iron))


def keep_only_proved_iron(heading: Heading, attitude: Wxyz) -> None:
    """Take the field anew, with the iron that the fit knows. The rest may be a room's own field."""
    k, known = heading.filter, heading.fit.known_iron
    field = add(earth(heading), rotate(attitude, subtract(kalman.get(k, IRON), known)))
    kalman.forget(k, IRON, 3, START_IRON**2)
    kalman.put(k.state, IRON, known)
    _set_field(heading, field)


def _set_field(heading: Heading, value: Vector) -> None:
    kalman.forget(heading.filter, FIELD, 3, START_FIELD**2)
    kalman.put(heading.filter.state, FIELD, value)
    heading.fit.duration = heading.held = 0.0
    disturbance.clear(heading.disturbance)
    consistency.forget(heading.consistency)


def take_bias(heading: Heading, bias: Vector, covariance: Matrix) -> None:
    """Replace what is known of the bias."""
    k = heading.filter
    kalman.forget(k, BIAS, 3, 0.0)
    kalman.put(k.state, BIAS, bias)
    for axis in range(3):
        kalman.put(k.covariance[BIAS + axis], BIAS, covariance[axis])


def correct_bias(heading: Heading, up: Vector, bias: Vector, turn_rate: float) -> None:
    """Take a turn about `up`, in the sensor frame, out of the bias that it was mistaken for."""
    kalman.put(heading.filter.state, BIAS, add_scaled(bias, up, -turn_rate))
    kalman.add_noise_along(heading.filter, BIAS, up, (TURN_STDDEV * turn_rate) ** 2)


def predict(heading: Heading, coefficients: Coefficients, motion: Motion) -> None:
    """Turn the field as the level frame drifts, and let what is unknown grow."""
    k, dt = heading.filter, motion.dt
    if motion.angle_noise > variance(heading):
        consistency.forget(heading.consistency)
    up = scale(motion.level_axes[2], dt)
    # Where the sensor also tilts, the tilt filters see the scale better, and have taken it out.
    heading.mean_up = blend(
        heading.mean_up, motion.level_axes[2], lowpass.weight(dt, consistency.SUM_TIME)
    )
    tilting = square_distance(heading.mean_up, motion.level_axes[2])
    heading.tilting = lowpass.follow(heading.tilting, tilting, dt, dt, consistency.MEMORY)
    turned = dot(up, motion.rate) / (1.0 + (heading.tilting / PLANAR**2) ** 2)
    if kalman.variance_along(k, BIAS, motion.level_axes[2]) > UNKNOWN_BIAS**2:
        turned = 0.0  # in a steady turn, an error is bias before it is scale
    drift = dot(up, subtract(kalman.get(k, BIAS), motion.bias)) + k.state[SCALE] * turned
    cos, sin = math.cos(drift), math.sin(drift)
    x, y, z = earth(heading)
    x, y = cos * x - sin * y, sin * x + cos * y
    kalman.put(k.state, FIELD, (x, y, z))
    west = (-y, x, 0.0)
    kalman.put(k.jacobian[FIELD], FIELD, (cos - 1.0, -sin, 0.0))
    kalman.put(k.jacobian[FIELD + 1], FIELD, (sin, cos - 1.0, 0.0))
    for i in range(2):
        kalman.put(k.jacobian[FIELD + i], BIAS, scale(up, west[i]))
        k.jacobian[FIELD + i, SCALE] = turned * west[i]
    kalman.propagate(k)
    density = coefficients.gyro_noise**2 + YAW_PER_RATE**2 * dot(motion.rate, motion.rate)
    kalman.add_noise_along(k, FIELD, west, density * dt + motion.angle_noise)
    iron_fit.turn(heading.fit, drift)

    reopened = (IRON_PER_MISFIT * disturbance.new_iron(heading.disturbance)) ** 2
    kalman.add_noise(k, IRON, 3, (FIELD_NOISE**2 + reopened) * dt)
    noise = FIELD_PER_ERROR * disturbance.field_error(heading.disturbance)
    kalman.add_noise(k, FIELD, 3, (FIELD_NOISE**2 + noise * noise) * dt)
    kalman.add_noise(k, BIAS, 3, coefficients.gyro_bias_walk**2 * dt)


def observe_bias(
    heading: Heading, weights: Vector, value: float, noise: float, at_rest: bool
) -> None:
    """Take in what a tilt filter has just learned: `weights . bias` is `value`."""
    k = heading.filter
    kalman.put(k.row, BIAS, weights)
    residual = value - dot(weights, kalman.get(k, BIAS))
    kalman.observe(k, residual, noise if at_rest else noise * MOTION_DISTRUST)


def observe(heading: Heading, reading: Vector, axes: Matrix, rate: Vector, dt: float) -> bool:
    """Take in a mean reading in the level frame that stands for `dt` seconds.

    Return whether the field was given up for a new one.
    """
    k = heading.filter
    kalman.commit(k)
    before, variance_before = earth(heading), variance(heading)
    by_lag = cross(apply(axes, rate), before)
    timely = add_scaled(scale(reading, heading.unit), by_lag, -k.state[LAG])
    expected = add(before, apply(axes, kalman.get(k, IRON)))
    residual = subtract(timely, expected)
    residual = scale(residual, MAX_RESIDUAL / max(length(residual), MAX_RESIDUAL))
    _note_disturbance(heading, timely, residual, axes, dt)

    noise = disturbance.noise_density(heading.disturbance) / dt
    for axis in range(3):
        k.row[FIELD + axis] = 1.0
        kalman.put(k.row, IRON, axes[axis])
        k.row[LAG] = by_lag[axis]
        kalman.observe(k, residual[axis], noise)
    kalman.commit(k)
    x, y, _ = before
    turned = (k.state[FIELD] * y - k.state[FIELD + 1] * x) / max(x * x + y * y, 1e-9)
    consistency.note(
        heading.consistency, (0.0, 0.0, turned), variance_before - variance(heading), dt
    )

    iron_fit.include(heading.fit, timely, axes, dt)
    return _follow_fit(heading, axes[2])


def _note_disturbance(
    heading: Heading, reading: Vector, residual: Vector, axes: Matrix, dt: float
) -> None:
    x, y, _ = known = earth(heading)
    east = scale((y, -x, 0.0), 1.0 / max(math.sqrt(x * x + y * y), 1e-9))
    sideways = dot(residual, east) ** 2
    excess = sideways - EAST_SIGMAS**2 * kalman.variance_along(heading.filter, FIELD, east)
    square = max(dot(residual, residual) - sideways, 0.0) + max(excess, 0.0)
    disturbance.note_residual(heading.disturbance, residual, square, axes, dt)
    anomaly = subtract(reading, add(known, apply(axes, heading.fit.known_iron)))
    disturbance.note_anomaly(heading.disturbance, anomaly, east, dt)


def _follow_fit(heading: Heading, up: Vector) -> bool:
    k, fit = heading.filter, heading.fit
    drift = kalman.variance_along(k, BIAS, up)
    verdict = iron_fit.judge(fit, earth(heading), kalman.get(k, IRON), drift)
    strength = length(fit.field)
    if verdict == Verdict.SAME or not strength > 1e-30:
        return False
    heading.unit /= strength
    fit.first_reading = scale(fit.first_reading, 1.0 / strength)
    fit.known_iron = scale(fit.iron, 1.0 / strength)
    kalman.forget(k, IRON, 3, FOUND_IRON**2 * max(iron_fit.spread(fit), 0.0) + START_IRON**2)
    kalman.put(k.state, IRON, fit.known_iron)
    _set_field(heading, scale(fit.field, 1.0 / strength))
    heading.disturbance.wander = fit.scatter / (strength * strength)
    return verdict == Verdict.NEW_FIELD
