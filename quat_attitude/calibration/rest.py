"""Where the sensor lay still, found without knowing the gyro's unit."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from quat_attitude.calibration.samples import Samples
from quat_attitude.geometry.checks import Array

SPAN = 0.8  # s over which a reading's scatter is taken
MIN_REST = 0.3  # s, once half a span is off each end
MIN_TOTAL = 2.0  # s; less may be a smooth moment of a drive
QUIET = 1.8  # times the scatter of the quietest moments
MAX_ACC_SCATTER = 0.2  # m/s^2, summed over the axes: a noisy part on a humming robot
MAX_SMOOTHNESS = 2.5  # scatter over what the differences predict: 1 for noise, more for motion
SAME_RATE = 2.0  # times the gyro's scatter, by which two rests may differ
FIELD_SPAN = 2.0  # s
FIELD_TURN = 0.01  # share of the field by which it may change in that time, beyond its noise


def scatter(samples: Samples, vectors: Array) -> Array:
    """Return the RMS distance of vectors from their mean, over a span around each step."""
    centred = vectors - np.median(vectors, axis=0)
    mean, square = (uniform_filter1d(x, samples.count(SPAN), axis=0) for x in (centred, centred**2))
    return np.asarray(np.sqrt(np.maximum((square - mean**2).sum(axis=1), 0.0)))


def find(samples: Samples) -> list[slice]:
    """Return the stretches in which the readings hold nothing but noise.

    A steady turn is as quiet as a rest. It is told apart by a field that moves, or by a quiet
    stretch with a lower rate.
    """
    gyro, acc = scatter(samples, samples.gyr), scatter(samples, samples.acc)
    rounding = 1e-5 * abs(samples.gyr).max()  # all the scatter that a noise-free simulator has
    gyro_limit = QUIET * np.percentile(gyro, 2) + rounding
    acc_limit = min(QUIET * np.percentile(acc, 2) + 1e-3, MAX_ACC_SCATTER)
    quiet = (gyro <= gyro_limit) & (acc <= acc_limit)
    found = [
        stretch
        for stretch in stretches(samples, quiet)
        if stretch.stop - stretch.start >= samples.count(MIN_REST)
        and _is_noise(samples.gyr[stretch], rounding)
        and not _field_moves(samples, stretch)
    ]
    if not found:
        return []
    rates = np.array([samples.gyr[stretch].mean(axis=0) for stretch in found])
    apart = np.linalg.norm(rates - rates[np.linalg.norm(rates, axis=1).argmin()], axis=1)
    rests = [s for s, gap in zip(found, apart, strict=True) if gap <= SAME_RATE * gyro_limit]
    return rests if len(rows(rests, samples.gyr)) >= samples.count(MIN_TOTAL) else []


def stretches(samples: Samples, marked: NDArray[np.bool_]) -> list[slice]:
    """Return the stretches of marked steps. None reaches across a gap."""
    return [
        slice(run.start + start, run.start + end)
        for run in samples.runs
        for start, end in np.flatnonzero(np.diff(marked[run], prepend=0, append=0)).reshape(-1, 2)
    ]


def rows(rests: list[slice], vectors: Array) -> Array:
    """Return the vectors of all rests together."""
    return np.concatenate([vectors[:0], *(vectors[rest] for rest in rests)])


def _is_noise(rate: Array, rounding: float) -> bool:
    short = rate[:50]  # too short for the bias to wander
    from_differences = np.sqrt(np.sum(np.diff(short, axis=0) ** 2) / (2 * (len(short) - 1)))
    return bool(np.sqrt(short.var(axis=0).sum()) <= MAX_SMOOTHNESS * from_differences + rounding)


def _field_moves(samples: Samples, stretch: slice) -> bool:
    """Whether the field moves through most of a stretch; a passing magnet does not count."""
    field = samples.mag[stretch][samples.has_field[stretch]]
    pieces = max(2, (stretch.stop - stretch.start) // samples.count(FIELD_SPAN))
    if len(field) < 4 * pieces:
        return False
    means = np.array([piece.mean(axis=0) for piece in np.array_split(field, pieces)])
    change = np.median(np.linalg.norm(np.diff(means, axis=0), axis=1))
    noise = np.sqrt(np.mean(np.diff(field, axis=0) ** 2) * 3 * pieces / len(field))
    return bool(change > FIELD_TURN * np.linalg.norm(means[0]) + 3 * noise)
