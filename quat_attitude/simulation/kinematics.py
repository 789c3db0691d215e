"""The state of a moving base, and chains of turns that give it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quat_attitude.geometry import arrays
from quat_attitude.geometry.algebra import IDENTITY, Vector
from quat_attitude.geometry.checks import Array

X, Y, Z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
GRAVITY = (0.0, 0.0, 9.80665)  # m/s^2, as an accelerometer feels it


class Kinematics(NamedTuple):
    """The base at some times, a row each."""

    wxyz: Array  # base to world
    rate: Array  # rad/s, base frame
    acceleration: Array  # m/s^2, base frame, without gravity


def into(wxyz: ArrayLike, vectors: ArrayLike) -> Array:
    """Return vectors in the axes of a frame that has this attitude."""
    return arrays.rotate(arrays.conjugate(wxyz), vectors)


def turns(t: Array, *chain: tuple[Vector, Array | float, Array | float]) -> Kinematics:
    """Chain turns about moving axes, each given as axis, angle and the angle's derivative."""
    wxyz = np.tile(IDENTITY, (len(t), 1))
    rate = np.zeros((len(t), 3))
    for axis, angle, speed in chain:
        turn = arrays.from_rotvec(np.outer(angle, axis))
        wxyz = arrays.multiply(wxyz, turn)
        rate = into(turn, rate) + np.outer(speed, axis)
    return Kinematics(wxyz, rate, np.zeros_like(rate))
