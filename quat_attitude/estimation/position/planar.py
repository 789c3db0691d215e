"""A pose and a velocity as seen from above."""

import math

import numpy as np

from quat_attitude.geometry import arrays
from quat_attitude.geometry.algebra import Vector, Wxyz, about_z, rotate, same_side
from quat_attitude.geometry.checks import Array

FLAT = 1e-6  # the variance of what is held at zero; consumers invert it


def yaw_of(wxyz: Wxyz) -> float:
    """Return the direction of the x axis, in rad."""
    w, x, y, z = wxyz
    return math.atan2(2.0 * (w * z + x * y), w * w + x * x - y * y - z * z)


def yaw_only(wxyz: Wxyz) -> Wxyz:
    """Return an attitude without its roll and pitch."""
    return same_side(about_z(yaw_of(wxyz)), wxyz)


def along_level(wxyz: Wxyz, velocity: Vector) -> Vector:
    """Return the level part of a body's velocity, in the axes of `yaw_only`."""
    (x, y, _), yaw = rotate(wxyz, velocity), yaw_of(wxyz)
    cos, sin = math.cos(yaw), math.sin(yaw)
    return cos * x + sin * y, cos * y - sin * x, 0.0


def flatten_track(track: Array, wxyz: Array) -> None:
    """Do the same to rows of position, velocity and variance, of a body with these attitudes."""
    w, x, y, z = wxyz.T
    forward = (w * w + x * x - y * y - z * z) + 2j * (w * z + x * y)
    world_x, world_y, _ = arrays.rotate(wxyz, track[:, 3:6]).T
    level = (world_x + 1j * world_y) * np.exp(-1j * np.angle(forward))
    track[:, 3], track[:, 4] = level.real, level.imag
    track[:, 2:9:3] = 0.0, 0.0, FLAT
