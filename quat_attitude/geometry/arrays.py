"""Quaternion arithmetic on arrays with one wxyz quaternion, or one vector, to a row."""

import numpy as np
from numpy.typing import ArrayLike

from quat_attitude.geometry.checks import Array
from quat_attitude.geometry.euler import POLE


def multiply(p: ArrayLike, q: ArrayLike) -> Array:
    """Return Hamilton's product, row by row. Either side may be a single quaternion."""
    p, q = np.asarray(p, dtype=np.float64), np.asarray(q, dtype=np.float64)
    a, u, b, v = p[..., :1], p[..., 1:], q[..., :1], q[..., 1:]
    scalar = a * b - np.sum(u * v, axis=-1, keepdims=True)
    return np.concatenate([scalar, a * v + b * u + np.cross(u, v)], axis=-1)


def conjugate(q: ArrayLike) -> Array:
    """Return q* for each row."""
    return np.asarray(np.multiply(q, (1.0, -1.0, -1.0, -1.0)))


def rotate(q: ArrayLike, v: ArrayLike) -> Array:
    """Return q v q* for unit quaternions. Either side may be a single row."""
    q, v = np.asarray(q, dtype=np.float64), np.asarray(v, dtype=np.float64)
    twice = 2.0 * np.cross(q[..., 1:], v)
    return np.asarray(v + q[..., :1] * twice + np.cross(q[..., 1:], twice))


def from_rotvec(rotvec: ArrayLike) -> Array:
    """Return exp(rotvec / 2) for each row."""
    rotvec = np.asarray(rotvec, dtype=np.float64)
    angle = np.linalg.norm(rotvec, axis=-1, keepdims=True)
    return np.concatenate([np.cos(angle / 2), rotvec * np.sinc(angle / (2 * np.pi)) / 2], axis=-1)


def to_rotvec(q: ArrayLike) -> Array:
    """Return the rotation vector of each row, the short way round."""
    q = np.asarray(q, dtype=np.float64)
    w, sine = q[..., :1], np.linalg.norm(q[..., 1:], axis=-1, keepdims=True)
    angle = np.copysign(2 * np.arctan2(sine, abs(w)), w)
    return np.asarray(q[..., 1:] * angle / np.where(sine > 0.0, sine, 1.0))


def to_rpy(q: ArrayLike) -> Array:
    """Return roll, pitch and yaw for each row, by the same rule as `euler.to_rpy`."""
    w, x, y, z = np.moveaxis(np.asarray(q, dtype=np.float64), -1, 0)
    total, gap = (w - y) + 1j * (z + x), (w + y) + 1j * (z - x)
    total_radius, gap_radius = abs(total), abs(gap)
    total = np.where(total_radius <= POLE * gap_radius, gap, total)
    gap = np.where(gap_radius <= POLE * total_radius, total, gap)
    pitch = 2 * np.arctan2(gap_radius - total_radius, gap_radius + total_radius)
    return np.stack([np.angle(total * gap.conj()), pitch, np.angle(total * gap)], axis=-1)


def total_error(estimate: ArrayLike, truth: ArrayLike) -> Array:
    """Return the angle between two attitudes, row by row."""
    error = multiply(estimate, conjugate(truth))
    return np.asarray(2 * np.arctan2(np.linalg.norm(error[..., 1:], axis=-1), abs(error[..., 0])))


def inclination_error(estimate: ArrayLike, truth: ArrayLike) -> Array:
    """Return the angle between two attitudes' verticals, which heading does not affect."""
    w, x, y, z = np.moveaxis(multiply(estimate, conjugate(truth)), -1, 0)
    return np.asarray(2 * np.arctan2(np.hypot(x, y), np.hypot(w, z)))
