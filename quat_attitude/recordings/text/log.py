"""A text log as a recording."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import chain
from pathlib import Path

import numpy as np

from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.recording import (
    Chunk,
    Flags,
    Floats,
    Recording,
    RecordingError,
    Tally,
)
from quat_attitude.recordings.text import numbers
from quat_attitude.recordings.text.clock import NO_TIME, ClockReader
from quat_attitude.recordings.text.columns import absence_column, choose_sensors, rename
from quat_attitude.recordings.text.header import header_names, listing, read_table
from quat_attitude.recordings.text.scales import check_assumed_rate, choose_scale
from quat_attitude.recordings.text.table import Rows
from quat_attitude.recordings.text.time_columns import choose_clock, clock_columns

_SAMPLE_ROWS = 1000  # rows from which units, decimal marks and the clock are judged
_EXCERPT = 60  # characters of an unreadable line that a warning shows
_MIN_ROWS_TO_JUDGE_CUT = 20  # with fewer, a short last value may well be chance
_LABELS = {
    'gyro': 'gyro',
    'acc': 'accelerometer',
    'mag': 'magnetometer',
    'reference': 'orientation',
}


class TextLog(Recording):
    """A table with a row for each sample, or for each message of any sensor."""

    position_name = 'line'

    def __init__(self, path: Path, options: ReadOptions, driver_units: Mapping[str, str]) -> None:
        super().__init__(path)
        table = read_table(path, named_by_user=bool(options.columns))
        self._table = table = rename(table, options.columns) if options.columns else table
        self._sensors = choose_sensors(table.names, options, self.warn)
        self._absence = {
            kind: column
            for kind, group in self._sensors.items()
            if (column := absence_column(table.names, group)) is not None
        }
        readings = [column for group in self._sensors.values() for column in group.columns]
        readings += self._absence.values()

        clocks = clock_columns(table.names)
        frames = [c for c, name in enumerate(table.names) if name.endswith('frame_id')]
        sample = self._sample({*readings, *clocks, *frames})
        usual_mark = numbers.decimal_mark(
            chain.from_iterable(sample.values()), ',' if table.separator == ';' else '.'
        )
        self._marks = {c: numbers.decimal_mark(cells, usual_mark) for c, cells in sample.items()}
        gyro_name = self._sensors['gyro'].name
        self._clock = choose_clock(
            table.names, table.preamble, sample, self._marks, gyro_name, options, self.warn
        )
        if self._clock.gyro_unit:
            driver_units = {**driver_units, 'gyro_unit': self._clock.gyro_unit}
        self._scales = {
            kind: choose_scale(
                kind, group, self._readings(kind, sample)[0], options, driver_units, self.warn
            )
            for kind, group in self._sensors.items()
        }
        self.gyro_unit_assumed = self._scales['gyro'].assumed
        self._columns = {*readings, *self._clock.columns}
        self.frame_id = next(filter(None, (sample[c][0].strip() for c in frames)), self.frame_id)

        self.notes.append(f'time: {self._clock.description}')
        for kind, group in self._sensors.items():
            first, last = (table.names[group.columns[end]] for end in (0, -1))
            self.notes.append(
                f'{_LABELS[kind]}: {first!r} to {last!r}{self._scales[kind].description}'
            )
        used = {*readings, *clocks, *frames}
        if unused := [name for c, name in enumerate(table.names) if name and c not in used]:
            tell = self.warn if options.columns else self.notes.append
            tell(f'columns not used: {listing(unused, limit=4)}')

    def _read(self) -> Iterator[Chunk]:
        clock = ClockReader(self._clock)
        unreadable, rateless = Tally(), Tally()
        example = ''
        waiting = {kind: _Waiting() for kind in ('acc', 'mag') if kind in self._sensors}
        for rows in self._rows(self._columns):
            self.progress = rows.block.progress
            stamps = clock.stamps(rows.cells, len(rows.lines))
            bad = np.zeros(len(rows.lines), bool)
            readings = {}
            for kind in self._sensors:
                values, garbled = self._readings(kind, rows.cells)
                readings[kind] = values * self._scales[kind].factor
                bad |= garbled
            has_rate = self._has_rate(rows, readings['gyro'])
            bad |= has_rate & (stamps == NO_TIME)
            self._refuse_new_header(rows, bad)
            broken = np.array([*rows.broken, *rows.lines[bad]], np.int64)
            last = rows.block.first + len(rows.block.lines) - 1
            if rows.block.unended and (last in broken or self._last_value_is_cut(rows, last)):
                self.warn(f'the file is cut off in line {last}, which is left out')
                bad |= rows.lines == last
                broken = broken[broken != last]
            if len(broken) and not unreadable.count:
                example = f': {rows.block.line(int(broken.min()))[:_EXCERPT]!r}'
            unreadable.add(broken)
            rateless.add(rows.lines[~bad & ~has_rate & (stamps != NO_TIME)])

            keep = has_rate & ~bad
            for kind, queue in waiting.items():
                readings[kind] = queue.pair(readings[kind][~bad], has_rate[~bad])
            gyr, reference = readings['gyro'][keep], readings.get('reference')
            if self.gyro_unit_assumed:
                check_assumed_rate(gyr, rows.lines[keep])
            yield Chunk(
                stamps[keep],
                gyr,
                readings.get('acc'),
                readings.get('mag'),
                None if reference is None else reference[keep],
                rows.lines[keep],
            )
        self._warn_of('unreadable rows left out', unreadable, example)
        self._warn_of('rows with no angular rate', rateless)

    def _rows(self, columns: set[int]) -> Generator[Rows, None, None]:
        """The table's rows. A logger may leave off a last, slower magnetometer's cells."""
        width = len(self._table.names)
        mag = self._sensors['mag'].columns if 'mag' in self._sensors else ()
        return self._table.rows(columns, width - 3 if mag[:1] == (width - 3,) else width)

    def _sample(self, columns: set[int]) -> dict[int, list[str]]:
        """The cells of the first rows that have an angular rate."""
        gyro = self._sensors['gyro'].columns[0]
        sample: dict[int, list[str]] = {column: [] for column in columns}
        with closing(self._rows(columns)) as blocks:
            for rows in blocks:
                rated = [
                    row for row, cell in enumerate(rows.cells[gyro]) if numbers.is_number(cell)
                ]
                for column, cells in sample.items():
                    cells += [rows.cells[column][row] for row in rated[: _SAMPLE_ROWS - len(cells)]]
                if len(sample[gyro]) == _SAMPLE_ROWS:
                    break
        if not sample[gyro]:
            raise RecordingError(f'no row has a number under {self._table.names[gyro]!r}')
        return sample

    def _readings(self, kind: str, cells: Mapping[int, Sequence[str]]) -> tuple[Floats, Flags]:
        """A sensor's values in the file's unit, and the rows in which they are garbled."""
        axes = [numbers.parse(cells[c], self._marks[c]) for c in self._sensors[kind].columns]
        values = np.column_stack([axis for axis, _ in axes])
        if (column := self._absence.get(kind)) is not None:
            values[numbers.parse(cells[column], self._marks[column])[0] == -1] = np.nan
        return values, np.any([garbled for _, garbled in axes], axis=0)

    def _has_rate(self, rows: Rows, gyr: Floats) -> Flags:
        """Which rows are the gyro's. One that says NaN is, and is for the filter to drop."""
        has_rate = np.asarray(~np.isnan(gyr).all(axis=1))
        cells = rows.cells[self._sensors['gyro'].columns[0]]
        for row in np.flatnonzero(~has_rate).tolist():
            has_rate[row] = cells[row].strip().lower() not in numbers.ABSENT
        return has_rate

    def _last_value_is_cut(self, rows: Rows, last: int) -> bool:
        """Whether the file ends in a value shorter than any above it."""
        cells = rows.cells.get(len(self._table.names) - 1, [])
        if len(cells) < _MIN_ROWS_TO_JUDGE_CUT or rows.lines[-1] != last:
            return False
        return len(cells[-1].strip(' -')) < min(len(cell.strip(' -')) for cell in cells[:-1])

    def _refuse_new_header(self, rows: Rows, bad: Flags) -> None:
        """Logs that were joined may repeat their header, but not change it."""
        first_axis = rows.cells[self._sensors['gyro'].columns[0]]
        for row in np.flatnonzero(bad).tolist():
            if not numbers.is_number(first_axis[row]):
                number = int(rows.lines[row])
                names = header_names(rows.block.line(number))
                if names and names not in map(header_names, self._table.preamble):
                    raise RecordingError(f'line {number} is another header; split the file there')


class _Waiting:
    """Hands readings on rows of their own to the gyro's next row."""

    def __init__(self) -> None:
        self._reading = np.full((1, 3), np.nan)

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
