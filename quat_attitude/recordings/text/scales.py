"""The units of a text log's sensors: as given, as named in the header, or as the values show."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from quat_attitude.recordings import units
from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.recording import RecordingError
from quat_attitude.recordings.text.names import KINDS
from quat_attitude.recordings.text.sensors import Sensor
from quat_attitude.recordings.text.titles import stated_scale

# Core Motion's names, of an acceleration and then the gyro beside it.
_CORE_MOTION = re.compile(r'accelerometeracceleration|(motion)?gravity.*rotation.?rate', re.I)
# The median size of the acceleration that shows each unit: gravity, with room for a rough ride.
# Under half a g there is no gravity to go by, which the filter notices for itself.
_GRAVITY_BANDS = (('m/s^2', 0.0, 0.5), ('g', 0.5, 3.0), ('m/s^2', 5.0, 30.0), ('mg', 700.0, 1400.0))


class Scale(NamedTuple):
    """From a sensor's columns to SI."""

    factor: float
    description: str
    assumed: bool = False  # nothing speaks for the unit


def choose_scale(
    kind: str, sensor: Sensor, options: ReadOptions, driver_units: Mapping[str, str], from_ios: bool
) -> Scale:
    """The scale of one of KINDS or of a velocity."""
    file, group = sensor
    if kind == 'velocity':
        unit = group.unit or 'm/s'
        return Scale(units.SPEED[unit].size, f' in {unit}' + ', assumed' * (not group.unit))
    known, stated = KINDS[kind].units, stated_scale(file.table.preamble, kind)
    if kind not in ('gyro', 'acc'):
        if stated:
            return Scale(float(stated) * known['gauss'].size, f' times {stated}, in gauss')
        return Scale(known[group.unit].size, f' in {group.unit}') if group.unit else Scale(1.0, '')
    unit, factor = getattr(options, f'{kind}_unit'), getattr(options, f'{kind}_scale')
    times = basis = ''
    named = group.unit
    if stated and factor == 1.0:
        factor, times = float(stated), f' times {stated},'
        named = named or ('rad/s' if kind == 'gyro' else None)
    if unit == 'auto':
        unit = named or driver_units.get(f'{kind}_unit', 'auto')
    elif group.unit not in (None, unit):
        file.warn(
            f'{group.name!r} is read in {unit}, as --{kind}-unit says, and not in {group.unit}'
        )
    if unit == 'auto' and kind == 'acc':
        unit, basis = _gravity_unit(sensor, factor), ', judging by its values'
    elif unit == 'auto':
        if group.unit_text:
            raise RecordingError(f'the unit of {group.name!r} is not known here; {_cure(kind)}')
        return Scale(factor, ' in rad/s, assumed (--gyro-unit says otherwise)', assumed=True)
    from_ios |= unit == 'g' and bool(_CORE_MOTION.match(f'{group.name} {file.lead.name}'))
    if from_ios and kind == 'acc':
        factor, basis = -factor, ', negated: iOS gives gravity where others give its reaction'
    return Scale(factor * known[unit].size, f'{times} in {unit}{basis}')


def _gravity_unit(sensor: Sensor, factor: float) -> str:
    sizes = sensor.sizes()
    size = float(np.median(sizes)) * abs(factor) if len(sizes) else units.ACC['g'].size
    for unit, low, high in _GRAVITY_BANDS:
        if low <= size < high:
            return unit
    raise RecordingError(
        f'{sensor.group.name!r} names no known unit, and a size of {size:.4g} is not gravity '
        f'in any; {_cure("acc")}'
    )


def _cure(kind: str) -> str:
    choices = ', '.join(KINDS[kind].units)
    return f'give the unit with --{kind}-unit ({choices}), and --{kind}-scale for raw counts'
