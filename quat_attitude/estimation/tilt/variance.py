"""From a tilt filter's own variance to one that covers the errors on real recordings."""

from quat_attitude.estimation.settings import MULTIROTOR, STANDARD_GRAVITY
from quat_attitude.estimation.tilt.model import ACC_BIAS, BIAS, GRAVITY, VELOCITY, Inertial
from quat_attitude.geometry.algebra import dot, length

# Shares of its own variance, fitted to those errors
FLOOR = 0.02
PER_NIS = 2.2  # its measurements' noises are wide, as their errors last; so its NIS is small
PER_BIAS = 1.4  # s^2/m, of bias times speed: a false bend, which a linear filter underrates
# An accelerometer that has shown errors likely hides more, which look like tilt.
HIDDEN_PER_BIAS = 0.5
HIDDEN_PER_GRAVITY = 3.6
HIDDEN_FROM_ROTORS = 0.2  # of that variance, as a drone's turns and drag show the most


def published(model: Inertial) -> float:
    """Return the variance about a level axis, in rad^2."""
    k = model.filter
    hidden = HIDDEN_PER_BIAS**2 * dot(k.vector(ACC_BIAS), k.vector(ACC_BIAS))
    hidden += (HIDDEN_PER_GRAVITY * k.state[GRAVITY]) ** 2
    if model.platform == MULTIROTOR:
        hidden *= HIDDEN_FROM_ROTORS
    share = FLOOR + PER_NIS * model.consistency.ratio
    share += PER_BIAS * length(k.vector(BIAS)) * length(k.vector(VELOCITY))
    return model.variance() * share + hidden / STANDARD_GRAVITY**2
