"""Tables in which sensors stand side by side, each with a time column of its own."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise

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
    # Each clock leads its columns, or else each follows them.
    leads = clocks[0] < min(min(g.columns) for found in table.groups.values() for g in found)
    edges = [0, *clocks[1:], len(names)] if leads else [0, *(c + 1 for c in clocks)]
    if edges[-1] < len(names) or min(np.diff(edges)) < 2:
        return [table]
    cells = next(table.rows(clocks, len(names))).cells
    times = np.column_stack([numbers.parse(cells[column], '.')[0] for column in clocks])
    drifts = abs(np.diff(times - times[:1], axis=1)) > _MAX_DRIFT * usual_step(times[:, 0])
    versions = {tuple(cells[c]) for c in clocks if names[c] == names[clocks[0]]}
    if len(versions) == 1 and not drifts.any():
        return [table]
    return [
        replace(table, names=[name * (start <= c < end) for c, name in enumerate(names)])
        for start, end in pairwise(edges)
    ]
