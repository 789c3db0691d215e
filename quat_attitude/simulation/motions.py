"""Ideal motions of a base, in closed form. Each starts level, facing along the world's x axis."""

import math
from collections.abc import Callable

import numpy as np

from quat_attitude.geometry.checks import Array
from quat_attitude.simulation import flights, rover
from quat_attitude.simulation.curves import pulses
from quat_attitude.simulation.kinematics import Kinematics, X, Y, Z, turns

SPIN_RATE = 0.5  # rad/s
PITCH_RATE = 0.8  # rad/s: both poles pass within the demo's ten seconds
CONE_ANGLE = math.radians(10.0)
CONE_RATE = math.tau * 2.0  # rad/s

# One lap of `drive`: park, pull away, a left and a right bend at 2.4 m/s^2, brake, park.
LAP = 80.0  # s
_PUSHES = ((10.0, 18.0, 1.5), (56.0, 60.0, -3.0))  # start (s), end (s), m/s^2
_BENDS = ((24.0, 32.0, 0.2), (40.0, 48.0, -0.2))  # start (s), end (s), rad/s
_EASE = 0.5  # s that a pedal or the wheel takes to move


def static(t: Array) -> Kinematics:
    """Stand still."""
    return turns(t)


def spin(t: Array) -> Kinematics:
    """Turn steadily about the vertical."""
    return turns(t, (Z, SPIN_RATE * t, SPIN_RATE))


def coning(t: Array) -> Kinematics:
    """Sweep the z axis round a cone, the hardest case for integrating rates."""
    return turns(
        t,
        (X, -CONE_ANGLE, 0.0),
        (Z, CONE_RATE * t, CONE_RATE),
        (X, CONE_ANGLE, 0.0),
        (Z, -CONE_RATE * t, -CONE_RATE),
    )


def tumble(t: Array) -> Kinematics:
    """Swing widely about all three axes, at unrelated frequencies."""
    swings = ((Z, 2.5, 0.37), (Y, 1.1, 0.83), (X, 1.9, 0.59))  # axis, rad, rad/s
    return turns(
        t, *((axis, size * np.sin(f * t), size * f * np.cos(f * t)) for axis, size, f in swings)
    )


def pitch_over(t: Array) -> Kinematics:
    """Pitch round and round, through both gimbal poles."""
    return turns(t, (Y, PITCH_RATE * t, PITCH_RATE))


def drive(t: Array) -> Kinematics:
    """Drive laps in a level car, whose sustained accelerations look like tilt."""
    push, speed = pulses(t % LAP, _PUSHES, _EASE)
    yaw_rate, yaw = pulses(t % LAP, _BENDS, _EASE)
    acceleration = np.stack([push, speed * yaw_rate, np.zeros_like(t)], axis=-1)
    return turns(t, (Z, yaw, yaw_rate))._replace(acceleration=acceleration)


def multirotor(t: Array) -> Kinematics:
    """Fly laps in a multirotor, which feels thrust and rotor drag and never gravity."""
    return flights.multirotor(t).kinematics


def fixed_wing(t: Array) -> Kinematics:
    """Fly laps in an aeroplane, whose coordinated turns feel like level flight."""
    return flights.fixed_wing(t).kinematics


MOTIONS: dict[str, Callable[[Array], Kinematics]] = {
    motion.__name__: motion
    for motion in (
        static,
        spin,
        coning,
        tumble,
        pitch_over,
        drive,
        multirotor,
        fixed_wing,
        rover.rover,
    )
}

# The base's velocity in its own axes, in m/s. Any other motion turns on the spot.
VELOCITIES: dict[str, Callable[[Array], Array]] = {
    'drive': lambda t: np.outer(pulses(t % LAP, _PUSHES, _EASE)[1], X),
    'multirotor': lambda t: flights.multirotor(t).velocity,
    'fixed_wing': lambda t: flights.fixed_wing(t).velocity,
    'rover': rover.velocity,
}
