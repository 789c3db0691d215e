"""Turn what a caller passes into plain finite floats, or say what was wrong with it."""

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
