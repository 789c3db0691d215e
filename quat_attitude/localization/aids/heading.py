"""An IMU's own yaw. Its zero may be anywhere, so it cannot give the heading, only keep it."""

import cmath
import math

from quat_attitude.geometry.checks import Array
from quat_attitude.localization.aids.aid import Aid
from quat_attitude.localization.aids.channel import Channel, Errors
from quat_attitude.localization.model import Model, turn_of
from quat_attitude.localization.states import HEADING_ERROR, HEADING_LAG, OFFSET, YAW

ERRORS = Errors(unknown=0.15, memory=20.0, white=0.4, floor=math.inf)


class Heading(Aid):
    """The offset holds the declination, the mount, and whichever way the IMU calls zero."""

    def __init__(self) -> None:
        super().__init__(HEADING_LAG, [Channel(YAW, HEADING_ERROR, ERRORS)])
        self.started = False

    def prepare(self, model: Model, axis: int, row: Array, value: float) -> None:
        """Add the offset, and take its first value from this reading."""
        if not self.started:
            model.restart(OFFSET, [value - cmath.phase(turn_of(model.merged))], math.pi)
        self.started, row[OFFSET] = True, 1.0
