"""Where `odom` lies in `map`, and so where the base does. Fields are numbers, or arrays of them."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

UNKNOWN, ANY_ANGLE = 1e12, math.pi**2 / 3  # m^2, rad^2: the variances of what no aid has given


@dataclass(frozen=True)
class MapPose:
    """The base in `map`, with variances along its axes in m^2, and about the vertical in rad^2."""

    position: Any
    wxyz: Any
    position_variance: Any
    yaw_variance: Any


class Placement(NamedTuple):
    """At the filter's last step the base was at `anchor` in `odom`, and at `level` in `map`."""

    anchor: Any = 0j  # m
    level: Any = 0j  # m
    turn: Any = 1 + 0j  # z
    lift: Any = 0.0  # m: the height in `map` less that in `odom`
    x_variance: Any = UNKNOWN  # m^2
    y_variance: Any = UNKNOWN
    z_variance: Any = UNKNOWN
    turn_variance: Any = 0.0  # of z, on each axis
    angle: Any = 0.0  # rad from `odom` to `map`
    yaw_variance: Any = ANY_ANGLE  # rad^2
    multipath: Any = False  # whether the fixes are rejected

    def locate(self, x: Any, y: Any, z: Any) -> tuple[Any, Any]:
        """Return the base's position in `map` and its variances, for a later one in `odom`."""
        way = x + 1j * y - self.anchor
        level, grown = self.level + self.turn * way, self.turn_variance * abs(way) ** 2
        variance = self.x_variance + grown, self.y_variance + grown, self.z_variance
        return (level.real, level.imag, z + self.lift), variance
