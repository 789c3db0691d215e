"""Heading from the magnetometer, in a filter of its own so that a magnet can never cause tilt.

It follows the Earth's field as the level frame sees it, whose direction is the heading. Fields are
in units of that field's strength.
"""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation import disturbance, kalman, smoothing, surprise, survey
from quat_attitude.estimation.disturbance import Disturbance
from quat_attitude.estimation.kalman import Kalman
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.surprise import Surprise
from quat_attitude.estimation.survey import Survey, Verdict
from quat_attitude.estimation.tilt import Evidence
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    ZERO,
    Matrix,
    Vector,
    Wxyz,
    add,
    add_scaled,
    apply,
    apply_transposed,
    cross,
    dot,
    length,
    rotate,
    scale,
    subtract,
)

# The states
FIELD = 0  # the Earth's, level frame
IRON = 3  # the field that turns with the sensor, sensor frame
BIAS = 6  # rad/s, of the gyro; the tilt filter's knowledge and the magnetometer's together
LAG = 9  # s by which the magnetometer trails the gyro
LOCAL = 10  # the passing field of nearby iron, level frame
GAIN = 13  # the gyro's scale errors that the tilt filter leaves
SIZE = 16

# At the start
START_FIELD = 0.3
START_IRON = 0.00086
START_LAG = 0.031  # s
USUAL_LAG = 0.0057  # s
START_GAIN = 0.0014
TURN_DOUBT = 0.3  # of a slow turn's rate, as first measured
FOUND_IRON = 0.16

# Noise densities of the model
YAW_NOISE = 0.00031  # rad/sqrt(s)
YAW_PER_RATE = 0.0088  # sqrt(s)
BIAS_WALK = 0.91
FIELD_NOISE = 9.9e-05  # 1/sqrt(s)
FIELD_UP = 0.0021
FIELD_NORTH = 0.00076
FIELD_PER_IRON = 0.022
IRON_NOISE = 0.00013  # 1/sqrt(s)
IRON_PER_MISFIT = 0.22  # 1/sqrt(s)
IRON_STILL = 0.17
LOCAL_FLOOR = 0.012
LOCAL_MOVING = 0.0065
LOCAL_PER_UNREST = 0.092
LOCAL_TIME = 12.0  # s

# Noise density of a reading
NORTH_SHARE = 1.6
UNREST_EAST = 0.64
UNREST_LOCAL = 0.086
UNREST_SIGMAS = 3.6
MAX_RESIDUAL = 5.0
MOTION_DISTRUST = 19.0


@dataclass(slots=True)
class Heading:
    """The filter, and how well it has lately explained the readings."""

    started: bool = False
    unit: float = 1.0  # from the driver's unit to the field's strength
    filter: Kalman = field(default_factory=lambda: kalman.of_size(SIZE))
    survey: Survey = field(default_factory=Survey)
    disturbance: Disturbance = field(default_factory=Disturbance)
    surprise: Surprise = field(default_factory=Surprise)


def earth(heading: Heading) -> Vector:
    """Return the Earth's field in the level frame."""
    return kalman.vector(heading.filter.mean, FIELD)


def variance(heading: Heading) -> float:
    """Return the filter's own variance of the heading, in rad^2."""
    x, y, _ = earth(heading)
    return (
        kalman.variance_along(heading.filter, FIELD, (y, -x, 0.0)) / max(x * x + y * y, 1e-9) ** 2
    )


def start(heading: Heading, reading: Vector, attitude: Wxyz) -> None:
    """Begin from a first reading in the level frame."""
    k = heading.filter
    heading.started = True
    heading.unit = 1.0 / length(reading)
    heading.survey.known_iron = ZERO
    kalman.forget(k, IRON, 3, START_IRON**2)
    kalman.forget(k, LAG, 1, START_LAG**2)
    kalman.forget(k, GAIN, 3, START_GAIN**2)
    k.mean[LAG] = USUAL_LAG
    realign(heading, reading, attitude)


def take_bias(heading: Heading, bias: Vector, covariance: Matrix) -> None:
    """Replace what is known of the bias."""
    k = heading.filter
    kalman.forget(k, BIAS, 3, 0.0)
    kalman.set_vector(k.mean, BIAS, bias)
    for axis in range(3):
        kalman.set_vector(k.covariance[BIAS + axis], BIAS, covariance[axis])


def correct_bias(heading: Heading, up: Vector, bias: Vector, turn_rate: float) -> None:
    """Take a turn about `up`, in the sensor frame, out of the bias that it was mistaken for."""
    kalman.set_vector(heading.filter.mean, BIAS, add_scaled(bias, up, -turn_rate))
    kalman.add_noise_along(heading.filter, BIAS, up, (TURN_DOUBT * turn_rate) ** 2)


def realign(heading: Heading, reading: Vector, attitude: Wxyz) -> None:
    """Take the field from one reading again, as the level frame has moved. Iron stays known."""
    reading = scale(reading, heading.unit)
    iron = rotate(attitude, kalman.vector(heading.filter.mean, IRON))
    survey.begin(heading.survey, reading, attitude)
    _set_field(heading, subtract(reading, iron))


def _set_field(heading: Heading, value: Vector) -> None:
    kalman.forget(heading.filter, FIELD, 3, START_FIELD**2)
    kalman.forget(heading.filter, LOCAL, 3, LOCAL_FLOOR**2)
    kalman.set_vector(heading.filter.mean, FIELD, value)
    heading.survey.duration = 0.0
    disturbance.clear(heading.disturbance)


def predict(heading: Heading, coefficients: Coefficients, motion: Motion) -> None:
    """Turn the field as the level frame drifts, and let what is unknown grow."""
    k, dt = heading.filter, motion.dt
    x, y, z = up = scale(motion.axes[2], dt)
    across = (-k.mean[FIELD + 1], k.mean[FIELD], 0.0)
    kalman.set_vector(k.row, BIAS, up)
    kalman.set_vector(k.row, GAIN, (x * motion.rate[0], y * motion.rate[1], z * motion.rate[2]))
    drift = kalman.couple(k, FIELD, 2, across) - dot(up, motion.bias)
    square = dot(motion.rate, motion.rate)
    density = coefficients.gyro_noise**2 + YAW_NOISE**2 + YAW_PER_RATE**2 * square
    kalman.add_noise_along(k, FIELD, across, density * dt + motion.doubt)
    kalman.turn(k, FIELD, drift)
    survey.turn(heading.survey, drift)

    moving = disturbance.movement(motion.rate)
    misfit = disturbance.new_iron(heading.disturbance)
    iron = (IRON_PER_MISFIT * misfit) ** 2 * (IRON_STILL + moving)
    kalman.add_noise(k, IRON, 3, (IRON_NOISE**2 + iron) * dt)
    kalman.add_noise(k, FIELD, 3, (FIELD_NOISE**2 + FIELD_PER_IRON**2 * iron) * dt)
    kalman.add_noise(k, FIELD + 2, 1, FIELD_UP**2 * moving * dt)
    kalman.add_noise_along(k, FIELD, (across[1], -across[0], 0.0), FIELD_NORTH**2 * moving * dt)
    kalman.add_noise(k, BIAS, 3, (BIAS_WALK * coefficients.gyro_bias_walk) ** 2 * dt)
    kept = 1.0 - smoothing.weight(dt, LOCAL_TIME)
    local = (
        LOCAL_FLOOR**2 + LOCAL_MOVING**2 * moving + LOCAL_PER_UNREST**2 * heading.disturbance.unrest
    )
    kalman.decay(k, LOCAL, 3, kept)
    kalman.add_noise(k, LOCAL, 3, local * (1.0 - kept * kept))


def observe_bias(heading: Heading, evidence: Evidence, at_rest: bool) -> None:
    """Take in what the tilt filter has just learned of the bias."""
    kalman.set_vector(heading.filter.row, BIAS, evidence.weights)
    distrust = 1.0 if at_rest else MOTION_DISTRUST
    kalman.observe(heading.filter, evidence.value, evidence.noise * distrust)


def observe(
    heading: Heading, reading: Vector, axes: Matrix, rate: Vector, dt: float, tilt_variance: float
) -> bool:
    """Take in a mean reading in the level frame that stands for `dt` seconds.

    Return whether the field was given up for a new one.
    """
    k = heading.filter
    before, variance_before = earth(heading), variance(heading)
    east, north = _compass(before)
    local = kalman.vector(k.mean, LOCAL)
    by_lag = cross(apply(axes, rate), before)
    reading = scale(reading, heading.unit)
    timely = add_scaled(reading, by_lag, -k.mean[LAG])
    expected = add(add(before, local), apply(axes, kalman.vector(k.mean, IRON)))
    residual = subtract(timely, expected)
    residual = scale(residual, MAX_RESIDUAL / max(length(residual), MAX_RESIDUAL))

    stray = add_scaled(residual, local, UNREST_LOCAL)
    sideways = dot(stray, east) ** 2 - UNREST_SIGMAS**2 * kalman.variance_along(k, FIELD, east)
    unrest = dot(stray, north) ** 2 + stray[2] ** 2 + UNREST_EAST * max(sideways, 0.0)
    disturbance.note_residual(heading.disturbance, stray, unrest, axes, dt)
    anomaly = subtract(timely, add(before, apply(axes, heading.survey.known_iron)))
    disturbance.note_anomaly(heading.disturbance, anomaly, east, dt)

    density = disturbance.noise_density(heading.disturbance, rate, tilt_variance)
    reading = add_scaled(add(expected, residual), by_lag, k.mean[LAG])
    share = 1.0
    for direction in (east, north, (0.0, 0.0, 1.0)):
        kalman.set_vector(k.row, FIELD, direction)
        kalman.set_vector(k.row, LOCAL, direction)
        kalman.set_vector(k.row, IRON, apply_transposed(axes, direction))
        k.row[LAG] = dot(direction, by_lag)
        kalman.observe(k, dot(direction, reading), share * density / dt)
        share = NORTH_SHARE
    turned = dot(earth(heading), east) / max(dot(before, north), 1e-9)
    surprise.note(heading.surprise, turned, 0.0, variance_before - variance(heading), dt)

    survey.include(heading.survey, timely, axes, dt)
    return _heed_survey(heading)


def _heed_survey(heading: Heading) -> bool:
    k, fit = heading.filter, heading.survey
    verdict = survey.judge(fit, kalman.vector(k.mean, FIELD), kalman.vector(k.mean, IRON))
    strength = length(fit.field)
    if verdict == Verdict.SAME or not strength > 1e-30:
        return False
    heading.unit /= strength
    fit.first_reading = scale(fit.first_reading, 1.0 / strength)
    fit.known_iron = scale(fit.iron, 1.0 / strength)
    kalman.forget(k, IRON, 3, FOUND_IRON**2 * survey.spread(fit) + START_IRON**2)
    kalman.set_vector(k.mean, IRON, fit.known_iron)
    _set_field(heading, scale(fit.field, 1.0 / strength))
    return verdict == Verdict.NEW_FIELD


def _compass(value: Vector) -> tuple[Vector, Vector]:
    """Return east and north."""
    x, y, _ = value
    size = math.sqrt(x * x + y * y)
    x, y = (x / size, y / size) if size > 1e-9 else (0.0, 1.0)
    return (y, -x, 0.0), (x, y, 0.0)
