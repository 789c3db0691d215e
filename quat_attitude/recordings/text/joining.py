"""Giving the gyro's rows the readings of other rows, and of other files."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from quat_attitude.estimation.checks.clock import MAX_LATENESS
from quat_attitude.recordings.recording import NS_PER_S, Flags, Floats, Integers
from quat_attitude.recordings.text.clock import MAX_STAMP, NO_TIME

_MAX_AGE_NS = 250_000_000  # a reading further off in time no longer describes the sensor
_RESTART_NS = int(MAX_LATENESS * NS_PER_S)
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


class Runs:
    """Counts a clock's steps back as the filter does: each once a second stamp confirms it."""

    def __init__(self) -> None:
        self.count = 0
        self._last = np.full(3, -int(MAX_STAMP))

    def number(self, stamps: Integers) -> Integers:
        """How many steps back precede each of the next stamps."""
        t = np.append(self._last, stamps)
        back = (t[2:-1] < t[3:]) & (t[3:] < np.minimum(t[:-3], t[1:-2]) - _RESTART_NS)
        runs = self.count + np.cumsum(back)
        self.count, self._last = self.count + int(back.sum()), t[-3:]
        return runs


class OwnFile:
    """A sensor's file, read as far as the gyro's time has come, in the same run of the clock."""

    def __init__(self, blocks: Iterator[tuple[Integers, Floats]], width: int) -> None:
        self.runs, self.gyro_runs = Runs(), Runs()
        self._blocks = ((self.runs.number(stamps), stamps, values) for stamps, values in blocks)
        self._kept = np.empty(0, np.int64), np.empty(0, np.int64), np.empty((0, width))
        self._last_given = NO_TIME

    def at(self, stamps: Integers, is_steady: bool) -> Floats:
        """The readings for the gyro's next stamps: interpolated, or else each of them once."""
        readings = np.full((len(stamps), self._kept[2].shape[1]), np.nan)
        runs = self.gyro_runs.number(stamps)
        for run in np.unique(runs).tolist():
            rows, join = runs == run, _interpolated if is_steady else self._once
            times, values = self._around(stamps[rows], run)
            if len(times):
                readings[rows] = join(stamps[rows], times, values)
        return readings

    def _once(self, stamps: Integers, times: Integers, values: Floats) -> Floats:
        """Each reading at the first stamp that is not older than it, and NaN at the others."""
        newest = (np.searchsorted(times, stamps, side='right') - 1).clip(0)
        due = (stamps >= times[newest]) & (stamps - times[newest] <= _MAX_AGE_NS)
        given = np.append(self._last_given, times[newest[due]])
        due[due], self._last_given = given[1:] != given[:-1], given[-1]
        return np.where(due[:, None], values[newest], np.nan)

    def _around(self, stamps: Integers, run: int) -> tuple[Integers, Floats]:
        """The readings from before these stamps to after them, in order, less the late ones."""
        end = stamps[-_TAIL:].min() + 2 * _MAX_AGE_NS
        parts = [block := self._kept]
        while not len(block[0]) or (block[0][-1], block[1][-_TAIL:].min()) <= (run, end):
            if (following := next(self._blocks, None)) is None:
                break
            parts.append(block := following)
        runs, times, values = map(np.concatenate, zip(*parts, strict=True))
        needed = (runs > run) | ((runs == run) & (times >= end - 4 * _MAX_AGE_NS))
        self._kept = runs[needed], times[needed], values[needed]
        times, values = times[runs == run], values[runs == run]
        reached = np.maximum.accumulate(np.minimum(times, np.append(NO_TIME, times[:-1])))
        rising, first = np.unique(times[times >= reached], return_index=True)
        return rising, values[times >= reached][first]


def _interpolated(stamps: Integers, times: Integers, values: Floats) -> Floats:
    """The reading at each stamp; at the edge of the data the nearest, and further off NaN."""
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
