"""Text logs as a recording."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from quat_attitude.recordings.compression import Unpacker
from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.recording import Chunk, Floats, Integers, Recording, naming
from quat_attitude.recordings.text import folder
from quat_attitude.recordings.text.clock import Clock
from quat_attitude.recordings.text.joining import OwnFile, OwnRows
from quat_attitude.recordings.text.labels import file_label
from quat_attitude.recordings.text.names import listing
from quat_attitude.recordings.text.scales import Scale, choose_scale
from quat_attitude.recordings.text.sensors import Sensor, choose_sensors
from quat_attitude.recordings.text.speed import split_twist
from quat_attitude.recordings.text.time_columns import clock_columns
from quat_attitude.recordings.text.titles import stated

_LABELS = {
    'gyro': 'gyro',
    'acc': 'accelerometer',
    'gravity': 'gravity, added to it',
    'mag': 'magnetometer',
    'reference': 'orientation',
    'velocity': 'velocity',
}
_CHOOSERS = {'gyro': '--topic', 'acc': '--accel-topic', 'mag': '--mag-topic'}
_MIN_JOINED = 0.9  # share of the gyro's samples that another file's acceleration should reach


class TextLog(Recording):
    """A table with a row for each sample or message, or a table for each sensor."""

    position_name = 'line'

    def __init__(
        self,
        paths: Sequence[Path],
        plain: Unpacker,
        options: ReadOptions,
        driver_units: Mapping[str, str],
    ) -> None:
        super().__init__(paths[0])
        self._plain = plain  # its copies last as long as it does
        is_folder = paths[0].is_dir()
        files = folder.text_files(paths[0]) if is_folder else list(dict.fromkeys(paths))
        tables = list(folder.open_tables(files, plain, options, not is_folder, self))
        self._sensors = sensors = choose_sensors(tables, options, self)
        self._main = main = sensors['gyro'].file
        used = {sensor.file: sensor.file.table.file_name for sensor in sensors.values()}
        self._clocks = {file: file.choose_clock(shared=len(used) > 1) for file in used}
        if unit := self._clocks[main].gyro_unit:
            driver_units = {**driver_units, 'gyro_unit': unit}
        negated = folder.is_negated(files[0])
        self._scales: dict[str, Scale] = {}
        for kind, sensor in sensors.items():
            if kind == 'acc':  # without gravity, an acceleration's size says nothing of its unit
                sensor = sensors.get('gravity', sensor)
            from_ios, own = negated and sensor.file is not main, kind.replace('gravity', 'acc')
            self._scales[kind] = choose_scale(own, sensor, options, driver_units, from_ios)
        self.gyro_unit_assumed = self._scales['gyro'].assumed
        self.gyro_unit_stated = not self.gyro_unit_assumed
        frames = [c for c in main.sample if main.table.names[c].endswith('frame_id')]
        ids = (main.sample[column][0].strip() for column in sorted(frames))
        self.frame_id = next(filter(None, ids), self.frame_id)

        self._describe(self._clocks[main], several=len(files) > 1)
        self._describe_unused(frames)
        if idle := [file.name for file in files if file.name not in used.values()]:
            cure = '' if is_folder or 'velocity' in sensors else '; --velocity-topic names a speed'
            (self.note if is_folder else self.warn)(f'files not used: {listing(idle, 6)}{cure}')
        axes = stated(main.table.preamble, 'orientation') or ''
        if sorted(axes.lower()) == list('xyz') and axes != 'XYZ':
            self.warn(f"orientation {axes} is not applied: angles are the IMU's, not the camera's")
        if len(files) == 1 and 'acc' not in sensors and file_label(files[0].name):
            self.note('if the acceleration has a file of its own, name that too, or the folder')

    def _read(self) -> Iterator[Chunk]:
        main = self._main
        own = {kind: sensor.group for kind, sensor in self._sensors.items() if sensor.file is main}
        rows = {
            kind: OwnRows(len(group.columns))
            for kind, group in own.items()
            if kind not in ('gyro', 'reference')
        }
        files = {
            kind: OwnFile(self._blocks(sensor), len(sensor.group.columns))
            for kind, sensor in self._sensors.items()
            if kind not in own
        }
        samples, reached = 0, dict.fromkeys(self._sensors, 0)
        for block in main.read(self._clocks[main], own):
            self.progress, values, leads = block.progress, block.values, block.leads
            stamps, lines = block.stamp_ns[leads], block.lines[leads]
            for kind, array in values.items():
                values[kind] = rows[kind].pair(array, leads) if kind in rows else array[leads]
            for kind, file in files.items():
                values[kind] = file.at(stamps, is_steady=kind in ('acc', 'gravity'))
            with np.errstate(over='ignore', invalid='ignore'):
                values = {kind: array * self._scales[kind].factor for kind, array in values.items()}
                if 'gravity' in values:
                    values['acc'] += values['gravity']
            samples += len(stamps)
            for kind, array in values.items():
                reached[kind] += int((~np.isnan(array).all(axis=1)).sum())
            if 'acc' in values:
                self.without_acc += int(np.isnan(values['acc']).all(axis=1).sum()) - block.nan_acc
            yield Chunk(
                stamps,
                values['gyro'],
                values.get('acc'),
                values.get('mag'),
                values.get('reference'),
                lines,
                *(split_twist(values['velocity']) if 'velocity' in values else ()),
            )
        for kind, file in files.items():
            name = self._sensors[kind].file.table.file_name
            if file.runs.count != file.gyro_runs.count:
                self.warn(f"time does not step back alike in {name} and in the gyro's file")
            if reached[kind] < (_MIN_JOINED * samples if kind == 'acc' else min(samples, 1)):
                self.warn(
                    f'{name} has a reading near the time of only {reached[kind]} '
                    f"of the gyro's {samples} samples; are both on one clock?"
                )
        if 'velocity' in own and samples and not reached['velocity']:
            self.warn(f'{own["velocity"].name!r} holds no number, so no velocity is used')

    def _blocks(self, sensor: Sensor) -> Iterator[tuple[Integers, Floats]]:
        """The stamps and readings in a sensor's own file."""
        file, group = sensor
        with naming(file.prefix):
            for block in file.read(self._clocks[file], {file.kind: group}):
                values = block.values[file.kind]
                known = ~np.isnan(values).all(axis=1)
                yield block.stamp_ns[known], values[known]

    def _describe(self, clock: Clock, several: bool) -> None:
        if self._main.instance:
            column, value = self._main.instance
            self.note(f'rows: those with {value!r} under {self._main.table.names[column]!r}')
        self.note(f'time: {clock.description}')
        for kind in filter(self._sensors.__contains__, _LABELS):
            file, group = self._sensors[kind]
            ends = dict.fromkeys(file.table.names[group.columns[end]] for end in (0, -1))
            place = f'{file.table.file_name}, ' if several else ''
            span = ' to '.join(map(repr, ends))
            self.note(f'{_LABELS[kind]}: {place}{span}{self._scales[kind].description}')
            if kind in _CHOOSERS and file is self._main:
                others = [other.name for other in file.table.groups[kind] if other != group]
                if others:
                    self.note(f'other candidates, for {_CHOOSERS[kind]}: {listing(others)}')

    def _describe_unused(self, frames: Sequence[int]) -> None:
        main, table = self._main, self._main.table
        groups = [group for file, group in self._sensors.values() if file is main]
        used = {*main.columns_of(groups), *clock_columns(table.names), *frames}
        used.update(main.instance[:1] if main.instance else ())
        unused = [c for c, name in enumerate(table.names) if name and c not in used]
        if mistaken := [table.names[c] for c in unused if c in table.given]:
            self.warn(f'columns not used: {listing(mistaken, limit=4)}')
        if rest := [table.names[c] for c in unused if c not in table.given]:
            self.note(f'columns not used: {listing(rest, limit=4)}')
