"""What an IMU reads of a motion: the ideal readings, and the errors on top of them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from quat_attitude.geometry.checks import Array
from quat_attitude.simulation.kinematics import into

EARTH_FIELD = (0.0, 20e-6, -44e-6)  # T east, north, up: mid northern latitudes, no declination


@dataclass(frozen=True)
class Simulation:
    """Samples and their truth, a row each."""

    t: Array  # s since the start
    gyr: Array  # rad/s
    acc: Array | None  # m/s^2
    mag: Array | None  # T; NaN between the magnetometer's own samples
    wxyz: Array  # sensor to world
    base_wxyz: Array  # base to world
    bias: Array  # rad/s
    velocity: Array  # m/s, of the base in its own axes
    position: Array  # m, of the base in the world
    wheel_velocity: Array | None = None  # m/s, as the rover's imperfect wheels report it
    wheel_yaw_rate: Array | None = None  # rad/s, likewise


def ideal_field(wxyz: Array) -> Array:
    """Return the Earth's field as a sensor with this attitude feels it."""
    return into(wxyz, EARTH_FIELD)


def with_errors(
    ideal: Array, offset: ArrayLike, density: float, rate: float, draws: Array
) -> Array:
    """Return readings at `rate` Hz with an offset and white noise, from standard normal draws."""
    return np.ascontiguousarray(ideal + np.asarray(offset) + density * np.sqrt(rate) * draws)
