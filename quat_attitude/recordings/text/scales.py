"""The units of a text log's sensors: as given, as named in the header, or as the values show."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from quat_attitude.recordings import units
from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.recording import Floats, RecordingError
from quat_attitude.recordings.text.names import KINDS, Group
from quat_attitude.recordings.text.titles import stated_scale

# The median size of the acceleration that shows each unit: gravity, with room for a rough ride.
# Under half a g there is no gravity to go by, which the filter notices for itself.
_GRAVITY_BANDS = (('m/s^2', 0.0, 0.5), ('g', 0.5, 3.0), ('m/s^2', 5.0, 30.0), ('mg', 700.0, 1400.0))


class Scale(NamedTuple):
    """From a sensor's columns to SI."""

    factor: float
    description: str
    assumed: bool = False  # nothing speaks for the unit


def choose_scale(
    kind: str,
    group: Group,
    sample: Floats,
    preamble: Sequence[str],
    options: ReadOptions,
    driver_units: Mapping[str, str],
    warn: Callable[[str], None],
    from_ios: bool = False,
) -> Scale:
    """The scale of one of KINDS or of a velocity, whose first readings are in `sample`."""
    if kind == 'velocity':
        unit = group.unit or 'm/s'
        return Scale(units.SPEED[unit].size, f' in {unit}' + ', assumed' * (not group.unit))
    known, stated = KINDS[kind].units, stated_scale(preamble, kind)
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
        warn(f'{group.name!r} is read in {unit}, as --{kind}-unit says, and not in {group.unit}')
    if unit == 'auto' and kind == 'acc':
        with np.errstate(over='ignore'):
            unit, basis = _gravity_unit(group, sample * factor), ', judging by its values'
    elif unit == 'auto':
        if group.unit_text:
            raise RecordingError(f'the unit of {group.name!r} is not known here; {_cure(kind)}')
        return Scale(factor, ' in rad/s, assumed (--gyro-unit says otherwise)', assumed=True)
    is_sensorlog = unit == 'g' and group.name.lower().startswith('accelerometeracceleration')
    if is_sensorlog or (from_ios and kind == 'acc'):
        factor, basis = -factor, ', negated: iOS gives gravity where others give its reaction'
    return Scale(factor * known[unit].size, f'{times} in {unit}{basis}')


def gravity_misfit(group: Group, sample: Floats) -> float:
    """How far an acceleration's size usually is from 1 g, in g, in its unit or the best fitting."""
    sizes = _sizes(sample)
    if not len(sizes):
        return np.inf
    scales = [units.ACC[group.unit]] if group.unit else units.ACC.values()
    g = units.ACC['g'].size
    return min(float(np.median(abs(sizes * (unit.size / g) - 1.0))) for unit in scales)


def _sizes(sample: Floats) -> Floats:
    with np.errstate(over='ignore'):
        sizes = np.linalg.norm(sample, axis=1)
    return np.asarray(sizes[np.isfinite(sizes) & (sizes > 0)])


def _gravity_unit(group: Group, sample: Floats) -> str:
    sizes = _sizes(sample)
    size = float(np.median(sizes)) if len(sizes) else units.ACC['g'].size
    for unit, low, high in _GRAVITY_BANDS:
        if low <= size < high:
            return unit
    raise RecordingError(
        f'{group.name!r} names no known unit, and a size of {size:.4g} is not gravity in any; '
        + _cure('acc')
    )


def _cure(kind: str) -> str:
    choices = ', '.join(KINDS[kind].units)
    return f'give the unit with --{kind}-unit ({choices}), and --{kind}-scale for raw counts'
