"""The variances that are published."""

from quat_attitude.estimation import heading, kalman, levelling, tilt
from quat_attitude.estimation.state import MAX_VARIANCE, MIN_VARIANCE, State


def refresh(state: State) -> None:
    """Bring `state.variance` up to date."""
    coefficients = state.coefficients
    if coefficients.fixed_variance > 0.0:
        fixed = coefficients.fixed_variance
        state.variance = (fixed, fixed, fixed)
        return
    x, y, z = kalman.variances(state.tilt.filter, tilt.ANGLE)
    extra = state.window.doubt
    if not state.corrected:
        extra += unaided(state)
    elif state.levelling.settling:
        x, y = x + levelling.variance(state.levelling), y + levelling.variance(state.levelling)
    if state.heading.started:
        k = state.heading.filter
        a, b, _ = kalman.vector(k.mean, heading.FIELD)
        z = kalman.variance_along(k, heading.FIELD, (b, -a, 0.0)) / max(a * a + b * b, 1e-9) ** 2
    state.variance = (_bounded(x + extra), _bounded(y + extra), _bounded(z + extra))


def unaided(state: State) -> float:
    """Return the variance that the gyro alone has built up about each axis."""
    coefficients, time = state.coefficients, state.unaided
    return (
        coefficients.gyro_noise**2 * time
        + (coefficients.gyro_bias_stddev * time) ** 2
        + state.unaided_doubt
    )


def _bounded(variance: float) -> float:
    return min(max(variance, MIN_VARIANCE), MAX_VARIANCE)
