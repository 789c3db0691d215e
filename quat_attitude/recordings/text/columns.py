"""Choosing one IMU's columns from those that a header offers."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Sequence

from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.recording import RecordingError
from quat_attitude.recordings.text.header import COLUMNS_HINT, listing
from quat_attitude.recordings.text.names import (
    BRACKETED_UNIT,
    Group,
    find_groups,
    find_partial_groups,
    kinship,
)
from quat_attitude.recordings.text.table import Table

_SKIPPED = ('', '-', '_')


def rename(table: Table, columns: str) -> Table:
    """Apply the `columns` option. A column keeps its header's unit unless it is given another."""
    entries = [entry.strip() for entry in columns.split(',')]
    width = len(table.names)
    if all('=' in entry for entry in entries):
        names = [''] * width
        for name, _, source in (entry.partition('=') for entry in entries):
            names[_column(table.names, source.strip())] = name.strip()
    elif len(entries) > width:
        raise RecordingError(f'--columns names {len(entries)} columns, but the rows have {width}')
    else:
        names = ['' if entry in _SKIPPED else entry for entry in entries]
        names += [''] * (width - len(names))
    stated = {
        column: group.unit
        for groups in find_groups(table.names).values()
        for group in groups
        for column in group.columns
    }
    for column, name in enumerate(names):
        bracket = BRACKETED_UNIT.search(table.names[column])
        unit = bracket[1] if bracket else stated.get(column)
        if name and unit and not BRACKETED_UNIT.search(name):
            names[column] = f'{name} [{unit}]'
    return dataclasses.replace(table, names=names)


def choose_sensors(
    names: Sequence[str], options: ReadOptions, warn: Callable[[str], None]
) -> dict[str, Group]:
    """The gyro, and whichever of acc, mag and reference belong with it."""
    groups = find_groups(names)
    if not groups['gyro']:
        raise RecordingError(f'no gyro among the columns {listing(names)}; {COLUMNS_HINT}')
    gyros = _best(_on_topic(groups['gyro'], options.topic, '--topic'), '')
    if len(gyros) > 1:
        raise RecordingError(
            f'there are {len(gyros)} gyros, in the columns from {_listing(gyros)}; '
            'choose one with --topic and a part of its name, or with --columns'
        )
    chosen = {'gyro': gyros[0]}
    groups['mag'] = _on_topic(groups['mag'], options.mag_topic, '--mag-topic')
    for kind in ('acc', 'mag', 'reference'):
        candidates = _matching(groups[kind], options.topic) or groups[kind]
        best = _best(candidates, gyros[0].name)
        if len(best) == 1:
            chosen[kind] = best[0]
        elif best and kind == 'acc':
            raise RecordingError(
                f'there are {len(best)} accelerometers, in the columns from {_listing(best)}; '
                'choose with --columns'
            )
        elif best:
            warn(f'none of {_listing(best)} is used: choose one with --columns')
    for kind, partial in find_partial_groups(names).items():
        if partial and kind not in chosen:
            two = listing([names[column] for column in partial[0].columns])
            warn(f'{two} are not used: the third axis is missing, or needs --columns')
    return chosen


def absence_column(names: Sequence[str], group: Group) -> int | None:
    """The column of a ROS export in which -1 marks this reading as absent."""
    first_covariance = re.escape(group.name[:-2]) + r'_covariance[\W_]*0([,;]0)?\]?'
    return next((i for i, name in enumerate(names) if re.fullmatch(first_covariance, name)), None)


def _column(names: Sequence[str], source: str) -> int:
    """The index of the column with this name, with or without its unit, or this number."""
    for form in (names, [BRACKETED_UNIT.sub('', name).strip() for name in names]):
        matches = [i for i, name in enumerate(form) if name.lower() == source.lower()]
        if len(matches) == 1:
            return matches[0]
    if source.isdecimal() and 1 <= int(source) <= len(names):
        return int(source) - 1
    known = f' or one of {listing(names)}' if any(names) else ''
    raise RecordingError(f'--columns: {source!r} is not a number from 1 to {len(names)}{known}')


def _on_topic(groups: list[Group], topic: str, option: str) -> list[Group]:
    matching = _matching(groups, topic)
    if topic and not matching:
        raise RecordingError(f'{option} {topic} matches none of: {_listing(groups) or "nothing"}')
    return matching


def _matching(groups: list[Group], topic: str) -> list[Group]:
    """The groups on this very topic, or else those with it anywhere in their name."""
    exact = re.compile(rf'/?{re.escape(topic.strip("/"))}[/.]\w+[/.]\w', re.IGNORECASE)
    return [group for group in groups if exact.fullmatch(group.name)] or [
        group for group in groups if topic.lower() in group.name.lower()
    ]


def _best(groups: list[Group], gyro_name: str) -> list[Group]:
    """The groups that tie for being closest to the gyro by name, and then for rank."""
    scores = [(-kinship(group.name, gyro_name), group.rank) for group in groups]
    best = min(scores, default=None)
    return [group for group, score in zip(groups, scores, strict=True) if score == best]


def _listing(groups: Sequence[Group]) -> str:
    return listing([group.name for group in groups])
