"""Shapes over time, from which motions are built: ramps, pulses, steps and waves.

A curve here is an array of three rows: a value over time, and its first and second derivatives.
"""

import numpy as np

from quat_attitude.geometry.algebra import Vector
from quat_attitude.geometry.checks import Array

Steps = tuple[Vector, ...]  # each a start (s), a length (s) and a change

_TONES = 12  # in a random wave

_SMOOTH_STEP = np.polynomial.Polynomial((0, 0, 0, 10, -15, 6))  # flat to second order at 0 and 1
_STEP_CURVE = [_SMOOTH_STEP.deriv(order) for order in range(3)]
_STEP_AREA = _SMOOTH_STEP.integ()


def ramp(t: Array, start: float, seconds: float) -> Array:
    """Return a value that eases from 0 to 1, as 3 u^2 - 2 u^3."""
    u: Array = np.interp(t, (start, start + seconds), (0, 1))
    return (3.0 - 2.0 * u) * u * u


def pulses(t: Array, spans: tuple[Vector, ...], easing: float) -> tuple[Array, Array]:
    """Return a sum of pulses with ramps for edges, and its integral from zero.

    Each is given as a start (s), an end (s) and a height.
    """
    value, area = np.zeros_like(t), np.zeros_like(t)
    for start, end, height in spans:
        for edge, step in ((start, height), (end, -height)):
            u = np.clip((t - edge) / easing, 0.0, 1.0)
            value += step * ramp(t, edge, easing)
            area += step * (easing * u**3 * (1.0 - u / 2) + np.maximum(t - edge - easing, 0.0))
    return value, area


def random_wave(
    t: Array, random: np.random.Generator, rms: float, slowest_hz: float, fastest_hz: float
) -> Array:
    """Return a sum of tones drawn from a band."""
    hz, phase = random.uniform((slowest_hz, 0), (fastest_hz, 1), (_TONES, 2)).T
    tones = np.cos(2 * np.pi * (np.outer(t, hz) + phase))
    return np.asarray(rms * tones.sum(axis=1) / np.sqrt(_TONES / 2))


def steps(t: Array, changes: Steps) -> Array:
    """Return the curve of a sum of smooth steps."""
    start, length, change = np.transpose(changes)
    u = np.clip((t[:, None] - start) / length, 0.0, 1.0)
    return np.array([(f(u) * change / length**n).sum(axis=1) for n, f in enumerate(_STEP_CURVE)])


def integral(t: Array, changes: Steps) -> Array:
    """Return the curve whose derivative is a sum of smooth steps."""
    start, length, change = np.transpose(changes)
    u = np.maximum((t[:, None] - start) / length, 0.0)
    area = _STEP_AREA(np.minimum(u, 1.0)) + np.maximum(u - 1.0, 0.0)
    return np.vstack([(area * change * length).sum(axis=1), steps(t, changes)[:2]])


def waves(t: Array, *sines: tuple[float, float]) -> Array:
    """Return the curve of a sum of sines, each given as amplitude and rad/s."""
    curve = np.zeros((3, len(t)))
    for size, f in sines:
        sine = size * np.sin(f * t)
        curve += (sine, size * f * np.cos(f * t), -f * f * sine)
    return curve


def product(a: Array, b: Array) -> Array:
    """Return the curve of the product of two curves."""
    return np.array(
        [a[0] * b[0], a[1] * b[0] + a[0] * b[1], a[2] * b[0] + 2 * a[1] * b[1] + a[0] * b[2]]
    )
