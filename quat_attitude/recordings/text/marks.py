"""Columns that disown a reading: a flag for validity, or a ROS covariance of -1."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import numpy as np

from quat_attitude.recordings.recording import MARKED_BUT_REAL, NO_RATE, Floats, Integers
from quat_attitude.recordings.text.names import Group
from quat_attitude.recordings.text.table import Rows

_VALIDITY = r'[\W_]*(is[\W_]?)?valid'
_FIRST_COVARIANCE = r'_covariance[\W_]*0([,;]0)?\]?'
_FALSE = re.compile(r'\s*(0([.,]0*)?|false)\s*', re.IGNORECASE)
_MINUS_ONE = re.compile(r'\s*[-\N{MINUS SIGN}]1([.,]0*)?([eE][-+]?0+)?\s*')


class Marks:
    """One pass over the marks of a sensor's readings."""

    def __init__(self, names: Sequence[str], group: Group) -> None:
        axes = '|'.join(re.escape(names[column]) for column in group.columns)
        flag = re.compile(f'({axes}){_VALIDITY}', re.IGNORECASE)
        covariance = re.compile(re.escape(group.name[:-2]) + _FIRST_COVARIANCE, re.IGNORECASE)
        self._names = names
        self._flags = [c for c, name in enumerate(names) if flag.fullmatch(name)]
        self._covariance = [c for c, name in enumerate(names) if covariance.fullmatch(name)][:1]
        self.columns = self._flags + self._covariance
        self._overruled = False  # a real rate has come marked, and so may one of exactly zero

    def apply(
        self, kind: str, values: Floats, rows: Rows, count: Callable[[str, Integers], None]
    ) -> None:
        """Make NaN of the readings that are disowned, and count what calls for a warning."""
        if self._flags:
            cells = zip(*(rows.cells[column] for column in self._flags), strict=True)
            invalid = np.array([any(map(_FALSE.fullmatch, row)) for row in cells], bool)
            values[invalid] = np.nan
            flag = self._names[self._flags[0]]
            count(f'readings left unused, as {flag!r} or the like says: {{}}', rows.lines[invalid])
        for column in self._covariance:
            marked = np.array([bool(_MINUS_ONE.fullmatch(c)) for c in rows.cells[column]], bool)
            real = marked & (abs(values) > 0.0).any(axis=1) & (kind != 'reference')
            if kind == 'gyro':
                real = marked & (np.logical_or.accumulate(real) | self._overruled)
                self._overruled |= bool(real.any())
                count(NO_RATE, rows.lines[marked & ~real])
            count(MARKED_BUT_REAL, rows.lines[real])
            values[marked & ~real] = np.nan
