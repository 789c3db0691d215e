"""The state of a moving base, and chains of turns that give it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quat_attitude.geometry import arrays
from quat_attitude.geometry.checks import Array

X, Y, Z = range(3)
GRAVITY = (0.0, 0.0, 9.80665)  # m/s^2, as an accelerometer feels it


class Kinematics(NamedTuple):
    """The base at some times, a row each. The arrays lie in memory column by column, for speed."""

    wxyz: Array  # base to world
    rate: Array  # rad/s, base frame
    velocity: Array  # m/s, base frame
    acceleration: Array  # m/s^2, base frame, without gravity


def rows(*columns: Array | float) -> Array:
    """Return these columns side by side; a number fills its column."""
    return np.array(np.broadcast_arrays(*columns)).T


def into(wxyz: ArrayLike, vectors: ArrayLike) -> Array:
    """Return vectors in the axes of a frame that has this attitude."""
    return arrays.rotate(arrays.conjugate(wxyz), vectors)


def turns(t: Array, *chain: tuple[int, Array | float, Array | float]) -> Kinematics:
    """Chain turns on the spot about moving axes, each an axis, an angle and its derivative.

    A turn by a about axis i multiplies the attitude by (cos a/2, e_i sin a/2), and turns the rate
    so far by -a in the plane of the other two axes.
    """
    w, v, rate = np.ones(len(t)), np.zeros((3, len(t))), np.zeros((3, len(t)))
    for i, angle, speed in chain:
        j, k = (i + 1) % 3, (i + 2) % 3
        cos, sin = np.cos(0.5 * angle), np.sin(0.5 * angle)
        w, v[i] = cos * w - sin * v[i], cos * v[i] + sin * w
        v[j], v[k] = cos * v[j] + sin * v[k], cos * v[k] - sin * v[j]
        cos, sin = 1.0 - 2.0 * sin * sin, 2.0 * sin * cos
        rate[j], rate[k] = cos * rate[j] + sin * rate[k], cos * rate[k] - sin * rate[j]
        rate[i] += speed
    return Kinematics(rows(w, *v), rate.T, np.zeros_like(rate.T), np.zeros_like(rate.T))


def driving(t: Array, speed: Array, yaw: Array) -> Kinematics:
    """Drive nose first on the level, by the curves of speed and yaw."""
    return turns(t, (Z, yaw[0], yaw[1]))._replace(
        velocity=rows(speed[0], 0.0, 0.0), acceleration=rows(speed[1], speed[0] * yaw[1], 0.0)
    )
