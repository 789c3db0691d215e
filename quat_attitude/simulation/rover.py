"""A differential-drive rover that drives round a square, and what its wheels make of that."""

import math

import numpy as np

from quat_attitude.geometry.checks import Array
from quat_attitude.simulation.curves import RAMP, integral, pulses, steps
from quat_attitude.simulation.kinematics import Kinematics, driving, rows

SIDE = 3.0  # m
TRACK = 0.35  # m between the wheels, as the odometry takes it
LAP = 40.0  # s: it stands for 4 s, and then each side takes 9 s with its turn

_EASE = 0.8  # s in which a motor reaches its speed
_STARTS = (4.0, 13.0, 22.0, 31.0)  # s
_SPEED, _TURN_TIME = 0.6, 2.0  # m/s, s
_LEGS = pulses([(start, start + SIDE / _SPEED, _SPEED) for start in _STARTS], _EASE)
_TURNS = pulses([(s + 6.0, s + 6.0 + _TURN_TIME, math.pi / 2 / _TURN_TIME) for s in _STARTS], _EASE)


def rover(t: Array) -> Kinematics:
    """Drive round a square to the left, and turn on the spot at each corner."""
    laps, t = np.divmod(t, LAP)
    yaw = integral(t, _TURNS, RAMP)
    yaw[0] += math.tau * laps
    return driving(t, steps(t, _LEGS, RAMP), yaw)


def rims(speed: Array, yaw_rate: Array, size: float, track: float, imbalance: float) -> Array:
    """Return the speeds that the left and right wheels report, with these relative errors."""
    around = 0.5 * TRACK * (1.0 + track) * yaw_rate
    left = (1.0 + size - 0.5 * imbalance) * (speed - around)
    right = (1.0 + size + 0.5 * imbalance) * (speed + around)
    return rows(left, right)


def odometry(rim_speeds: Array) -> tuple[Array, Array]:
    """Return the velocity and the rate of turn that a controller makes of the wheels' speeds."""
    left, right = rim_speeds.T
    return rows(0.5 * (left + right), 0.0, 0.0), (right - left) / TRACK
