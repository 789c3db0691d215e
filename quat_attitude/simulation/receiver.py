"""The rover's satellite receiver, which meets multipath and an outage in each lap."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from quat_attitude.geometry.algebra import Vector
from quat_attitude.geometry.geodesy import TangentPlane
from quat_attitude.settings import ANGLE, SettingError, Settings, setting
from quat_attitude.simulation.rover import LAP

MULTIPATH, OUTAGE = (16.0, 21.0), (29.0, 37.0)  # s into the lap
OFFSET = 1.5, -1.5, 1.0  # m east, north and up, in multipath
MEMORY = 30.0  # s for which an error lasts
WHITE = 0.3  # the part of it that does not last, as a share


@dataclass(frozen=True)
class ReceiverSettings(Settings):
    """The default error is that of a receiver with corrections, which suits the short lap."""

    gnss_rate: float = setting(
        5.0, "Rate of the rover's fixes; 0 sends none.", unit='Hz', low=0.0, high=100.0
    )
    gnss_error: float = setting(
        0.05, 'Their deviation on each axis.', unit='m', low=0.0, high=100.0
    )
    gnss_datum: Vector = setting(
        (47.0, 8.0, 500.0), 'Where the rover starts: degrees north, degrees east and metres up.'
    )
    gnss_heading: float = setting(0.6, 'Which way it faces then, anticlockwise from east.', **ANGLE)


class Receiver:
    """Its antenna is at the base's origin."""

    def __init__(self, settings: ReceiverSettings, seed: int = 0) -> None:
        try:
            self.settings, self.plane = settings, TangentPlane(settings.gnss_datum)
        except ValueError as error:
            raise SettingError(f'gnss_{error}') from None
        self._random = np.random.default_rng([seed, 2])
        self._t, self._error = -math.inf, np.zeros(3)

    def in_map(self, position: Sequence[float]) -> Vector:
        """Return east, north and up for a position in the frame in which the rover starts."""
        level = complex(*position[:2]) * cmath.rect(1.0, self.settings.gnss_heading)
        return level.real, level.imag, position[2]

    def read(self, t: float, position: Sequence[float]) -> Vector:
        """Return the fix at a time later than the last. It is NaN in an outage."""
        lasting, white = self._random.normal(0.0, self.settings.gnss_error, (2, 3))
        kept, self._t = math.exp((self._t - t) / MEMORY), t
        self._error = kept * self._error + math.sqrt(1.0 - kept**2) * lasting
        error = self._error + WHITE * white
        if MULTIPATH[0] <= t % LAP < MULTIPATH[1]:
            error += OFFSET
        if OUTAGE[0] <= t % LAP < OUTAGE[1]:
            return math.nan, math.nan, math.nan
        latitude, longitude, height = self.plane.to_fix(*(error + self.in_map(position)))
        return latitude, longitude, height
