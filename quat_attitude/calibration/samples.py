"""A recording cleaned of bad samples, and averaged over even steps."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import binary_opening, median_filter, uniform_filter1d

from quat_attitude.calibration.result import CalibrationError
from quat_attitude.estimation import batch
from quat_attitude.geometry.checks import Array

MIN_DURATION = 10.0  # s
MIN_RATE = 8.0  # Hz; slower samples do not follow a turning hand
STEP = 0.02  # s: samples are averaged over up to this long, which bounds the work of each second
MAX_PAUSE = 0.12  # s that is bridged; a longer one, or one of three steps, ends a run
MIN_RUN = 2.0  # s
ABSURD = 1e12  # in any unit
SPIKE = 10.0  # times the 99th percentile of a reading's distance from its neighbours
PINNED = 8  # samples at an axis's very extreme that show a stop, as noise repeats no extreme
FROZEN = 0.5  # s for which no noisy sensor repeats itself
REVERSALS = 0.1  # share of a reading's changes that reverse the last; noise reverses two in three
BURST = 0.25  # a median step under this share of the mean means stamps that come in bursts


@dataclass(frozen=True)
class Samples:
    """Means over steps of one length, a row each, in the recording's own units."""

    step: float  # s
    runs: list[slice]  # stretches without a gap
    gyr: Array
    acc: Array
    mag: Array  # NaN in a step that has no field
    mag_lag: Array  # s from the middle of the step to the mean time of its fields
    clipped: int  # samples left out because the gyro was at a stop

    @property
    def duration(self) -> float:
        """The usable time in seconds."""
        return len(self.gyr) * self.step

    @property
    def has_field(self) -> NDArray[np.bool_]:
        """Which steps have a field."""
        return np.asarray(np.isfinite(self.mag[:, 0]))

    def count(self, seconds: float) -> int:
        """The number of steps nearest to a time, and at least one."""
        return max(1, round(seconds / self.step))

    def filled_field(self) -> Array:
        """The field at every step, interpolated where there is none."""
        rows, known = np.arange(len(self.mag)), self.has_field
        times = rows[known] + self.mag_lag[known] / self.step
        return np.column_stack([np.interp(rows, times, axis) for axis in self.mag[known].T])


def prepare(t: ArrayLike, gyr: ArrayLike, acc: ArrayLike, mag: ArrayLike | None) -> Samples:
    """Return what is usable of a recording, or raise CalibrationError if that is too little."""
    seconds, fraction, rate, force, field = batch.columns(t, gyr, acc, mag, None)[:5]
    if len(seconds) and not (len(force) and _sound(force).any()):
        raise CalibrationError('there is no acceleration, and calibration needs gravity')
    if len(fraction):
        seconds = seconds - np.fmin.reduce(seconds, initial=np.inf) + fraction
    field = np.where(_sound(field)[:, None], field, np.nan) if len(field) else rate * np.nan
    kept = np.flatnonzero(np.isfinite(seconds) & (abs(rate) < ABSURD).all(axis=1) & _sound(force))
    kept = kept[_in_order(seconds[kept])]
    if len(kept) < MIN_RATE * MIN_RUN:
        raise _too_short(f'it has {len(kept)} usable samples with rising stamps')
    seconds, field = _evened(seconds[kept]), field[kept]
    rate, force = _despiked(rate[kept]), _despiked(force[kept])
    known = np.isfinite(field[:, 0])
    field[known] = _despiked(field[known])

    steps = np.diff(seconds)
    period = float(np.median(abs(steps)))
    if period > 1 / MIN_RATE:
        raise CalibrationError(
            f'samples come at {1 / period:.3g} Hz, and calibration needs {MIN_RATE:g} Hz or more; '
            'is time in seconds?'
        )
    step = period * max(1, math.floor(STEP / period + 0.01))
    clipped = frozen = np.zeros(len(rate), dtype=bool)
    if _noisy(rate):  # a simulator's ideal readings repeat with no fault
        clipped, frozen = _clipped(rate), _frozen(np.hstack([rate, force]), round(FROZEN / period))
    broken = (steps <= 0) | (steps > max(MAX_PAUSE, 3 * period)) | (clipped | frozen)[1:]
    edges = np.r_[0, np.flatnonzero(broken) + 1, len(seconds)]
    parts = [
        _averaged(seconds[start:end], rate[start:end], force[start:end], field[start:end], step)
        for start, end in pairwise(edges)
        if seconds[end - 1] - seconds[start] >= MIN_RUN
    ]
    ends = np.cumsum([0, *(len(part[0]) for part in parts)]).tolist()
    if (usable := ends[-1] * step) < MIN_DURATION - 2 * step:
        spanned = steps[steps > 0].sum()
        raise _too_short(
            f'it lasts {spanned:.3g} s'
            if spanned < MIN_DURATION
            else f"{usable:.3g} s lie between its gaps, bad samples and the gyro's stops"
        )
    rate, force, field, lag = (np.concatenate(column) for column in zip(*parts, strict=True))
    runs = [slice(*pair) for pair in pairwise(ends)]
    return Samples(step, runs, rate, force, field, lag, int(clipped.sum()))


def _too_short(reason: str) -> CalibrationError:
    return CalibrationError(
        f'the recording is too short: {reason}, and calibration needs {MIN_DURATION:g} s; '
        'record a minute or two of turning with pauses'
    )


def _sound(vectors: Array) -> NDArray[np.bool_]:
    return np.asarray((abs(vectors) < ABSURD).all(axis=1) & vectors.any(axis=1))


def _in_order(seconds: Array) -> NDArray[np.bool_]:
    """Mark all but repeated stamps and single ones that are out of line."""
    if len(seconds) < 3:
        return np.ones(len(seconds), dtype=bool)
    in_line = seconds == median_filter(seconds, 3, mode='nearest')
    in_line[in_line] = np.diff(seconds[in_line], prepend=-np.inf) != 0
    return np.asarray(in_line)


def _evened(seconds: Array) -> Array:
    """Spread stamps that were given on arrival in bursts. Gaps stay."""
    steps = np.diff(seconds)
    usual = (steps > 0) & (steps < max(MAX_PAUSE, 2 * np.percentile(steps, 99)))
    if not usual.any() or np.median(steps[usual]) > BURST * steps[usual].mean():
        return seconds
    width = round(MIN_RUN / steps[usual].mean()) + 1
    steps[usual] = uniform_filter1d(uniform_filter1d(steps[usual], width), width)
    return np.r_[0.0, np.cumsum(steps)]  # type: ignore[no-any-return]


def _despiked(vectors: Array) -> Array:
    """Replace single wild readings, as from a flipped bit, by a neighbour."""
    if not len(vectors):
        return vectors
    middle = median_filter(vectors, (3, 1), mode='mirror')
    distance = abs(vectors - middle)
    return np.where(distance > SPIKE * np.percentile(distance.max(axis=1), 99), middle, vectors)


def _noisy(rate: Array) -> bool:
    changes = np.diff(rate, axis=0)
    changes = changes[abs(changes).max(axis=1) > 1e-9 * abs(rate).max()]
    return len(changes) > 1 and bool(np.mean(changes[1:] * changes[:-1] < 0) > REVERSALS)


def _clipped(rate: Array) -> NDArray[np.bool_]:
    """Mark the samples in which an axis of the gyro sits at the end of its range."""
    clipped = np.zeros(len(rate), dtype=bool)
    changes = abs(np.diff(rate, axis=0)).max(axis=1)
    # A stop is far from rest, and no other axis passes it by much.
    least = max(0.8 * abs(rate).max(), 10 * np.median(changes[changes > 0]))
    for axis in np.hstack([rate, -rate]).T:
        pinned = axis == axis.max()
        if pinned.sum() >= PINNED and axis.max() - np.median(axis) > least:
            clipped |= pinned
    return clipped


def _frozen(readings: Array, count: int) -> NDArray[np.bool_]:
    """Mark stretches of `count` samples or more that repeat every value."""
    repeats = np.r_[False, ~np.diff(readings, axis=0).any(axis=1)]
    return np.asarray(binary_opening(repeats, np.ones(count)))


def _averaged(t: Array, rate: Array, force: Array, field: Array, step: float) -> tuple[Array, ...]:
    """Return one run's rate, force, field and field lag in even steps."""
    t = t - t[0]
    count = int(t[-1] / step + 1e-6)
    edges = step * np.arange(count + 1)
    integral = np.cumsum(np.hstack([rate, force]) * np.diff(t, prepend=0.0)[:, None], axis=0)
    means = np.diff([np.interp(edges, t, column) for column in integral.T]).T / step

    place = t / step
    row = np.ceil(place - 1e-6).astype(int) - 1
    known = np.isfinite(field[:, 0]) & (row >= 0) & (row < count)
    columns = np.column_stack([field, (place - row - 0.5) * step, np.ones(len(t))])[known]
    sums = np.column_stack([np.bincount(row[known], column, count) for column in columns.T])
    fields = sums[:, :4] / np.where(sums[:, 4:] > 0, sums[:, 4:], np.nan)
    return means[:, :3], means[:, 3:], fields[:, :3], np.nan_to_num(fields[:, 3])
