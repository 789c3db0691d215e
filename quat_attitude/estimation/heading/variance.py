"""From the field filter's own variance to one that covers the errors on real recordings."""

from quat_attitude.estimation.heading.model import LAG, START_LAG, FieldFilter
from quat_attitude.estimation.status import MIN_VARIANCE

# Shares of its own variance, fitted to those errors
PER_NIS = 0.55
FLOOR = 2e-4
PER_LAG = 0.18  # in a steady turn the lag shifts the heading unseen
PER_TILT = 0.15  # tilt turns the vertical field sideways; most of that averages out
PER_WANDER = 0.25  # a field that is off in strength or dip is likely off in direction too
QUIET_WANDER = 0.004  # of the field; less is the magnetometer's noise


def published(model: FieldFilter, tilt_variance: float) -> float:
    """Return the variance of the heading, in rad^2."""
    x, y, up = model.earth()
    wander = max(model.disturbance.wander - QUIET_WANDER**2, 0.0)
    unknown = model.filter.variance(LAG) / START_LAG**2
    sideways = PER_TILT * tilt_variance * up * up + PER_WANDER * wander
    return (
        model.variance() * (PER_NIS * model.consistency.ratio + FLOOR)
        + model.variance_from_lag() * PER_LAG * unknown
        + sideways / max(x * x + y * y, MIN_VARIANCE)
    )
