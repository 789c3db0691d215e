"""Fixes of a satellite receiver."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from quat_attitude.geometry.algebra import Vector
from quat_attitude.geometry.checks import Array
from quat_attitude.geometry.geodesy import TangentPlane, is_height, is_place
from quat_attitude.localization.aids.aid import Aid
from quat_attitude.localization.aids.channel import Channel, Errors
from quat_attitude.localization.model import Model
from quat_attitude.localization.states import FIX_ERROR, FIX_LAG, MULTIPATH, OFFSETS

LEVEL = Errors(unknown=3.5, memory=60.0, white=0.2, floor=1.0)
VERTICAL = LEVEL._replace(unknown=7.0, floor=2.0)


class Gnss(Aid):
    """The antenna's place. It also owns the datum."""

    fault = MULTIPATH

    def __init__(self, datum: ArrayLike | None, arm: Vector) -> None:
        kinds = enumerate((LEVEL, LEVEL, VERTICAL))
        super().__init__(FIX_LAG, [Channel(i, FIX_ERROR + i, errors) for i, errors in kinds], arm)
        self.plane = None if datum is None else TangentPlane(datum)

    @property
    def datum(self) -> Vector | None:
        """The fix of the origin of `map`."""
        return self.plane.datum if self.plane else None

    def take(self, t: float, fix: Sequence[float], sigma: Sequence[float]) -> float:
        """Keep a fix that can be true, and return the usual deviation.

        The first one is the datum. If that has no height, the first height completes it.
        """
        latitude, longitude, height = fix
        if is_place(latitude, longitude):
            plane, has_height = self.plane or TangentPlane(fix), is_height(height)
            if has_height and not is_height(plane.datum[2]):
                plane = TangentPlane((*plane.datum[:2], height))
            self.plane, xyz = plane, plane.to_map(latitude, longitude, height)
            for channel in self.channels[: 2 + has_height]:
                channel.offer(t, xyz[channel.axis], sigma[channel.axis])
        return self.channels[0].deviation

    def prepare(self, model: Model, axis: int, row: Array, value: float) -> None:
        """Add the offset, which is zero but in its own mode."""
        super().prepare(model, axis, row, value)
        row[OFFSETS[axis]] = 1.0
