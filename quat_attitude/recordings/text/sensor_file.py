"""The readings in one text file, by the rows of one of its sensors."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.recording import (
    Flags,
    Floats,
    Integers,
    Recording,
    RecordingError,
    naming,
)
from quat_attitude.recordings.text import columns, instances, numbers
from quat_attitude.recordings.text.clock import NO_TIME, Cells, Clock, ClockReader
from quat_attitude.recordings.text.header import header_names
from quat_attitude.recordings.text.instances import Instance
from quat_attitude.recordings.text.marks import Marks
from quat_attitude.recordings.text.names import Group
from quat_attitude.recordings.text.table import Rows, Table
from quat_attitude.recordings.text.time_columns import choose_clock, clock_columns, time_columns

_SAMPLE_ROWS = 1000  # rows from which units, decimal marks and the clock are judged
_EXCERPT = 60  # characters of an unreadable line that a warning shows
_MIN_ROWS_TO_JUDGE_CUT = 20  # with fewer, a short last value may well be chance
_READINGS = {'gyro': 'angular rate', 'acc': 'acceleration', 'mag': 'field', 'velocity': 'speed'}


class Readings(NamedTuple):
    """A block's good rows, in the file's units. NaN stands where a row has no such reading."""

    stamp_ns: Integers
    lines: Integers
    values: dict[str, Floats]  # by kind
    leads: Flags  # the rows of the leading sensor, one that says NaN included
    nan_acc: int  # accelerations that say NaN, which is a fault where an empty cell is none
    progress: float


class SensorFile:
    """A table, with a sample of the rows in which the `lead`, a sensor of this `kind`, has a value.

    `others` are the groups that may be read too. Warnings go to `report`, after `prefix`.
    """

    def __init__(
        self,
        table: Table,
        kind: str,
        lead: Group,
        others: Sequence[Group],
        options: ReadOptions,
        report: Recording,
        prefix: str = '',
    ) -> None:
        self.table, self.kind, self.lead = table, kind, lead
        self._options, self._report, self.prefix = options, report, prefix
        names, groups = table.names, [lead, *others]
        readings = self.columns_of(groups)
        # A logger may leave off the cells of a slower sensor that comes last.
        last = [g.columns[0] for g in others if g.columns[0] + len(g.columns) == len(names)]
        self._short = min(last, default=len(names))
        ids = instances.candidate_columns(names, {*readings, *time_columns(names)})
        wanted = {*readings, *clock_columns(names), *ids}
        self._key = [*readings, *(() if options.rate else time_columns(names))]
        if len(self._key) == len(readings):
            self._key += clock_columns(names)

        self.instance: Instance | None = None
        self._take_sample(wanted)
        topic = options.topic if kind == 'gyro' else ''
        is_spent = bool(columns.matching([lead], topic))
        values = [self.sampled(group) for group in groups]
        self.instance = instances.choose_instance(names, self.sample, ids, values, topic, is_spent)
        if self.instance:
            self._take_sample(wanted | {self.instance.column})
        elif not is_spent:
            raise RecordingError(f'--topic {topic} matches none of: {columns.names_of([lead])}')
        self._watched = [] if self.instance else instances.watched_columns(names, self.sample, ids)

    def columns_of(self, groups: Collection[Group]) -> set[int]:
        """The columns of these sensors, and of their marks."""
        names = self.table.names
        return {c for group in groups for c in (*group.columns, *Marks(names, group).columns)}

    def sampled(self, group: Group) -> Floats:
        """A sensor's values in the sample."""
        return self._values(group, self.sample)[0]

    def choose_clock(self, shared: bool) -> Clock:
        """The file's clock. `shared` says that other files must be on the same one."""
        name, options = self.lead.name, self._options
        with naming(self.prefix):
            return choose_clock(
                self.table, self.sample, self._decimals, name, options, shared, self.warn
            )

    def read(self, clock: Clock, sensors: Mapping[str, Group]) -> Iterator[Readings]:
        """Read these sensors from the start, counting the rows that are lost."""
        reader, unreadable = ClockReader(clock), ''
        marks = {kind: Marks(self.table.names, group) for kind, group in sensors.items()}
        watched = (instance.column for instance in self._watched)
        for rows in self._rows({*self.columns_of(sensors.values()), *clock.columns, *watched}):
            stamps = reader.stamps(rows.cells, len(rows.lines))
            bad = np.zeros(len(rows.lines), bool)
            values = {}
            for kind, group in sensors.items():
                values[kind], garbled = self._values(group, rows.cells)
                if kind == 'velocity':  # of too little weight to cost the row
                    self._count('speeds that are no number, left unused: {}', rows.lines[garbled])
                else:
                    bad |= garbled
            leads = _filled(rows.cells[self.lead.columns[0]], values[self.kind])
            nan_acc = np.zeros_like(bad)
            if 'acc' in sensors:
                nan_acc = _filled(rows.cells[sensors['acc'].columns[0]], values['acc'])
                nan_acc &= np.isnan(values['acc']).all(axis=1)
            for kind in sensors:
                marks[kind].apply(kind, values[kind], rows, self._count)
            bad |= leads & (stamps == NO_TIME)
            self._refuse_new_header(rows, bad)
            self._refuse_new_sensor(rows, leads & ~bad)
            broken = np.array([*rows.broken, *rows.lines[bad]], np.int64)
            last = rows.block.first + len(rows.block.lines) - 1
            if rows.block.unended and (last in broken or self._last_value_is_cut(rows, last)):
                self.warn(f'the file is cut off in line {last}, which is left out')
                bad |= rows.lines == last
                broken = broken[broken != last]
            if len(broken):
                example = rows.block.line(int(broken.min()))[:_EXCERPT]
                unreadable = unreadable or f'unreadable rows left out: {{}}: {example!r}'
                self._count(unreadable, broken)
            idle = ~bad & ~leads & (stamps != NO_TIME)
            self._count(f'rows with no {_READINGS[self.kind]}: {{}}', rows.lines[idle])
            good = {kind: array[~bad] for kind, array in values.items()}
            faults, progress = int(nan_acc[~bad].sum()), rows.block.progress
            yield Readings(stamps[~bad], rows.lines[~bad], good, leads[~bad], faults, progress)

    def warn(self, warning: str) -> None:
        """Add a warning about this file."""
        self._report.warn(self.prefix + warning)

    def _count(self, words: str, lines: Integers) -> None:
        self._report.count(self.prefix + words, lines)

    def _rows(self, wanted: set[int]) -> Generator[Rows, None, None]:
        if self.instance is None:
            yield from self.table.rows(wanted, self._short)
            return
        column, value = self.instance
        for rows in self.table.rows({*wanted, column}, self._short):
            ids = enumerate(rows.cells[column])
            own = [row for row, cell in ids if cell.strip().lower() == value.lower()]
            cells = {c: [cells[row] for row in own] for c, cells in rows.cells.items()}
            yield rows._replace(lines=rows.lines[own], cells=cells)

    def _take_sample(self, wanted: set[int]) -> None:
        """The first rows that have the lead's reading, less those that repeat the one before."""
        first = self.lead.columns[0]
        self.sample: dict[int, list[str]] = {column: [] for column in wanted}
        previous, has_clock = None, bool(clock_columns(self.table.names))
        with closing(self._rows(wanted)) as blocks:
            for rows in blocks:
                taken: list[int] = []
                room = _SAMPLE_ROWS - len(self.sample[first])
                for row, cell in enumerate(rows.cells[first]):
                    if len(taken) < room and numbers.is_number(cell):
                        key = [rows.cells[column][row] for column in self._key]
                        taken += [row] * (key != previous or not has_clock)
                        previous = key
                for column, cells in self.sample.items():
                    cells += [rows.cells[column][row] for row in taken]
                if len(taken) == room:
                    break
        if not self.sample[first]:
            if self.instance:
                column, value = self.instance
                raise RecordingError(
                    f'--topic: no row has {value!r} under {self.table.names[column]!r}'
                )
            raise RecordingError(f'no row has a number under {self.lead.name!r}')
        used = {*self._key, *clock_columns(self.table.names)}
        usual = numbers.decimal_mark(
            chain.from_iterable(self.sample[column] for column in used),
            ',' if self.table.separator == ';' else '.',
        )
        self._decimals = {c: numbers.decimal_mark(self.sample[c], usual) for c in used}

    def _values(self, group: Group, cells: Cells) -> tuple[Floats, Flags]:
        """A sensor's values, and the rows in which they are garbled."""
        axes = [numbers.parse(cells[c], self._decimals[c]) for c in group.columns]
        values = np.column_stack([axis for axis, _ in axes])
        return values, np.any([garbled for _, garbled in axes], axis=0)

    def _last_value_is_cut(self, rows: Rows, last: int) -> bool:
        """Whether the file ends in a value shorter than any above it."""
        cells = rows.cells.get(len(self.table.names) - 1, [])
        if len(cells) < _MIN_ROWS_TO_JUDGE_CUT or rows.lines[-1] != last:
            return False
        return len(cells[-1].strip(' -')) < min(len(cell.strip(' -')) for cell in cells[:-1])

    def _refuse_new_header(self, rows: Rows, bad: Flags) -> None:
        """Logs that were joined may repeat their header, but not change it."""
        first_axis = rows.cells[self.lead.columns[0]]
        for row in np.flatnonzero(bad).tolist():
            if not numbers.is_number(first_axis[row]):
                number = int(rows.lines[row])
                names = header_names(rows.block.line(number))
                if names and names not in map(header_names, self.table.preamble):
                    raise RecordingError(f'line {number} is another header; split the file there')

    def _refuse_new_sensor(self, rows: Rows, leads: Flags) -> None:
        for column, value in self._watched:
            ids = [cell.strip() for cell in compress(rows.cells[column], leads)]
            # One odd value is a damaged row.
            others = [v for v, n in Counter(ids).items() if n > 1 and v not in ('', value)]
            if others and instances.names_sensors(self.table.names[column], others):
                raise instances.several_sensors(self.table.names, column, [value, *others])


def _filled(cells: Sequence[str], values: Floats) -> Flags:
    """Which rows have a sensor's reading. One that says NaN has, for the filter to judge."""
    filled = np.asarray(~np.isnan(values).all(axis=1))
    for row in np.flatnonzero(~filled).tolist():
        filled[row] = cells[row].strip().lower() not in numbers.ABSENT
    return filled
