"""Laps of a multirotor and of a fixed wing, whose attitudes follow from their paths."""

import math

import numpy as np

from quat_attitude.geometry import arrays
from quat_attitude.geometry.checks import Array
from quat_attitude.simulation.curves import integral, product, steps, waves
from quat_attitude.simulation.kinematics import GRAVITY, Kinematics, X, Y, Z, into, rows, turns

ROTOR_DRAG = 0.35  # 1/s: specific force across the thrust axis for each m/s along that direction
MULTIROTOR_LAP = 80.0  # s
FIXED_WING_LAP = 120.0  # s

# Each step is a start (s), a length (s) and a change. A lap's changes add up to zero.
_EAST = ((16, 4, 6.0), (26, 5, -6.0), (36, 4, -4.5), (48, 4, 4.5))  # m/s
_NORTH = ((24, 5, 5.0), (34, 4, -5.0), (46, 4, -4.0), (58, 4, 4.0))  # m/s
_UP = ((10, 2, 2.0), (15, 2, -2.0), (62, 2, -1.0), (71, 4, 1.0))  # m/s
_NOSE = ((24, 5, 1.6), (34, 5, 1.5), (46, 5, 1.6), (58, 8, -4.7))  # rad
_HOVERING = ((12, 4, 1.0), (66, 4, -1.0))  # the share of the weaving that is on

_AIRSPEED = ((10, 10, 18.0), (106, 10, -18.0))  # m/s
_CLIMB = ((18, 3, 0.15), (27, 3, -0.15), (92, 3, -0.13), (102, 4, 0.13))  # rad
_TURN_RATE = ((32, 3, 0.25), (57, 3, -0.25), (62, 3, -0.25), (87, 3, 0.25))  # rad/s: 25 deg of bank
_AIRBORNE = ((18, 4, 1.0), (102, 4, -1.0))  # the share of the gusts and angle of attack that is on
_ANGLE_OF_ATTACK = math.radians(3.0)


def multirotor(t: Array) -> Kinematics:
    """Rest, take off, fly a weaving circuit in still air, land and rest.

    The specific force is thrust along z less k times the velocity across z, so the thrust axis
    lies along a + g + k v.
    """
    t = t % MULTIROTOR_LAP
    hovering = steps(t, _HOVERING)
    velocity, acceleration, jerk = np.array(
        [
            steps(t, _EAST) + product(hovering, waves(t, (0.6, 0.9), (0.15, 2.3))),
            steps(t, _NORTH) + product(hovering, waves(t, (0.6, 1.1), (0.15, 2.9))),
            steps(t, _UP) + product(hovering, waves(t, (0.2, 0.7), (0.05, 3.1))),
        ]
    ).transpose(1, 2, 0)
    yaw, yaw_rate, _ = steps(t, _NOSE)
    heading = turns(t, (Z, yaw, yaw_rate))
    thrust = into(heading.wxyz, acceleration + GRAVITY + ROTOR_DRAG * velocity)
    change = into(heading.wxyz, jerk + ROTOR_DRAG * acceleration)
    (x, y, z), (dx, dy, dz) = thrust.T, change.T
    dx, dy = dx + yaw_rate * y, dy - yaw_rate * x  # as those axes turn
    upright = np.sqrt(x * x + z * z)
    pitch = _angle(x, dx, z, dz)
    roll = _angle(-y, -dy, upright, (x * dx + z * dz) / upright)
    return _flight(turns(t, (Z, yaw, yaw_rate), (Y, *pitch), (X, *roll)), velocity, acceleration)


def fixed_wing(t: Array) -> Kinematics:
    """Rest, take off, circle left and then right through gusts, land and rest.

    Turns are coordinated: with speed V, course c and climb angle p, the wings bank until
    tan(bank) = V c' cos p / (g cos p + V p'). Gusts bend the path and swing the nose about it.
    """
    t = t % FIXED_WING_LAP
    airborne = steps(t, _AIRBORNE)
    speed, push, _ = steps(t, _AIRSPEED)
    course = integral(t, _TURN_RATE) + product(airborne, waves(t, (0.015, 0.8), (0.003, 2.7)))
    climb = steps(t, _CLIMB) + product(airborne, waves(t, (0.015, 0.6), (0.006, 2.1)))
    attack = _ANGLE_OF_ATTACK * airborne + product(airborne, waves(t, (0.01, 1.3), (0.006, 4.3)))
    slip = product(airborne, waves(t, (0.012, 1.0), (0.006, 3.7)))

    level, level_change = np.cos(climb[0]), -np.sin(climb[0]) * climb[1]
    inward = speed * course[1] * level
    inward_change = (push * course[1] + speed * course[2]) * level
    inward_change += speed * course[1] * level_change
    upward = GRAVITY[2] * level + speed * climb[1]
    upward_change = GRAVITY[2] * level_change + push * climb[1] + speed * climb[2]
    roll = _angle(-inward, -inward_change, upward, upward_change)

    along_path = ((Z, course[0], course[1]), (Y, -climb[0], -climb[1]))
    path = turns(t, *along_path)
    velocity = rows(speed, 0.0, 0.0)
    acceleration = rows(push, speed * path.rate[:, Z], -speed * path.rate[:, Y])
    body = turns(t, *along_path, (X, *roll), (Y, -attack[0], -attack[1]), (Z, slip[0], slip[1]))
    return _flight(body, arrays.rotate(path.wxyz, velocity), arrays.rotate(path.wxyz, acceleration))


def _flight(body: Kinematics, world_velocity: Array, world_acceleration: Array) -> Kinematics:
    return body._replace(
        velocity=into(body.wxyz, world_velocity), acceleration=into(body.wxyz, world_acceleration)
    )


def _angle(y: Array, dy: Array, x: Array, dx: Array) -> tuple[Array, Array]:
    """Return atan2(y, x) and its derivative."""
    return np.arctan2(y, x), (x * dy - y * dx) / (x * x + y * y)
