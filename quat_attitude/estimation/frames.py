"""From the estimator's level frame to the world that the user asked for.

The level frame has z up and a yaw that only the gyro sets. Turned by the heading, it is
east-north-up; `world_frame` and the yaw offsets then give the world.
"""

import math

from quat_attitude.estimation.settings import Coefficients
from quat_attitude.geometry.algebra import (
    Vector,
    Wxyz,
    about_z,
    conjugate,
    length,
    multiply,
    normalize,
    rotate,
)
from quat_attitude.geometry.euler import to_rpy


def initial_attitude(coefficients: Coefficients) -> Wxyz:
    """Return the sensor in the level frame when the base is at `initial_rpy`."""
    world_sensor = multiply(coefficients.initial, coefficients.mount)
    return multiply(conjugate(coefficients.world_from_enu), world_sensor)


def upward(coefficients: Coefficients) -> float:
    """Return 1 if the world's z axis points up, and -1 if down."""
    return rotate(coefficients.world_from_enu, (0.0, 0.0, 1.0))[2]


def world_heading(coefficients: Coefficients, heading: float) -> float:
    """Return the turn about the world's z that a heading and the yaw offsets add up to."""
    return coefficients.yaw_offset + heading * upward(coefficients)


def world_from_enu(coefficients: Coefficients) -> Wxyz:
    """Return the rotation that takes east-north-up to the world, the yaw offsets included."""
    return multiply(about_z(coefficients.yaw_offset), coefficients.world_from_enu)


def base_yaw(coefficients: Coefficients, world_sensor: Wxyz) -> float:
    """Return the yaw of the base that carries this sensor."""
    return to_rpy(multiply(world_sensor, conjugate(coefficients.mount)))[2]


def heading_to_match(coefficients: Coefficients, attitude: Wxyz, reference: Wxyz) -> float:
    """Return the turn about the vertical that gives `attitude` the base yaw of `reference`."""
    world_enu = coefficients.world_from_enu
    wanted = base_yaw(coefficients, multiply(world_enu, reference))
    present = base_yaw(coefficients, multiply(world_enu, attitude))
    return (wanted - present) * upward(coefficients)


def upright(up: Vector) -> Wxyz:
    """Return the smallest turn that makes a vector point along z."""
    x, y, z = up
    size = length(up)
    if size + z <= 1e-12 * size:
        return 0.0, 1.0, 0.0, 0.0
    return normalize((size + z, y, -x, 0.0))


def levelled(coefficients: Coefficients, attitude: Wxyz, acc: Vector) -> Wxyz:
    """Return `attitude` with its tilt taken from `acc`, and the base's yaw kept."""
    tilted = multiply(upright(rotate(attitude, acc)), attitude)
    return multiply(about_z(heading_to_match(coefficients, tilted, attitude)), tilted)


def mount_from(up: Vector, forward: Vector) -> Wxyz:
    """Return the sensor in a carrier that has these axes, as nearly as `forward` allows."""
    level = upright(up)
    x, y, _ = rotate(level, forward)
    return multiply(about_z(-math.atan2(y, x)), level)


def heading_of(level_field: Vector) -> float:
    """Return the turn about the vertical that makes a field point north."""
    return math.atan2(level_field[0], level_field[1])


def from_vectors(coefficients: Coefficients, acc: Vector, field: Vector) -> Wxyz:
    """Return the sensor in east-north-up from one sample; a zero field keeps the initial yaw."""
    attitude = levelled(coefficients, initial_attitude(coefficients), acc)
    if length(field) > 0.0:
        return multiply(about_z(heading_of(rotate(attitude, field))), attitude)
    return attitude
