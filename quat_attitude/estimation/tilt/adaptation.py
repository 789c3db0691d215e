"""The recent mean squares that a platform's noises follow, and what they cost its odds."""

import math

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.tilt.model import Hypothesis
from quat_attitude.geometry.algebra import Vector

POWER_RISE = 0.25  # s; a noise grows at once ...
POWER_FALL = 1.5  # s; ... and shrinks slowly
USUAL_ACC = 0.48  # m/s^2
ACC_COST = 0.8  # of an acceleration that a model leaves free


def note_power(own: Hypothesis, squares: Vector, dt: float) -> None:
    """Follow three mean squares: quickly up, and slowly down."""
    a, b, c = own.power
    own.power = (
        lowpass.follow(a, squares[0], dt, POWER_RISE, POWER_FALL),
        lowpass.follow(b, squares[1], dt, POWER_RISE, POWER_FALL),
        lowpass.follow(c, squares[2], dt, POWER_RISE, POWER_FALL),
    )


def cost(power: float, usual: float) -> float:
    """Return the cost of a mean square: next to none below the usual size, then its logarithm."""
    ratio = power / (usual * usual)
    return 0.5 * math.log1p(ratio * ratio)


def acceleration_cost(power: float) -> float:
    """Return the cost of an acceleration's mean square."""
    return ACC_COST * cost(power, USUAL_ACC)
