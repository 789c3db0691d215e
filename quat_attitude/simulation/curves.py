"""Shapes over time, from which motions are built: ramps, pulses, steps and waves.

A curve here is an array of three rows: a value over time, and its first and second derivatives.
"""

import math
from collections.abc import Iterable

import numpy as np

from quat_attitude.geometry.algebra import Vector
from quat_attitude.geometry.checks import Array

Steps = tuple[Vector, ...]  # each a start (s), a length (s) and a change
Shape = list[Array]  # a rise from 0 to 1: the coefficients of its integral and three derivatives

_TONES = 12  # in a random wave


def _shape(*rise: float) -> Shape:
    return [np.polyder(np.polyint(rise[::-1]), order) for order in range(4)]


RAMP = _shape(0, 0, 3, -2)  # flat to first order at 0 and 1
SMOOTH = _shape(0, 0, 0, 10, -15, 6)  # and to second order


def pulses(spans: Iterable[Vector], easing: float) -> Steps:
    """Return the steps up and down of pulses, each a start (s), an end (s) and a height."""
    return tuple(
        step
        for start, end, height in spans
        for step in ((start, easing, height), (end, easing, -height))
    )


def steps(t: Array, changes: Steps, shape: Shape = SMOOTH) -> Array:
    """Return the curve of a sum of steps."""
    return _sum_of_steps(t, changes, shape)[1:]


def integral(t: Array, changes: Steps, shape: Shape = SMOOTH) -> Array:
    """Return the curve whose derivative is a sum of steps."""
    return _sum_of_steps(t, changes, shape)[:-1]


def _sum_of_steps(t: Array, changes: Steps, shape: Shape) -> Array:
    """Return the integral, the value and its two derivatives.

    A step that is over adds its change to the value, and a line through its middle to the integral.
    Only the steps under way need their polynomials.
    """
    total = np.zeros((4, len(t)))
    by_end = sorted(changes, key=lambda step: step[0] + step[1])
    start, length, change = np.reshape(by_end, (-1, 3)).T
    over = np.searchsorted(start + length, t, side='right')
    total[1] = np.cumsum([0.0, *change])[over]
    total[0] = total[1] * t - np.cumsum([0.0, *change * (start + length / 2)])[over]
    by_time = np.argsort(t, kind='stable')
    spans = np.searchsorted(t, [start, start + length], sorter=by_time)
    for first, seconds, size, low, high in zip(start, length, change, *spans, strict=True):
        if (rising := by_time[low:high]).size:
            u = (t[rising] - first) / seconds
            for order, coefficients in enumerate(shape):
                total[order, rising] += size * seconds ** (1 - order) * np.polyval(coefficients, u)
    return total


def random_wave(
    t: Array, random: np.random.Generator, rms: float, slowest_hz: float, fastest_hz: float
) -> Array:
    """Return a sum of tones drawn from a band, at times that are evenly spaced from zero.

    Each time is a coarse one plus a fine one, and exp(i (a + b)) = exp(i a) exp(i b). So the sum is
    a matrix product, which takes far fewer cosines.
    """
    hz, phase = random.uniform((slowest_hz, 0), (fastest_hz, 1), (_TONES, 2)).T
    width = math.isqrt(len(t))
    coarse = np.exp(2j * np.pi * (np.outer(t[::width], hz) + phase))
    fine = np.exp(-2j * np.pi * np.outer(t[:width], hz))
    tones = coarse.view(np.float64) @ fine.view(np.float64).T  # the real part
    return np.asarray(rms / np.sqrt(_TONES / 2) * tones.ravel()[: len(t)])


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
