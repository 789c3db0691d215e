"""Latitude, longitude and height on WGS 84, to and from east, north and up at a datum."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from quat_attitude.geometry.algebra import Vector
from quat_attitude.geometry.checks import as_array

_HIGHEST = 1e6  # m


def is_place(latitude: float, longitude: float) -> bool:
    """Tell whether a fix can be true. Receivers send (0, 0) or NaN until they have one."""
    return abs(latitude) <= 90.0 and abs(longitude) <= 360.0 and (latitude, longitude) != (0, 0)


def is_height(height: Any) -> Any:
    """Tell whether a height, or each of an array, is known."""
    return abs(height) < _HIGHEST


class TangentPlane:
    """A Cartesian frame that touches the ellipsoid below the datum. It has no zones.

    Both conversions take numbers or arrays. A height that is not known is taken as the datum's.
    """

    def __init__(self, datum: ArrayLike) -> None:
        from pyproj import Transformer  # slow to load, and most runs have no fixes

        values = as_array(datum, 'datum')
        if values.shape != (3,) or not (abs(values[0]) <= 90.0 and abs(values[1]) <= 360.0):
            raise ValueError(
                f'datum must be degrees north, degrees east and metres up, got {values.tolist()}'
            )
        latitude, longitude, height = values.tolist()
        self.datum: Vector = latitude, longitude, height
        self.height: float = height if is_height(height) else 0.0
        self._transform = Transformer.from_pipeline(
            '+proj=pipeline +step +proj=cart +ellps=WGS84 +step +proj=topocentric +ellps=WGS84 '
            f'+lat_0={latitude} +lon_0={longitude} +h_0={self.height}'
        ).transform

    def to_map(self, latitude: Any, longitude: Any, height: Any) -> Any:
        """Return east, north and up in metres."""
        if (known := is_height(height)) is not True:
            height = np.where(known, height, self.height)[()]
        return self._transform(longitude, latitude, height)

    def to_fix(self, east: Any, north: Any, up: Any) -> Any:
        """Return degrees north, degrees east and the height in metres."""
        longitude, latitude, height = self._transform(east, north, up, direction='INVERSE')
        return latitude, longitude, height
