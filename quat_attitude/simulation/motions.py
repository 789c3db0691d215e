"""Ideal motions of a base, in closed form. Each starts level, facing along the world's x axis."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from quat_attitude.geometry import arrays
from quat_attitude.geometry.algebra import IDENTITY, Vector
from quat_attitude.geometry.checks import Array

_X, _Y, _Z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)

SPIN_RATE = 0.5  # rad/s
PITCH_RATE = 0.8  # rad/s: both poles pass within the demo's ten seconds
CONE_ANGLE = math.radians(10.0)
CONE_RATE = math.tau * 2.0  # rad/s

# One lap of `drive`: park, pull away, a left and a right bend at 2.4 m/s^2, brake, park.
LAP = 80.0  # s
_PUSHES = ((10.0, 18.0, 1.5), (56.0, 60.0, -3.0))  # start (s), end (s), m/s^2
_BENDS = ((24.0, 32.0, 0.2), (40.0, 48.0, -0.2))  # start (s), end (s), rad/s
_EASE = 0.5  # s that a pedal or the wheel takes to move


class Kinematics(NamedTuple):
    """The base at some times, a row each."""

    wxyz: Array  # base to world
    rate: Array  # rad/s, base frame
    acceleration: Array  # m/s^2, base frame, without gravity


def static(t: Array) -> Kinematics:
    """Stand still."""
    return _turns(t)


def spin(t: Array) -> Kinematics:
    """Turn steadily about the vertical."""
    return _turns(t, (_Z, SPIN_RATE * t, SPIN_RATE))


def coning(t: Array) -> Kinematics:
    """Sweep the z axis round a cone, the hardest case for integrating rates."""
    return _turns(
        t,
        (_X, -CONE_ANGLE, 0.0),
        (_Z, CONE_RATE * t, CONE_RATE),
        (_X, CONE_ANGLE, 0.0),
        (_Z, -CONE_RATE * t, -CONE_RATE),
    )


def tumble(t: Array) -> Kinematics:
    """Swing widely about all three axes, at unrelated frequencies."""
    swings = ((_Z, 2.5, 0.37), (_Y, 1.1, 0.83), (_X, 1.9, 0.59))  # axis, rad, rad/s
    return _turns(
        t, *((axis, size * np.sin(f * t), size * f * np.cos(f * t)) for axis, size, f in swings)
    )


def pitch_over(t: Array) -> Kinematics:
    """Pitch round and round, through both gimbal poles."""
    return _turns(t, (_Y, PITCH_RATE * t, PITCH_RATE))


def drive(t: Array) -> Kinematics:
    """Drive laps in a level car, whose sustained accelerations look like tilt."""
    push, speed = _pulses(t % LAP, _PUSHES)
    yaw_rate, yaw = _pulses(t % LAP, _BENDS)
    acceleration = np.stack([push, speed * yaw_rate, np.zeros_like(t)], axis=-1)
    return _turns(t, (_Z, yaw, yaw_rate))._replace(acceleration=acceleration)


MOTIONS: dict[str, Callable[[Array], Kinematics]] = {
    motion.__name__: motion for motion in (static, spin, coning, tumble, pitch_over, drive)
}


def _turns(t: Array, *turns: tuple[Vector, Array | float, Array | float]) -> Kinematics:
    """Chain turns about moving axes, each given as axis, angle and the angle's derivative."""
    wxyz = np.tile(IDENTITY, (len(t), 1))
    rate = np.zeros((len(t), 3))
    for axis, angle, speed in turns:
        turn = arrays.from_rotvec(np.outer(angle, axis))
        wxyz = arrays.multiply(wxyz, turn)
        rate = arrays.rotate(arrays.conjugate(turn), rate) + np.outer(speed, axis)
    return Kinematics(wxyz, rate, np.zeros_like(rate))


def _pulses(t: Array, pulses: tuple[Vector, ...]) -> tuple[Array, Array]:
    """Return a sum of smooth-edged pulses, and its integral from zero."""
    value, integral = np.zeros_like(t), np.zeros_like(t)
    for start, end, height in pulses:
        for edge, step in ((start, height), (end, -height)):
            u = np.clip((t - edge) / _EASE, 0.0, 1.0)
            value += step * u * u * (3.0 - 2.0 * u)
            integral += step * (_EASE * u**3 * (1.0 - u / 2) + np.maximum(t - edge - _EASE, 0.0))
    return value, integral
