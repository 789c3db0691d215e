"""Which aid goes with which platform."""

from quat_attitude.estimation import kalman
from quat_attitude.estimation.settings import FREE, MULTIROTOR, WHEELED
from quat_attitude.estimation.tilt import model
from quat_attitude.estimation.tilt.aids import bounded_velocity, rotor_drag, wheels, wings
from quat_attitude.estimation.tilt.model import ARM, SIZE, Hypothesis, Kinematics
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import ZERO


def start(own: Hypothesis) -> None:
    """Wake a hypothesis, with its platform's priors for the carrier."""
    kalman.forget(own.filter, ARM, SIZE - ARM, 0.0)
    own.awake = own.tried = True
    own.age = own.cost = own.log_odds = 0.0
    own.power = own.smooth = ZERO
    model.allow_for_gain(own, own.platform == FREE)
    if own.platform == FREE:
        bounded_velocity.start(own)
    elif own.platform == MULTIROTOR:
        rotor_drag.start(own)
    else:
        wheels.start(own)


def observe(own: Hypothesis, now: Kinematics, motion: Motion) -> float:
    """Take in what the platform's model says of a window, and return the motion's cost."""
    if own.platform == FREE:
        return bounded_velocity.observe(own, now)
    if own.platform == MULTIROTOR:
        return rotor_drag.observe(own, now, motion.acc)
    if not own.declared:
        wings.recognise(own, now, motion.acc)
    return wheels.observe(own, now) if own.platform == WHEELED else wings.observe(own, now)
