"""Turn what a caller passes into plain finite floats, or say what was wrong with it."""

from collections.abc import Sized

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quat_attitude.geometry.algebra import Vector

Array = NDArray[np.float64]


def as_array(value: ArrayLike, name: str) -> Array:
    """Return `value` as an array of floats."""
    try:
        return np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f'{name} must hold numbers: {error}') from None


def finite_array(value: ArrayLike, name: str, shape: tuple[int, ...]) -> Array:
    """Return `value` as a finite array of exactly this shape."""
    array = as_array(value, name)
    if array.shape != shape:
        raise ValueError(f'{name} must have shape {shape}, got {array.shape}')
    if not np.isfinite(array).all():
        raise ValueError(f'{name} must be finite, got {array.tolist()}')
    return array


def finite_vector(value: ArrayLike, name: str) -> Vector:
    """Return `value` as three finite floats."""
    x, y, z = finite_array(value, name, (3,)).tolist()
    return x, y, z


def points(value: ArrayLike, name: str) -> Array:
    """Return `value` as one 3-vector or a stack of them."""
    array = as_array(value, name)
    if array.shape[-1:] != (3,):
        raise ValueError(f'{name} must have shape (3,) or (N, 3), got {array.shape}')
    return array


def seconds(t: ArrayLike | None, name: str) -> Array:
    """Return stamps, which may be numpy dates or durations. None is no stamps."""
    stamps = np.asarray(() if t is None else t)
    if stamps.ndim != 1:
        raise ValueError(f'{name} must have shape (N,), got {stamps.shape}')
    if stamps.dtype.kind in 'mM':
        stamps = (stamps - np.zeros((), stamps.dtype)) / np.timedelta64(1, 's')
    return as_array(stamps, name)


def rows(values: ArrayLike | None, name: str, stamps: Sized, *width: int) -> Array:
    """Return a row for each stamp."""
    shape = (len(stamps), *width)
    array = as_array(() if values is None else values, name)
    if array.shape != shape and (array.size or len(stamps)):
        raise ValueError(f'{name} must have shape {shape} to match t, got {array.shape}')
    return array.reshape(shape)


def deviations(sigma: ArrayLike | None, name: str, stamps: Array) -> Array:
    """Return those of x, y, z and yaw for each stamp, from rows of three, four or six.

    One number, or one for each stamp, serves the three axes.
    """
    array = as_array(np.nan if sigma is None else sigma, name)
    if array.ndim == 0 or (array.shape == stamps.shape and len(array) not in (3, 4, 6)):
        array = np.repeat(array[..., None], 3, axis=-1)
    if array.shape[-1] not in (3, 4, 6) or array.shape[:-1] not in ((), stamps.shape):
        raise ValueError(f'{name} must be a number, a row or one for each stamp, got {array.shape}')
    if (array < 0.0).any():
        raise ValueError(f'{name} must not be negative')
    yaw = array[..., -1:] * (np.nan if array.shape[-1] == 3 else 1.0)
    return np.broadcast_to(np.concatenate([array[..., :3], yaw], axis=-1), (len(stamps), 4))
