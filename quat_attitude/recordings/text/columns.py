"""Choosing one IMU's columns from those that a header offers."""

from __future__ import annotations

import re
from collections.abc import Sequence

from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.recording import RecordingError
from quat_attitude.recordings.text.names import (
    COLUMNS_HINT,
    LABEL_END,
    Group,
    distance,
    incomplete_gyro,
    listing,
)
from quat_attitude.recordings.text.table import Table

NAME_THE_GYRO = "name the gyro's file too, or its folder"


def choose_gyro(table: Table, topic: str) -> Group:
    """The gyro on this topic. The only one is taken in any case: the topic may pick rows."""
    names, gyros = table.names, table.groups['gyro']
    if not gyros:
        cure = NAME_THE_GYRO if any(LABEL_END in name for name in names) else COLUMNS_HINT
        raise RecordingError(
            incomplete_gyro(names) or f'no gyro among the columns {listing(names)}; {cure}'
        )
    best = closest(matching(gyros, topic) or gyros, '')
    if len(best) > 1:
        raise RecordingError(
            f'there are {len(best)} gyros, in the columns from {names_of(best)}; '
            'choose one with --topic and a part of its name, or with --columns'
        )
    return best[0]


def candidates(table: Table, gyro: Group, options: ReadOptions) -> dict[str, list[Group]]:
    """The groups that may be this gyro's acc, mag and reference, the likeliest first."""
    groups = {kind: list(found) for kind, found in table.groups.items()}
    rivals = {_label(group) for group in groups.pop('gyro')} - {'', _label(gyro)}
    wanted = {'acc': options.accel_topic, 'mag': options.mag_topic}
    for kind, found in groups.items():
        if wanted.get(kind):
            found = matching(found, wanted[kind])
        else:
            found = [group for group in found if _label(group) not in rivals]
        found = matching(found, options.topic) or found
        groups[kind] = sorted(found, key=lambda group: distance(group, gyro.name))
    return groups


def closest(groups: Sequence[Group], gyro_name: str) -> list[Group]:
    """The groups that tie for being closest to the gyro by name, and then for rank."""
    best = min((distance(group, gyro_name) for group in groups), default=None)
    return [group for group in groups if distance(group, gyro_name) == best]


def matching(groups: Sequence[Group], topic: str) -> list[Group]:
    """The groups of this very name, else those on this topic, else those that contain it."""
    on_topic = re.compile(rf'/?{re.escape(topic.strip("/"))}([/.]\w+[/.]\w|{LABEL_END}.*)', re.I)
    return (
        [group for group in groups if group.name == topic]
        or [group for group in groups if on_topic.fullmatch(group.name)]
        or [group for group in groups if topic.lower() in group.name.lower()]
    )


def names_of(groups: Sequence[Group]) -> str:
    """Groups for a message."""
    return listing([group.name for group in groups])


def _label(group: Group) -> str:
    return group.name.rpartition(LABEL_END)[0]
