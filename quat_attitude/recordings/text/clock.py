"""From the cells of a text log's time columns to integer nanoseconds."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from quat_attitude.recordings.recording import Floats, Integers
from quat_attitude.recordings.text import numbers

NO_TIME = np.iinfo(np.int64).min  # in place of a stamp that is absent or unreadable
_EXACT_FLOAT = 2.0**50  # ns: below this, 13 days, rounding a float's product is exact
MAX_STAMP = 4e18  # ns: so that the difference of two stamps fits 64 bits

Cells = Mapping[int, Sequence[str]]


@dataclass(frozen=True)
class Clock:
    """A way to read the time. With no columns, it counts rows."""

    description: str
    columns: tuple[int, ...] = ()
    parse: Callable[..., Integers] | None = None  # the columns' cells -> ticks, or NO_TIME
    tick_ns: float = 1
    periods: tuple[int, ...] = ()  # tick counts at which it may start again from zero
    gyro_unit: str | None = None  # where the clock gives away the device


class ClockReader:
    """One pass over a clock's columns, carrying its count and its wraps from block to block."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._last: int | None = None
        self._offset = 0

    def stamps(self, cells: Cells, count: int) -> Integers:
        """The next `count` rows' times in ns, NO_TIME where a row has none."""
        clock = self._clock
        if clock.parse is None:
            ticks = np.arange(self._offset, self._offset + count, dtype=np.int64)
            self._offset += count
        else:
            ticks = clock.parse(*(cells[column] for column in clock.columns))
        known = ticks != NO_TIME
        if clock.periods and known.any():
            ticks[known] = self._unwrap(ticks[known])
        if clock.tick_ns != 1:
            ticks[known] = _whole(ticks[known] * float(clock.tick_ns))
        return ticks

    def _unwrap(self, ticks: Integers) -> Integers:
        steps = np.diff(ticks, prepend=ticks[0] if self._last is None else self._last)
        wraps = np.zeros_like(ticks)
        for period in self._clock.periods:
            # A wrap is a step of nearly a whole period, from or to just after zero.
            wrapped = (abs(abs(steps) - period) <= period // 16) & (
                np.maximum(ticks, ticks - steps) < period
            )
            wraps -= wrapped * np.sign(steps) * period
        offsets = self._offset + np.cumsum(wraps)
        self._last, self._offset = int(ticks[-1]), int(offsets[-1])
        return ticks + offsets


def scaling(mark: str, size: int | Decimal) -> Callable[[Sequence[str]], Integers]:
    """A parser that multiplies decimal cells by `size` with no loss of digits."""

    def parse(cells: Sequence[str]) -> Integers:
        with np.errstate(over='ignore'):
            scaled = numbers.parse(cells, mark)[0] * float(size)
        ticks = _whole(scaled)
        large = np.flatnonzero((ticks != NO_TIME) & (abs(scaled) > _EXACT_FLOAT))
        ticks[large] = [_exact(cells[row], mark, size) for row in large.tolist()]
        return ticks

    return parse


def _exact(cell: str, mark: str, size: int | Decimal) -> int:
    if cell.isdecimal() and isinstance(size, int):
        return int(cell) * size
    return round(Decimal(numbers.plain(cell, mark)) * size)


def _whole(values: Floats) -> Integers:
    return np.where(abs(values) <= MAX_STAMP, np.rint(values), NO_TIME).astype(np.int64)
