"""The variances that are published, and what faults add to them."""

from quat_attitude.estimation import consistency, kalman, window
from quat_attitude.estimation.heading import model as heading
from quat_attitude.estimation.heading.model import Heading
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.estimation.state import MAX_VARIANCE, MIN_VARIANCE, State
from quat_attitude.estimation.tilt import levelling
from quat_attitude.estimation.tilt import model as tilt
from quat_attitude.estimation.tilt.aids import rest
from quat_attitude.geometry.algebra import ZERO, Vector, dot, square_distance

# Shares of the tilt filter's own variance, fitted to the errors in simulation and on recordings
TILT_PER_NIS = 1.2
TILT_AT_REST = 0.03  # the rest's own corrections are too small to be a consistency
TILT_JOLTED = 0.055  # while the sensor accelerates, which errs in ways that last ...
JOLT = 0.02  # m/s sqrt(s); ... half of it at this stray velocity
TILT_PER_BIAS = 14.0  # in a steady turn a bias tilts unseen, as far as this gyro has one
# An accelerometer whose gravity has the wrong size is likely as far off sideways.
TILT_PER_GRAVITY_ERROR = 1.2
LOCAL_GRAVITY = 0.01  # m/s^2 by which true gravity commonly differs from the standard

# Likewise for heading
HEADING_PER_NIS = 0.55
HEADING_FLOOR = 2e-4
HEADING_PER_LAG = 0.18  # in a steady turn the lag shifts the heading unseen
HEADING_PER_HELD = 0.3  # the bias that is held back may be real
HEADING_PER_TILT = 0.15  # tilt turns the vertical field sideways; most of that averages out
HEADING_PER_WANDER = 0.25  # a field that is off in strength or dip is likely off in direction too
QUIET_WANDER = 0.004  # of the field; less is the magnetometer's noise

UNAIDED_AFTER = 0.5  # s without acceleration, from which no consistency can show an error
STATELESS_TILT = 0.05  # rad; single samples in gentle motion
STATELESS_HEADING = 0.15  # rad
GAP_RATE = 0.1  # rad/s at which a sensor that seemed still may have turned in a gap
MAX_GAP_ANGLE = 0.3  # rad; with more, a clock that was set forward would throw the attitude
SATURATION_EXCESS = 0.5  # of the gyro's range, that the true rate may be beyond it


def refresh(state: State) -> None:
    """Bring `state.variance` up to date."""
    fixed, noise = state.coefficients.fixed_variance, state.window.angle_noise
    if fixed > 0.0:
        state.variance = (fixed, fixed, fixed)
        return
    if state.coefficients.stateless:
        yaw = MAX_VARIANCE if state.last_field == ZERO else STATELESS_HEADING**2
        x, y, z = STATELESS_TILT**2, STATELESS_TILT**2, yaw
    elif state.corrected:
        x, y, z = _filtered(state)
    else:
        x = y = z = _unaided(state)
    state.variance = (_bounded(x + noise), _bounded(y + noise), _bounded(z + noise))


def _filtered(state: State) -> Vector:
    level = _tilt_variance(state)  # the same about both axes, so that it holds at any heading
    # Turning over can undo a bias's drift, but consumers expect yaw's variance only to grow.
    yaw = kalman.variances(state.tilt.filter, tilt.ANGLE)[2]
    least = state.coefficients.gyro_noise**2 * window.PERIOD
    state.yaw_variance += max(yaw - state.last_yaw_variance, least)
    state.last_yaw_variance = yaw
    if state.heading.started:
        return level, level, _heading_variance(state.heading, level)
    return level, level, state.yaw_variance


def _tilt_variance(state: State) -> float:
    own = state.tilt
    if state.levelling.settling:
        return tilt.variance(own) + (levelling.variance(state.levelling) if state.levelled else 0.0)
    if state.since_acc > UNAIDED_AFTER:
        return tilt.variance(own)
    x, y, z = kalman.variances(own.filter, tilt.BIAS)
    share = dot(state.bias, state.bias) * (x + y + z) / state.coefficients.gyro_bias_stddev**4
    floor = (
        TILT_AT_REST
        if state.at_rest
        else TILT_JOLTED * own.noise_density / (own.noise_density + JOLT**2)
    )
    gravity_error = max(abs(own.gravity - STANDARD_GRAVITY) - LOCAL_GRAVITY, 0.0)
    return (
        tilt.variance(own) * (TILT_PER_NIS * own.consistency.ratio + floor)
        + tilt.variance_from_bias(own) * min(TILT_PER_BIAS * share, 1.0)
        + (TILT_PER_GRAVITY_ERROR * gravity_error / STANDARD_GRAVITY) ** 2
    )


def _heading_variance(own: Heading, level: float) -> float:
    x, y, up = heading.earth(own)
    wander = max(own.disturbance.wander - QUIET_WANDER**2, 0.0)
    unknown = own.filter.covariance[heading.LAG][heading.LAG] / heading.START_LAG**2
    sideways = HEADING_PER_TILT * level * up * up + HEADING_PER_WANDER * wander
    return (
        heading.variance(own) * (HEADING_PER_NIS * own.consistency.ratio + HEADING_FLOOR)
        + heading.variance_from_lag(own) * HEADING_PER_LAG * unknown
        + own.held**2 * HEADING_PER_HELD
        + sideways / max(x * x + y * y, MIN_VARIANCE)
    )


def _unaided(state: State) -> float:
    """Return the variance that the gyro alone has built up about each axis."""
    coefficients, time = state.coefficients, state.unaided
    return (
        coefficients.gyro_noise**2 * time
        + (coefficients.gyro_bias_stddev * time) ** 2
        + state.unaided_noise
    )


def _bounded(variance: float) -> float:
    return min(max(variance, MIN_VARIANCE), MAX_VARIANCE)


def leave_unaided(state: State) -> None:
    """Hand the variance over to the filters, as a second sensor has appeared."""
    if not state.corrected:
        kalman.add_noise(state.tilt.filter, tilt.ANGLE, 3, _unaided(state))
        state.corrected = True


def allow_for_saturation(state: State, dt: float) -> None:
    """Raise the variance for a step in which the gyro was at the end of its range."""
    missed = SATURATION_EXCESS * state.watch.peak * dt
    _add_angle_noise(
        state, missed * missed * 2 * state.watch.pinned
    )  # the steps' errors add up in line


def allow_for_gap(state: State, rate: Vector, skipped: float) -> None:
    """Raise the variance for a time that was not integrated."""
    tilt.forget_velocity(state.tilt)
    rest.interrupt(state.rest)
    _add_angle_noise(
        state, min((GAP_RATE**2 + dot(rate, rate)) * skipped * skipped, MAX_GAP_ANGLE**2)
    )


def allow_for_lost_samples(state: State, rate: Vector, dt: float) -> None:
    """Raise the variance for a long step that one sample had to stand for."""
    tilt.forget_velocity(state.tilt)
    window.clear_acceleration(state.window)
    _add_angle_noise(state, square_distance(rate, state.last_rate) * dt * dt / 2)


def _add_angle_noise(state: State, variance: float) -> None:
    state.window.angle_noise += variance
    consistency.forget(state.tilt.consistency)
    consistency.forget(state.heading.consistency)
    refresh(state)
