"""Choosing a recording's sensors among its tables, by their names and their first values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from quat_attitude.recordings import units
from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.recording import Floats, Recording, RecordingError, naming
from quat_attitude.recordings.text import columns, folder
from quat_attitude.recordings.text.names import Group, find_gravity, kinship, listing, partial_axes
from quat_attitude.recordings.text.sensor_file import SensorFile
from quat_attitude.recordings.text.speed import choose_velocity
from quat_attitude.recordings.text.table import Table

_WITH_GRAVITY = 0.25  # g: a walk's usual misfit is less, and that of shaking without gravity more
_MAX_IN_G = 3.0  # on one axis
_MAX_CANDIDATES = 8  # accelerations of one table whose values are looked at
_OPTIONS = {'acc': 'accel_topic', 'mag': 'mag_topic'}


class Sensor(NamedTuple):
    """Columns, and the file that has them."""

    file: SensorFile
    group: Group

    def sizes(self) -> Floats:
        """The lengths of its first readings, but for those that are absent."""
        with np.errstate(over='ignore'):
            sizes = np.linalg.norm(self.file.sampled(self.group), axis=1)
        return np.asarray(sizes[np.isfinite(sizes) & (sizes > 0)])


def choose_sensors(
    tables: Sequence[Table], options: ReadOptions, report: Recording
) -> dict[str, Sensor]:
    """The gyro, and whichever of acc, gravity, mag, reference and velocity belong with it."""
    table = folder.choose_gyro_table(tables, options.topic) if len(tables) != 1 else tables[0]
    others = [other for other in tables if other is not table]
    if others and options.topic.lower() in table.file_name.lower():
        options = replace(options, topic='')
    gyro = columns.choose_gyro(table, options.topic)
    offered = columns.candidates(table, gyro, options)
    del offered['acc'][_MAX_CANDIDATES:]
    chosen = {'gyro': gyro}
    for kind in ('mag', 'reference'):
        best = columns.closest(offered[kind], gyro.name)
        if len(best) == 1:
            chosen[kind] = best[0]
        elif best:
            cure = '--mag-topic' if kind == 'mag' else '--columns'
            report.warn(f'none of {columns.names_of(best)} is used: choose one with {cure}')
    velocity = choose_velocity([table, *others], options.velocity_topic, report.note)
    if velocity and velocity[0] is table:
        chosen['velocity'] = velocity[1]

    gravity = find_gravity(table.names)[:1]
    rest = [*offered['acc'], *gravity, *list(chosen.values())[1:]]
    main = SensorFile(table, 'gyro', gyro, rest, options, report)
    sensors = {kind: Sensor(main, group) for kind, group in chosen.items()}
    if velocity and velocity[0] is not table:
        sensors['velocity'] = _apart(velocity[0], 'velocity', velocity[1], options, report)
    accelerations = [Sensor(main, group) for group in offered['acc']]
    if gravity and accelerations and all(_is_without(s, gravity[0]) for s in accelerations):
        sensors.update(acc=accelerations[0], gravity=Sensor(main, gravity[0]))
        if not options.mag_topic and any(other.groups['gyro'] for other in others):
            others = []  # beside a watch's file, they are the phone's
    else:
        if not any(_misfit(sensor) < _WITH_GRAVITY for sensor in accelerations):
            accelerations += _in_other_files(others, 'acc', options, report)
        sensors.update(_choose_acceleration(accelerations, gyro, table.file_name))
    if not offered['mag']:
        fields = _closest(_in_other_files(others, 'mag', options, report), gyro, table.file_name)
        if len(fields) == 1:
            sensors['mag'] = fields[0]
        elif fields:
            report.warn(f'none of {_names(fields)} is used: choose one with --mag-topic')

    for kind, option in _OPTIONS.items():
        if (wanted := getattr(options, option)) and kind not in sensors and not offered[kind]:
            known = [group for one in tables for group in one.groups[kind]]
            flag = option.replace('_', '-')
            raise RecordingError(
                f'--{flag} {wanted} matches none of: {columns.names_of(known) or "nothing"}'
            )
    for kind, two, _ in partial_axes(table.names):
        if kind not in sensors:
            report.warn(f'{listing(two)} are not used: a third axis is missing, or needs --columns')
    return sensors


def _apart(
    table: Table, kind: str, group: Group, options: ReadOptions, report: Recording
) -> Sensor:
    with naming(prefix := f'{table.file_name}: '):
        return Sensor(SensorFile(table, kind, group, (), options, report, prefix), group)


def _in_other_files(
    tables: Sequence[Table], kind: str, options: ReadOptions, report: Recording
) -> list[Sensor]:
    """The sensors of this kind in files that have no gyro of their own."""
    tables = [table for table in tables if table.groups[kind] and not table.groups['gyro']]
    wanted = folder.on_topic(tables, kind, getattr(options, _OPTIONS[kind]))
    return [_apart(table, kind, table.groups[kind][0], options, report) for table in wanted]


def _choose_acceleration(offers: list[Sensor], gyro: Group, gyro_file: str) -> dict[str, Sensor]:
    """The acceleration that includes gravity, or else one without it and a file of gravity."""
    whole = [sensor for sensor in offers if _misfit(sensor) < _WITH_GRAVITY]
    # Beside one in m/s^2, a size near 1 that names no unit is not 1 g but a brisk motion.
    if any(not sensor.group.unit and _size(sensor) > _MAX_IN_G for sensor in whole):
        whole = [sensor for sensor in whole if sensor.group.unit or _size(sensor) > _MAX_IN_G]
    gravities = [s for s in offers if folder.is_gravity(s.file.table.file_name)]
    whole, offers = ([s for s in some if s not in gravities] for some in (whole, offers))
    if not whole and offers and gravities:
        return {'acc': min(_closest(offers, gyro, gyro_file), key=_size), 'gravity': gravities[0]}
    if not whole and len(offers) == 1 and folder.lacks_gravity(offers[0].file.table):
        raise RecordingError(
            "Sensor Logger's Accelerometer.csv is in m/s^2 without gravity, so it shows no tilt; "
            'add its Gravity.csv or TotalAcceleration.csv, or name Gyroscope.csv alone'
        )
    # Where the values do not tell, as on a run, the names do.
    best = _closest(whole or offers or gravities, gyro, gyro_file)
    if len(best) > 1 and not whole and len({sensor.file for sensor in best}) > 1:
        best = [max(best, key=_size)]
    if len(best) > 1:
        raise RecordingError(
            f'there are {len(best)} accelerometers, in the columns from {_names(best)}; '
            'choose one with --accel-topic and a part of its name, or with --columns'
        )
    return {'acc': best[0]} if best else {}


def _closest(offers: Sequence[Sensor], gyro: Group, gyro_file: str) -> list[Sensor]:
    groups = columns.closest([sensor.group for sensor in offers], gyro.name)
    offers = [sensor for sensor in offers if sensor.group in groups]
    scores = [
        (kinship(name, gyro_file), 'uncal' not in name.lower())
        for name in (sensor.file.table.file_name for sensor in offers)
    ]
    return [sensor for sensor, score in zip(offers, scores, strict=True) if score == max(scores)]


def _misfit(sensor: Sensor) -> float:
    """How far an acceleration's size usually is from 1 g, in g, in its unit or the best fitting."""
    unit = 'm/s^2' if folder.lacks_gravity(sensor.file.table) else sensor.group.unit
    sizes, scales = sensor.sizes() / units.ACC['g'].size, [unit] if unit else units.ACC
    misfits = (float(np.median(abs(sizes * units.ACC[scale].size - 1.0))) for scale in scales)
    return min(misfits) if len(sizes) else np.inf


def _is_without(acc: Sensor, gravity: Group) -> bool:
    """Whether the mean acceleration along gravity is far from gravity, in its unit and in g."""
    if _size(acc) > _MAX_IN_G and _misfit(acc) < _WITH_GRAVITY:
        return False
    own, up = (np.nan_to_num(acc.file.sampled(group)) for group in (acc.group, gravity))
    with np.errstate(all='ignore'):
        size = np.linalg.norm(up, axis=1) * own.any(axis=1)
        along = abs(np.sum(own * up)) / size.sum()
        return bool(along < size.max() / 2 and abs(along - 1.0) > _WITH_GRAVITY)


def _size(sensor: Sensor) -> float:
    return float(np.median(abs(np.nan_to_num(sensor.file.sampled(sensor.group))).max(axis=1)))


def _names(sensors: Sequence[Sensor]) -> str:
    if len({sensor.file for sensor in sensors}) > 1:
        return listing([sensor.file.table.file_name for sensor in sensors])
    return columns.names_of([sensor.group for sensor in sensors])
