"""Notice a gyro that sends zero for every small rate about the vertical, or for every rate."""

import math
from dataclasses import dataclass

from quat_attitude.geometry.algebra import Vector

FINE = 0.4  # of the band; readings that lie closer together are not just coarse
NEAR = 2.5  # times the band, within which noise carries a reading in and out of it ...
LINGER = 0.2  # s; ... so that it is biased for this long after a zero


@dataclass(slots=True)
class Deadband:
    """The band is the least reading that is not zero. A gyro that never gave one has no limit."""

    axis: int = 2  # the sensor's that is nearest the vertical
    band: float = math.inf  # in the driver's unit
    spacing: float = math.inf  # the least between that and another reading
    since_zero: float = math.inf  # s

    def face(self, up: Vector) -> None:
        """Take the vertical in the sensor's axes."""
        x, y, z = abs(up[0]), abs(up[1]), abs(up[2])
        self.axis = 2 if z >= max(x, y) else int(y > x)

    def hides(self, raw: Vector, dt: float) -> float:
        """Take a reading. Return the most that the rate may be, or zero if it is a measurement."""
        size = abs(raw[self.axis])
        self.since_zero = self.since_zero + dt if size > 0.0 else 0.0
        if size > NEAR * self.band:
            return 0.0
        if 0.0 < size != self.band:
            self.spacing, self.band = min(self.spacing, abs(size - self.band)), min(self.band, size)
        cut_off = self.spacing < FINE * self.band or self.band == math.inf
        return NEAR * self.band if self.since_zero < LINGER and cut_off else 0.0
