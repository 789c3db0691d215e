"""Ideal motions of a base, in closed form. Each starts level, facing along the world's x axis."""

import math
from collections.abc import Callable

import numpy as np

from quat_attitude.geometry.checks import Array
from quat_attitude.simulation import flights, rover
from quat_attitude.simulation.curves import RAMP, integral, pulses
from quat_attitude.simulation.kinematics import Kinematics, X, Y, Z, driving, turns

SPIN_RATE = 0.5  # rad/s
PITCH_RATE = 0.8  # rad/s: both poles pass within the demo's ten seconds
CONE_ANGLE = math.radians(10.0)
CONE_RATE = math.tau * 2.0  # rad/s

# One lap of `drive`: park, pull away, a left and a right bend at 2.4 m/s^2, brake, park.
LAP = 80.0  # s
_EASE = 0.5  # s that a pedal or the wheel takes to move
_PUSHES = pulses(((10.0, 18.0, 1.5), (56.0, 60.0, -3.0)), _EASE)  # start (s), end (s), m/s^2
_BENDS = pulses(((24.0, 32.0, 0.2), (40.0, 48.0, -0.2)), _EASE)  # start (s), end (s), rad/s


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
    t = t % LAP
    return driving(t, integral(t, _PUSHES, RAMP), integral(t, _BENDS, RAMP))


MOTIONS: dict[str, Callable[[Array], Kinematics]] = {
    motion.__name__: motion
    for motion in (
        static,
        spin,
        coning,
        tumble,
        pitch_over,
        drive,
        flights.multirotor,
        flights.fixed_wing,
        rover.rover,
    )
}
TRAVELLING = ('drive', 'multirotor', 'fixed_wing', 'rover')  # the others turn on the spot
