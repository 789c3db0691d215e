"""From the field filter's own variance to one that covers the errors on real recordings."""

from quat_attitude.estimation.heading.field.field import LAG, START_LAG, Field, own_variance
from quat_attitude.estimation.heading.model import Yaw
from quat_attitude.estimation.heading.states import FIELD
from quat_attitude.estimation.status import MIN_VARIANCE

# Shares of its own variance, fitted to those errors
PER_NIS = 0.55
FLOOR = 2e-4
PER_LAG = 0.18  # in a steady turn the lag shifts the heading unseen
PER_TILT = 0.15  # tilt turns the vertical field sideways; most of that averages out
PER_WANDER = 0.25  # a field that is off in strength or dip is likely off in direction too
QUIET_WANDER = 0.004  # of the field; less is the magnetometer's noise


def published(magnetic: Field, model: Yaw, tilt_variance: float) -> float:
    """Return the variance of the heading, in rad^2."""
    k = model.filter
    x, y, up = k.vector(FIELD)
    square = max(x * x + y * y, MIN_VARIANCE)
    by_lag = float(y * k.covariance[LAG, FIELD] - x * k.covariance[LAG, FIELD + 1]) / square
    wander = max(magnetic.disturbance.wander - QUIET_WANDER**2, 0.0)
    sideways = PER_TILT * tilt_variance * up * up + PER_WANDER * wander
    return (
        own_variance(k) * (PER_NIS * magnetic.consistency.ratio + FLOOR)
        + PER_LAG * (by_lag / START_LAG) ** 2
        + sideways / square
        + magnetic.recovery.astray**2
    )
