"""Choosing one IMU's columns from those that a header offers."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.recording import RecordingError
from quat_attitude.recordings.text.names import (
    BRACKETED_UNIT,
    COLUMNS_HINT,
    LABEL_END,
    Group,
    find_groups,
    find_partial_groups,
    kinship,
    listing,
)

NAME_THE_GYRO = "name the gyro's file too, or its folder"


def choose_gyro(names: Sequence[str], topic: str) -> Group:
    """The gyro on this topic. The only one is taken in any case: the topic may pick rows."""
    gyros = find_groups(names)['gyro']
    if not gyros and any(LABEL_END in name for name in names):
        raise RecordingError(f'no gyro among the columns {listing(names)}; {NAME_THE_GYRO}')
    if not gyros:
        raise RecordingError(f'no gyro among the columns {listing(names)}; {COLUMNS_HINT}')
    best = closest(matching(gyros, topic) or gyros, '')
    if len(best) > 1:
        raise RecordingError(
            f'there are {len(best)} gyros, in the columns from {names_of(best)}; '
            'choose one with --topic and a part of its name, or with --columns'
        )
    return best[0]


def candidates(names: Sequence[str], gyro: Group, options: ReadOptions) -> dict[str, list[Group]]:
    """The groups that may be this gyro's acc, mag and reference, the likeliest first."""
    groups = find_groups(names)
    rivals = {_label(group) for group in groups.pop('gyro')} - {'', _label(gyro)}
    wanted = {'acc': options.accel_topic, 'mag': options.mag_topic}
    for kind, found in groups.items():
        if wanted.get(kind):
            found = matching(found, wanted[kind])
        else:
            found = [group for group in found if _label(group) not in rivals]
        found = matching(found, options.topic) or found
        groups[kind] = sorted(found, key=lambda group: _distance(group, gyro.name))
    return groups


def closest(groups: Sequence[Group], gyro_name: str) -> list[Group]:
    """The groups that tie for being closest to the gyro by name, and then for rank."""
    best = min((_distance(group, gyro_name) for group in groups), default=None)
    return [group for group in groups if _distance(group, gyro_name) == best]


def matching(groups: Sequence[Group], topic: str) -> list[Group]:
    """The groups of this very name, else those on this topic, else those that contain it."""
    on_topic = re.compile(rf'/?{re.escape(topic.strip("/"))}([/.]\w+[/.]\w|{LABEL_END}.*)', re.I)
    return (
        [group for group in groups if group.name == topic]
        or [group for group in groups if on_topic.fullmatch(group.name)]
        or [group for group in groups if topic.lower() in group.name.lower()]
    )


def warn_of_partial(
    names: Sequence[str], kinds: Sequence[str], warn: Callable[[str], None]
) -> None:
    """Name the sensors, of kinds other than these, that lack an axis."""
    for kind, partial in find_partial_groups(names).items():
        if partial and kind not in kinds:
            two = listing([names[column] for column in partial[0].columns])
            warn(f'{two} are not used: the third axis is missing, or needs --columns')


def names_of(groups: Sequence[Group]) -> str:
    """Groups for a message."""
    return listing([group.name for group in groups])


def _label(group: Group) -> str:
    return group.name.rpartition(LABEL_END)[0]


def _distance(group: Group, gyro_name: str) -> tuple[int, int, bool, bool]:
    other_number = bool(gyro_name) and re.findall(r'\d+', _bare(group.name)) != re.findall(
        r'\d+', _bare(gyro_name)
    )
    uncalibrated = 'uncal' in group.name.lower()
    return -kinship(group.name, gyro_name), group.rank, other_number, uncalibrated


def _bare(name: str) -> str:
    return BRACKETED_UNIT.sub('', name)
