"""A differential-drive rover that drives round a square, and what its wheels make of that."""

import math

import numpy as np

from quat_attitude.geometry.checks import Array
from quat_attitude.simulation.curves import pulses
from quat_attitude.simulation.kinematics import Kinematics, X, Z, turns

SIDE = 3.0  # m
TRACK = 0.35  # m between the wheels, as the odometry takes it
LAP = 40.0  # s: it stands for 4 s, and then each side takes 9 s with its turn

_EASE = 0.8  # s in which a motor reaches its speed
_STARTS = (4.0, 13.0, 22.0, 31.0)  # s
_SPEED, _TURN_TIME = 0.6, 2.0  # m/s, s
_LEGS = tuple((start, start + SIDE / _SPEED, _SPEED) for start in _STARTS)
_TURNS = tuple((s + 6.0, s + 6.0 + _TURN_TIME, math.pi / 2 / _TURN_TIME) for s in _STARTS)
_STEP = 1e-6  # s, for the speed's derivative


def velocity(t: Array) -> Array:
    """Return its velocity in its own axes."""
    return np.outer(pulses(t % LAP, _LEGS, _EASE)[0], X)


def rover(t: Array) -> Kinematics:
    """Drive round a square to the left, and turn on the spot at each corner."""
    yaw_rate, yaw = pulses(t % LAP, _TURNS, _EASE)
    push = (velocity(t + _STEP) - velocity(t - _STEP)) / (2 * _STEP)
    return turns(t, (Z, yaw + math.tau * (t // LAP), yaw_rate))._replace(acceleration=push)


def odometry(
    speed: Array, yaw_rate: Array, size: float, track: float, imbalance: float
) -> tuple[Array, Array]:
    """Return the velocity and the rate of turn that wheels with these relative errors report."""
    around = 0.5 * TRACK * (1.0 + track) * yaw_rate
    left = (1.0 + size - 0.5 * imbalance) * (speed - around)
    right = (1.0 + size + 0.5 * imbalance) * (speed + around)
    return np.outer(0.5 * (left + right), X), (right - left) / TRACK
