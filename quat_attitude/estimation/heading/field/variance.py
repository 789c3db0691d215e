"""From the field filter's own variance to one that covers the errors on real recordings."""

from quat_attitude.estimation.heading.field.field import Field, own_variance
from quat_attitude.estimation.heading.model import Yaw
from quat_attitude.estimation.heading.states import FIELD
from quat_attitude.estimation.status import MIN_VARIANCE

# Shares of its own variance, fitted to those errors
PER_NIS = 0.55
PER_ERROR = 0.15  # the field that is believed may be the disturbance
PER_TILT = 0.15  # tilt turns the vertical field sideways; most of that averages out
PER_WANDER = 0.25  # a field that is off in strength or dip is likely off in direction too
QUIET_WANDER = 0.004  # of the field; less is the magnetometer's noise


def published(magnetic: Field, model: Yaw, tilt_variance: float) -> float:
    """Return the variance of the heading, in rad^2."""
    k, disturbance = model.filter, magnetic.disturbance
    x, y, up = k.vector(FIELD)
    square = max(x * x + y * y, MIN_VARIANCE)
    sideways = (
        PER_TILT * tilt_variance * up * up
        + PER_WANDER * max(disturbance.wander - QUIET_WANDER**2, 0.0)
        + PER_ERROR * disturbance.field_error() ** 2
    )
    return (
        own_variance(k) * PER_NIS * magnetic.consistency.ratio
        + sideways / square
        + magnetic.recovery.astray**2
    )
