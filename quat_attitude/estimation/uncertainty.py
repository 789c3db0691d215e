"""The variances that are published, and what faults add to them."""

from quat_attitude.estimation import kalman, slew, window
from quat_attitude.estimation.heading import model as heading
from quat_attitude.estimation.heading.model import Heading
from quat_attitude.estimation.settings import MULTIROTOR, STANDARD_GRAVITY
from quat_attitude.estimation.state import MAX_VARIANCE, MIN_VARIANCE, State
from quat_attitude.estimation.tilt import bank, levelling
from quat_attitude.estimation.tilt import model as tilt
from quat_attitude.estimation.tilt.model import Hypothesis
from quat_attitude.geometry.algebra import ZERO, Vector, dot, length, square_distance

# Shares of a tilt filter's own variance, fitted to the errors on recordings
TILT_FLOOR = 0.02
TILT_PER_NIS = 2.2  # its measurements' noises are wide, as their errors last; so its NIS is small
TILT_PER_BIAS = 1.4  # s^2/m, of bias times speed: a false bend, which a linear filter underrates
# An accelerometer that has shown errors likely hides more, which look like tilt.
HIDDEN_PER_BIAS = 0.5
HIDDEN_PER_GRAVITY = 3.6
HIDDEN_FROM_ROTORS = 0.2  # of that variance, as a drone's turns and drag show the most

# Likewise for heading
HEADING_PER_NIS = 0.55
HEADING_FLOOR = 2e-4
HEADING_PER_LAG = 0.18  # in a steady turn the lag shifts the heading unseen
HEADING_PER_HELD = 0.3  # the bias that is held back may be real
HEADING_PER_TILT = 0.15  # tilt turns the vertical field sideways; most of that averages out
HEADING_PER_WANDER = 0.25  # a field that is off in strength or dip is likely off in direction too
QUIET_WANDER = 0.004  # of the field; less is the magnetometer's noise

STATELESS_TILT = 0.05  # rad; single samples in gentle motion
STATELESS_HEADING = 0.15  # rad


def refresh(state: State) -> None:
    """Bring `state.variance` up to date."""
    fixed, noise = state.coefficients.fixed_variance, state.window.angle_noise
    if fixed > 0.0:
        state.variance = (fixed, fixed, fixed)
        return
    x, y, z = _estimated(state)
    level, yaw = noise + state.findings.tilt_variance, noise + state.findings.yaw_variance
    state.variance = (_bounded(x + level), _bounded(y + level), _bounded(z + yaw))


def _estimated(state: State) -> Vector:
    if state.coefficients.stateless:
        yaw = (
            MAX_VARIANCE if dot(state.last_field, state.last_field) == 0.0 else STATELESS_HEADING**2
        )
        return STATELESS_TILT**2, STATELESS_TILT**2, yaw
    if state.corrected:
        return _filtered(state)
    each = _unaided(state)
    return each, each, each


def _filtered(state: State) -> Vector:
    tilt_owed, heading_owed = slew.owed(state.slew)
    # The same about both level axes, so that it holds at any heading
    level = state.tilt_variance + levelling.variance(state.levelling) + 0.5 * tilt_owed**2
    # Turning over can undo a bias's drift, but consumers expect yaw's variance only to grow.
    state.yaw_variance += max(state.yaw_growth, state.coefficients.gyro_noise**2 * window.PERIOD)
    state.yaw_growth = 0.0
    if state.heading.started:
        return level, level, _heading_variance(state.heading, level) + heading_owed**2
    return level, level, state.yaw_variance


def tilt_variance(own: Hypothesis) -> float:
    """Return one hypothesis's variance about a level axis."""
    k = own.filter
    hidden = HIDDEN_PER_BIAS**2 * square_distance(kalman.get(k, tilt.ACC_BIAS), ZERO)
    hidden += (HIDDEN_PER_GRAVITY * k.state[tilt.GRAVITY]) ** 2
    if own.platform == MULTIROTOR:
        hidden *= HIDDEN_FROM_ROTORS
    share = TILT_FLOOR + TILT_PER_NIS * own.consistency.ratio
    share += TILT_PER_BIAS * length(kalman.get(k, tilt.BIAS)) * length(kalman.get(k, tilt.VELOCITY))
    return tilt.variance(own) * share + hidden / STANDARD_GRAVITY**2


def _heading_variance(own: Heading, level: float) -> float:
    x, y, up = heading.earth(own)
    wander = max(own.disturbance.wander - QUIET_WANDER**2, 0.0)
    unknown = kalman.variance(own.filter, heading.LAG) / heading.START_LAG**2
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
        state.tilt_variance = state.yaw_variance = _unaided(state)
        first = bank.leader(state.bank)
        kalman.add_noise(first.filter, tilt.ANGLE, 2, state.tilt_variance)
        for own in bank.members(state.bank):
            own.attitude = state.window.start
        state.corrected = True
