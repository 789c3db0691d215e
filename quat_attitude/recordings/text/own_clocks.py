"""Tables in which sensors stand side by side, each with a time column of its own."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import replace

import numpy as np

from quat_attitude.recordings.text import numbers
from quat_attitude.recordings.text.names import plain_name
from quat_attitude.recordings.text.table import Table
from quat_attitude.recordings.text.time_columns import time_columns, usual_step

_WHOSE = re.compile(
    r'(acc(el(erometer)?)?|gyr(o(scope)?)?|mag(netometer)?)|(?<![a-z])[agm]\b|[\W\d_]'
)
_MAX_DRIFT = 2.0  # steps between clocks of different names, up to which a row is one moment


def split_by_clock(table: Table) -> list[Table]:
    """The table as several, if its clocks disagree. Each has the names of one clock's columns."""
    names, gyros = table.names, table.groups['gyro']
    stems = {c: _WHOSE.sub('', plain_name(names[c])) for c in time_columns(names)}
    clocks = [c for c, stem in stems.items() if list(stems.values()).count(stem) > 1]
    if len(gyros) != 1 or not clocks:
        return [table]
    cells = next(table.rows(clocks, len(names))).cells
    times = np.column_stack([numbers.parse(cells[column], '.')[0] for column in clocks])
    drifts = abs(np.diff(times - times[:1], axis=1)) > _MAX_DRIFT * usual_step(times[:, 0])
    versions = {tuple(cells[c]) for c in clocks if names[c] == names[clocks[0]]}
    if len(versions) == 1 and not drifts.any():
        return [table]
    # A clock leads its sensor, unless the table ends with one.
    starts = [c + 1 for c in clocks[:-1]] if clocks[-1] == len(names) - 1 else clocks[1:]
    return [
        replace(table, names=[n * (bisect_right(starts, c) == part) for c, n in enumerate(names)])
        for part in range(len(clocks))
    ]
