"""Giving the gyro's rows the readings of other rows, and of other files."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from quat_attitude.recordings.recording import Flags, Floats, Integers

_MAX_AGE_NS = 250_000_000  # a reading further off in time no longer describes the sensor
_TAIL = 3  # last stamps that must all be late enough, as one may be a stray


class OwnRows:
    """Hands readings on rows of their own to the gyro's next row."""

    def __init__(self, width: int) -> None:
        self._reading = np.full((1, width), np.nan)

    def pair(self, readings: Floats, has_rate: Flags) -> Floats:
        """For each of the gyro's rows, the newest reading since its row before; else NaN."""
        readings = np.vstack([self._reading, readings])
        index = np.arange(len(readings))
        newest = np.maximum.accumulate(np.where(np.isnan(readings).all(axis=1), -1, index))
        takers = np.append(index[1:][has_rate], index[-1])  # the last takes what is left over
        source = newest[takers]
        is_new = source > np.append(-1, takers[:-1])
        paired = np.where(is_new[:, None], readings[source], np.nan)
        self._reading = paired[-1:]
        return paired[:-1]


class OwnFile:
    """A sensor's file, read as far as the gyro's time has come."""

    def __init__(self, blocks: Iterator[tuple[Integers, Floats]], width: int) -> None:
        self._blocks = blocks
        self._stamps, self._values = np.empty(0, np.int64), np.empty((0, width))
        self._last_given: int | None = None

    def interpolated(self, stamps: Integers) -> Floats:
        """The reading at each stamp; at the edge of the data the nearest, and further off NaN."""
        times, values = self._around(stamps)
        if not len(times):
            return np.full((len(stamps), values.shape[1]), np.nan)
        after = np.searchsorted(times, stamps).clip(max=len(times) - 1)
        before = (after - 1).clip(0)
        since, until = stamps - times[before], times[after] - stamps
        span = times[after] - times[before]
        share = np.where(span > 2 * _MAX_AGE_NS, since > until, since / span.clip(1)).clip(0, 1)
        with np.errstate(all='ignore'):
            blend = values[before] + share[:, None] * (values[after] - values[before])
        blend = np.where((share == 1)[:, None], values[after], blend)
        near = np.minimum(abs(since), abs(until)) <= _MAX_AGE_NS
        return np.where(near[:, None], blend, np.nan)

    def once(self, stamps: Integers) -> Floats:
        """Each reading at the first stamp that is not older than it, and NaN at the others."""
        times, values = self._around(stamps)
        if not len(times):
            return np.full((len(stamps), values.shape[1]), np.nan)
        newest = (np.searchsorted(times, stamps, side='right') - 1).clip(0)
        given = times[newest]
        due = (stamps >= given) & (stamps - given <= _MAX_AGE_NS)
        rows = np.flatnonzero(due)
        if len(rows):
            first = given[rows[0]] - 1 if self._last_given is None else self._last_given
            due[rows] = np.diff(given[rows], prepend=first) != 0
            self._last_given = int(given[rows[-1]])
        return np.where(due[:, None], values[newest], np.nan)

    def _around(self, stamps: Integers) -> tuple[Integers, Floats]:
        """The readings from before these stamps to after them, in the order of time."""
        if not len(stamps):
            return self._stamps[:0], self._values[:0]
        end = stamps[-_TAIL:].min() + 2 * _MAX_AGE_NS
        times, values = [self._stamps], [self._values]
        while not len(times[-1]) or times[-1][-_TAIL:].min() <= end:
            if (block := next(self._blocks, None)) is None:
                break
            times.append(block[0])
            values.append(block[1])
        all_times, all_values = np.concatenate(times), np.concatenate(values)
        needed = all_times >= end - 4 * _MAX_AGE_NS
        self._stamps, self._values = all_times[needed], all_values[needed]
        order = np.argsort(all_times, kind='stable')
        return all_times[order], all_values[order]
