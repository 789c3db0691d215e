"""Which aids serve which platform."""

from quat_attitude.estimation.settings import FIXED_WING, FREE, MULTIROTOR, WHEELED
from quat_attitude.estimation.tilt.aids.aid import Aids, listed
from quat_attitude.estimation.tilt.aids.bounded_velocity import BoundedVelocity
from quat_attitude.estimation.tilt.aids.cruise import Cruise
from quat_attitude.estimation.tilt.aids.level_road import LevelRoad
from quat_attitude.estimation.tilt.aids.non_holonomic import NonHolonomic
from quat_attitude.estimation.tilt.aids.rotor_drag import RotorDrag
from quat_attitude.estimation.tilt.aids.straight_road import StraightRoad


def aids() -> Aids:
    """Return a new instance of each, in the order in which they measure.

    Wings are recognised on a hypothesis that started on wheels, so an aid of theirs that has a
    `start` must serve both.
    """
    return listed(
        (BoundedVelocity(), {FREE}),
        (RotorDrag(), {MULTIROTOR}),
        (NonHolonomic(), {WHEELED, FIXED_WING}),
        (Cruise(), {WHEELED, FIXED_WING}),
        (LevelRoad(), {WHEELED}),
        (StraightRoad(), {WHEELED}),
    )
