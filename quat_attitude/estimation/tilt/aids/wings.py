"""Wings: a vehicle that moves along its forward axis as on wheels, but banks into its turns.

    v - w x arm = (s, 0, 0) + slip, from the angles of attack and sideslip
    s' = (cruise - s) / T + noise

v is the velocity through the air, so a steady wind does no harm. Nothing holds it level.
"""

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.settings import FIXED_WING, WHEELED
from quat_attitude.estimation.tilt import adaptation
from quat_attitude.estimation.tilt.aids import wheels
from quat_attitude.estimation.tilt.model import Hypothesis, Kinematics
from quat_attitude.geometry.algebra import Vector, blend, dot

USUAL_SLIP_ANGLE = 0.03  # rad
TELLING_TURN = 1.0  # m/s^2 across the track; a road's camber balances less


def observe(own: Hypothesis, now: Kinematics) -> float:
    """Take in the model, and return the motion's cost."""
    wheels.constrain(own, now, True, True)
    wheels.bound_speed(own, now)
    return wheels.cost(own, now, USUAL_SLIP_ANGLE)


def recognise(own: Hypothesis, now: Kinematics, acc: Vector) -> None:
    """Tell wings from wheels by the force that a turn leaves along the carrier's y."""
    side = dot(now.mount[1], acc)
    turn = now.velocity[0] * dot(now.world[2], now.rate)
    own.smooth = blend(own.smooth, (side, turn, 0.0), lowpass.weight(now.dt, adaptation.POWER_RISE))
    side, turn, _ = own.smooth
    if abs(turn) > TELLING_TURN:
        own.platform = FIXED_WING if abs(side) < abs(turn - side) else WHEELED
