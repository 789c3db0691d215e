"""One sample's way through the estimator: checks, timing, the quaternion loop, corrections."""

import math

from quat_attitude.estimation import corrections, integration, slew, window
from quat_attitude.estimation.heading import update as heading_update
from quat_attitude.estimation.inputs import calibration, checks, gravity, outages, screening, stamps
from quat_attitude.estimation.inputs.calibration import Calibration
from quat_attitude.estimation.state import State
from quat_attitude.estimation.status import ACCEPTED, Outcome
from quat_attitude.estimation.tilt import update as tilt_update
from quat_attitude.geometry.algebra import (
    ZERO,
    Vector,
    add,
    blend,
    dot,
    from_rotvec,
    multiply,
    rotate,
    scale,
    square_distance,
)

# Bounds on squared sizes, in the driver's units. NaN fails every comparison with them.
MIN_ACC_SQUARE = 1e-12
MAX_ACC_SQUARE = 1e6  # 100 g
MAX_SPEED = 400.0  # m/s
MIN_FIELD_SQUARE = 1e-24  # wide enough for tesla and for counts
MAX_FIELD_SQUARE = 1e24


def step(
    state: State,
    whole: float,
    fraction: float,
    gyr: Vector,
    has_acc: bool,
    acc: Vector,
    has_mag: bool,
    mag: Vector,
    has_velocity: bool,
    velocity: Vector,
) -> Outcome:
    """Take one sample stamped `whole + fraction` seconds.

    If `state.clock.went_back` is then set, the caller must give it again to a fresh state.
    """
    if state.window.duration >= window.PERIOD:  # as `catch_up` does
        _close_window(state)
    coefficients = state.coefficients
    unit = coefficients.gyro_scale
    x, y, z = gyr[0] * unit, gyr[1] * unit, gyr[2] * unit
    if coefficients.gyro_calibration.active:
        x, y, z = calibration.apply(coefficients.gyro_calibration, (x, y, z), 1.0)
    square = x * x + y * y + z * z
    if not square <= coefficients.max_rate * coefficients.max_rate:
        state.counts.bad_rate += 1
        state.clock.missed += 1
        return Outcome.BAD_RATE
    outcome = stamps.advance(state.clock, coefficients, state.counts, whole, fraction)
    if outcome != ACCEPTED or state.clock.went_back:
        return outcome
    state.accepted += 1

    dt, findings = state.clock.dt, state.findings
    lost = dt > stamps.LONG_STEP and stamps.lost_samples(state.clock)
    has_acc = has_acc and coefficients.use_acc
    jolt = 0.0
    if has_acc:
        raw, size = acc, dot(acc, acc)
        if coefficients.acc_calibration.active and size > MIN_ACC_SQUARE:
            acc = calibration.apply(coefficients.acc_calibration, raw, acc_unit(state, raw))
            size = dot(acc, acc)
        if MIN_ACC_SQUARE < size < MAX_ACC_SQUARE:
            if findings.scatter.acc[0] == findings.scatter.acc[0]:
                jolt = square_distance(acc, findings.scatter.acc)
            findings.scatter.acc = acc
            if size > findings.clipping.gate:
                acc = screening.restore_clipped(state, raw, size, jolt, acc_unit(state, raw))
        else:
            state.counts.bad_acc += 1
            has_acc = False

    x, y, z = screening.screen_rate(state, gyr, (x, y, z), square, jolt, dt)
    bias = state.bias
    rate = (x - bias[0], y - bias[1], z - bias[2])
    _integrate(state, _rate_across_pause(state, rate) if lost else rate, dt)
    if state.clock.skipped > 0.0:
        outages.allow_for_gap(state, rate, state.clock.skipped)
    elif lost:
        outages.allow_for_lost_samples(state, rate, dt)
        has_acc = False
    if findings.blind and not coefficients.stateless:
        has_acc = has_mag = False

    has_mag = has_mag and coefficients.use_mag
    if has_mag:
        mag = calibrated(mag, coefficients.mag_calibration)
        if dot(mag, mag) < MIN_FIELD_SQUARE:
            state.counts.bad_mag += 1
            has_mag = False

    if coefficients.stateless:
        corrections.orient_from_vectors(state, has_acc, acc, has_mag, mag)
    else:
        if has_acc and state.gravity.seen == 0.0:
            tilt_update.first(state, acc)
        if has_acc and dt > 0.0:
            _add_acceleration(state, rate, acc, dt)
        if has_mag:
            if not state.heading.started:
                heading_update.first(state, mag)
            _add_field(state, mag)
        if has_velocity:
            _add_velocity(state, velocity)
        if state.clock.steps == 0:
            _close_window(state)

    if state.slew.remaining > 0.0:
        slew.advance(state.slew, dt)
    state.output = multiply(state.slew.offset, state.attitude)
    if coefficients.latency > 0.0:
        state.output = multiply(state.output, from_rotvec(scale(rate, coefficients.latency)))
    return outcome


def catch_up(state: State) -> None:
    """Close the window if it is full. That waits until its last sample's output has left."""
    if state.window.duration >= window.PERIOD:
        _close_window(state)


def _close_window(state: State) -> None:
    counts = state.counts
    tilt_lost, new_field, duration = counts.tilt_lost, counts.new_field, state.window.duration
    corrections.correct(state)
    checks.settle(state, tilt_lost, new_field, duration)


def acc_unit(state: State, acc: Vector) -> float:
    """Return the factor from the driver's acceleration to m/s^2, as far as it is known."""
    if state.gravity.seen == 0.0:  # the matrix may hold a scale, and the offset is small
        acc = calibration.apply(state.coefficients.acc_calibration, acc, math.inf)
    return gravity.unit(state.gravity, state.coefficients, acc)


def calibrated(mag: Vector, known: Calibration) -> Vector:
    """Return the calibrated field, or zero if the reading is of no use."""
    if not MIN_FIELD_SQUARE < dot(mag, mag) < MAX_FIELD_SQUARE:
        return ZERO
    return calibration.apply(known, mag, 1.0) if known.active else mag


def _rate_across_pause(state: State, rate: Vector) -> Vector:
    """Return the rate for a step whose other samples were lost."""
    # An instant step looks back already, and a gyro alone is integrated just as it is given.
    if state.coefficients.instant or not state.corrected:
        return rate
    return blend(state.history.rate, rate, 0.5)


def _integrate(state: State, rate: Vector, dt: float) -> None:
    """Turn the attitude by one step, and add the step to the window."""
    if dt == 0.0:
        state.history.rate = rate
        return
    if state.coefficients.instant:
        rotvec = integration.instant_step(state.history, rate, dt)
    else:
        rotvec = integration.average_step(state.history, rate, dt)
    qw, qx, qy, qz = state.attitude = multiply(state.attitude, from_rotvec(rotvec))

    sums = state.window
    sums.duration += dt
    x, y, z = sums.rate
    sums.rate = (x + rate[0] * dt, y + rate[1] * dt, z + rate[2] * dt)
    w, x, y, z = sums.attitude
    sums.attitude = (w + qw * dt, x + qx * dt, y + qy * dt, z + qz * dt)


def _add_acceleration(state: State, rate: Vector, acc: Vector, dt: float) -> None:
    # The sample describes a moment `age` before the attitude's, so undo the turn since then.
    age = state.acc_delay if state.coefficients.instant else state.acc_delay + 0.5 * dt
    wx, wy, wz = rate
    ax, ay, az = acc
    lx, ly, lz = rotate(
        state.attitude,
        (
            ax - age * (wy * az - wz * ay),
            ay - age * (wz * ax - wx * az),
            az - age * (wx * ay - wy * ax),
        ),
    )
    sums = state.window
    sums.acc_duration += dt
    x, y, z = sums.acc
    sums.acc = (x + ax * dt, y + ay * dt, z + az * dt)
    x, y, z = sums.level_acc
    sums.level_acc = (x + lx * dt, y + ly * dt, z + lz * dt)


def _add_field(state: State, mag: Vector) -> None:
    qw, qx, qy, qz = attitude = state.attitude
    lx, ly, lz = rotate(attitude, mag)
    sums = state.window
    sums.fields += 1
    x, y, z = state.findings.field_sum
    state.findings.field_sum = (x + mag[0], y + mag[1], z + mag[2])
    x, y, z = sums.level_field
    sums.level_field = (x + lx, y + ly, z + lz)
    w, x, y, z = sums.field_attitude
    sums.field_attitude = (w + qw, x + qx, y + qy, z + qz)


def _add_velocity(state: State, velocity: Vector) -> None:
    x, y, z = velocity
    if abs(x) > MAX_SPEED or abs(y) > MAX_SPEED or abs(z) > MAX_SPEED:
        state.counts.bad_velocity += 1
    elif x == x or abs(y) > 0.0 or abs(z) > 0.0:
        # A ground robot's odometry fills the axes that it does not measure with zeros.
        sums = state.window
        sums.velocities += 1
        sums.velocity = add(
            sums.velocity, (x, math.nan if y == 0.0 else y, math.nan if z == 0.0 else z)
        )
        sums.velocity_time += sums.duration
