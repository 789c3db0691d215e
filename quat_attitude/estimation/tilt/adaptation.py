"""The recent mean squares that the aids' noises follow, and what they cost a platform's odds."""

import math

from quat_attitude.estimation import lowpass

RISE = 0.25  # s; a noise grows at once ...
FALL = 1.5  # s; ... and shrinks slowly
USUAL_ACC = 0.48  # m/s^2
ACC_COST = 0.8  # of an acceleration that a model leaves free


def follow(mean: float, square: float, dt: float) -> float:
    """Return a mean square moved towards a new square: quickly up, and slowly down."""
    return lowpass.follow(mean, square, dt, RISE, FALL)


def cost(mean_square: float, usual: float) -> float:
    """Return the cost of a mean square: next to none below the usual size, then its logarithm."""
    ratio = mean_square / (usual * usual)
    return 0.5 * math.log1p(ratio * ratio)


def acceleration_cost(mean_square: float) -> float:
    """Return the cost of an acceleration's mean square."""
    return ACC_COST * cost(mean_square, USUAL_ACC)
