"""Quaternion arithmetic on arrays with one wxyz quaternion, or one vector, to a row."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from quat_attitude.geometry import algebra
from quat_attitude.geometry.checks import Array
from quat_attitude.geometry.euler import POLE


def _columns(rows: ArrayLike) -> Any:
    """`algebra` works on whole columns as it does on floats, and numpy is quickest that way."""
    return np.moveaxis(np.asarray(rows, dtype=np.float64), -1, 0)


def _rows(columns: Any, *operands: ArrayLike) -> Array:
    """Join columns in the operands' memory order, as numpy's own functions do."""
    shape = (*np.shape(columns[0]), len(columns))
    rows = np.empty_like(max(operands, key=np.ndim), dtype=np.float64, shape=shape)
    for index, column in enumerate(columns):
        rows[..., index] = column
    return rows


def multiply(p: ArrayLike, q: ArrayLike) -> Array:
    """Return Hamilton's product, row by row. Either side may be a single quaternion."""
    (a, *u), (b, *v) = _columns(p), _columns(q)
    return _rows(_product(a, u, b, v), p, q)


def _product(a: Any, u: Any, b: Any, v: Any) -> Any:
    """(a, u)(b, v) = (ab - u.v, a v + b u + u x v)

    `algebra.multiply` sums in another order, which would move smoothed results in the last bit.
    """
    along = algebra.add_scaled(algebra.scale(v, a), u, b)
    return a * b - algebra.dot(u, v), *algebra.add(along, algebra.cross(u, v))


def conjugate(q: ArrayLike) -> Array:
    """Return q* for each row."""
    return np.asarray(np.multiply(q, (1.0, -1.0, -1.0, -1.0)))


def rotate(q: ArrayLike, v: ArrayLike) -> Array:
    """Return q v q* for unit quaternions. Either side may be a single row."""
    return _rows(algebra.rotate(_columns(q), _columns(v)), q, v)


def from_rotvec(rotvec: ArrayLike) -> Array:
    """Return exp(rotvec / 2) for each row."""
    rotvec = np.asarray(rotvec, dtype=np.float64)
    angle = np.linalg.norm(rotvec, axis=-1, keepdims=True)
    return np.concatenate([np.cos(angle / 2), rotvec * np.sinc(angle / (2 * np.pi)) / 2], axis=-1)


def turned(q: ArrayLike, angle: ArrayLike) -> Array:
    """Return each row turned by its angle about the world's z axis."""
    return multiply(from_rotvec(np.outer(np.asarray(angle), np.eye(3)[2])), q)


def to_rotvec(q: ArrayLike) -> Array:
    """Return the rotation vector of each row, the short way round."""
    q = np.asarray(q, dtype=np.float64)
    w, sine = q[..., :1], np.linalg.norm(q[..., 1:], axis=-1, keepdims=True)
    angle = np.copysign(2 * np.arctan2(sine, abs(w)), w)
    return np.asarray(q[..., 1:] * angle / np.where(sine > 0.0, sine, 1.0))


def to_rpy(q: ArrayLike) -> Array:
    """Return roll, pitch and yaw for each row, by the same rule as `euler.to_rpy`."""
    w, x, y, z = _columns(q)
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
    w, x, y, z = _columns(multiply(estimate, conjugate(truth)))
    return np.asarray(2 * np.arctan2(np.hypot(x, y), np.hypot(w, z)))
