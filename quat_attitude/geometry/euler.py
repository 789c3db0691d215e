"""Euler angles on plain tuples: ROS's roll, pitch and yaw, and transforms3d's other conventions."""

import math
from itertools import product

from quat_attitude.geometry.algebra import Vector, Wxyz, normalize

ROS_AXES = 'sxyz'

# transforms3d's 24 codes: s for fixed axes or r for moving ones, then the axes in order.
AXES = tuple(
    frame + first + second + third
    for frame, first, second, third in product('sr', 'xyz', 'xyz', 'xyz')
    if first != second != third
)

# Within this of a pole (rad), the split between roll and yaw is rounding noise.
POLE = 1e-12


def wrap(angle: float) -> float:
    """Return the same direction as an angle in (-pi, pi]."""
    return angle - math.tau * math.ceil(angle / math.tau - 0.5)


def from_rpy(roll: float, pitch: float, yaw: float) -> Wxyz:
    """Return qz(yaw) qy(pitch) qx(roll)."""
    cr, sr = math.cos(0.5 * roll), math.sin(0.5 * roll)
    cp, sp = math.cos(0.5 * pitch), math.sin(0.5 * pitch)
    cy, sy = math.cos(0.5 * yaw), math.sin(0.5 * yaw)
    return (
        cr * cp * cy + sr * sp * sy,
        sr * cp * cy - cr * sp * sy,
        cr * sp * cy + sr * cp * sy,
        cr * cp * sy - sr * sp * cy,
    )


def to_rpy(q: Wxyz) -> Vector:
    """Return roll, pitch and yaw. At a pole, roll is 0 and yaw has the whole turn."""
    w, x, y, z = q
    # These pairs are polar forms of (yaw + roll) / 2 and (yaw - roll) / 2; their radii give pitch.
    sum_cos, sum_sin = w - y, z + x
    gap_cos, gap_sin = w + y, z - x
    sum_radius = math.sqrt(sum_cos * sum_cos + sum_sin * sum_sin)
    gap_radius = math.sqrt(gap_cos * gap_cos + gap_sin * gap_sin)
    half_sum = math.atan2(sum_sin, sum_cos)
    half_gap = math.atan2(gap_sin, gap_cos)
    if sum_radius <= POLE * gap_radius:
        half_sum = half_gap
    elif gap_radius <= POLE * sum_radius:
        half_gap = half_sum
    pitch = 2.0 * math.atan2(gap_radius - sum_radius, gap_radius + sum_radius)
    return wrap(half_sum - half_gap), pitch, wrap(half_sum + half_gap)


def from_euler(first: float, second: float, third: float, axes: str = ROS_AXES) -> Wxyz:
    """Return the rotation by three angles in the convention `axes`."""
    if axes == ROS_AXES:
        return from_rpy(first, second, third)
    _check_axes(axes)
    from transforms3d.euler import euler2quat

    w, x, y, z = euler2quat(first, second, third, axes).tolist()
    return w, x, y, z


def to_euler(q: Wxyz, axes: str = ROS_AXES) -> Vector:
    """Return three angles in the convention `axes`, exact at its poles too."""
    if axes == ROS_AXES:
        return to_rpy(q)
    _check_axes(axes)
    from transforms3d.euler import euler2mat, mat2euler
    from transforms3d.quaternions import quat2mat

    matrix = quat2mat(normalize(q))
    first, second, _ = mat2euler(matrix, axes)
    # Near a pole transforms3d reads both outer angles from rounding noise. Any first angle will
    # do there, provided that the third is taken from what remains once the others are undone.
    undo = euler2mat(first, second, 0.0, axes).T
    rest = matrix @ undo if axes[0] == 's' else undo @ matrix
    i, j = {'x': (1, 2), 'y': (2, 0), 'z': (0, 1)}[axes[3]]
    return float(first), float(second), math.atan2(rest[j, i], rest[i, i])


def _check_axes(axes: str) -> None:
    if axes not in AXES:
        raise ValueError(f'axes must be one of {", ".join(AXES)}, got {axes!r}')
