"""Which columns of a text log hold the robot's velocity."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import numpy as np

from quat_attitude.recordings import units
from quat_attitude.recordings.options import NO_TOPIC
from quat_attitude.recordings.recording import Floats, RecordingError
from quat_attitude.recordings.text.names import Group, bracketed, listing, named_unit, plain_name
from quat_attitude.recordings.text.renaming import find_column
from quat_attitude.recordings.text.table import Table

_SPEED = re.compile(
    r'((wheels?|odom(etry)?|forward|vehicle|car|robot|encoder)[\W_]?)?(speed|vel(ocity)?)'
    r'([\W_]+(?P<unit>.+))?'
)
_AXIS = re.compile(r'(?P<stem>.*(linear[/._]|vel(ocity)?[\W_]?)|v_?)x(?P<rest>([\W_].*)?)')
_OF_A_RECEIVER = re.compile(r'latitude|(?<![a-z])lat(?![a-z])')


def choose_velocity(
    tables: Sequence[Table], wanted: str, note: Callable[[str], None]
) -> tuple[Table, Group] | None:
    """One column of forward speed, or three of velocity. The gyro's table comes first.

    Unasked, only a plain speed is taken: three axes may be the world's, and the speed beside a
    latitude is a satellite receiver's, which says nothing of which way the sensor points.
    """
    offered: list[str] = []
    for table in tables if wanted != NO_TOPIC else ():
        names, is_apart = table.names, table is not tables[0]
        stems = [plain_name(name).removeprefix('field.') for name in names]
        speeds = [_group(names, (c,)) for c, stem in enumerate(stems) if _is_speed(stem)]
        groups = speeds + [_group(names, columns) for columns in _vectors(names, stems, is_apart)]
        asked = [group for group in groups if group.columns[0] in table.given]
        if wanted:
            asked = _named(names, wanted, groups) or groups * (is_apart and table.is_called(wanted))
        elif not asked and len(speeds) == 1 and not any(map(_OF_A_RECEIVER.search, stems)):
            asked = list(filter(_has_known_unit, speeds))
        if len(asked) == 1 or (asked and not wanted):
            return table, _checked(asked[0])
        offered += [group.name for group in asked or groups]
    if wanted not in ('', NO_TOPIC):
        offered = offered or [name for table in tables for name in table.names]
        raise RecordingError(f'--velocity-topic {wanted} must name one of {listing(offered)}')
    if choices := listing(offered):
        note(f"velocity: not used; if it is in the robot's axes, --velocity-topic takes {choices}")
    return None


def split_twist(values: Floats) -> tuple[Floats, Floats | None]:
    """The velocity and the rate of turn in such columns, with NaN for axes that they lack."""
    axes = 3 if values.shape[1] > 2 else 1
    velocity = np.pad(values[:, :axes], ((0, 0), (0, 3 - axes)), constant_values=np.nan)
    return velocity, values[:, axes] if values.shape[1] > axes else None


def _is_speed(stem: str) -> bool:
    match = _SPEED.fullmatch(stem)
    return match is not None and (not match['unit'] or bool(units.find(match['unit'], units.SPEED)))


def _vectors(names: Sequence[str], stems: Sequence[str], is_apart: bool) -> list[tuple[int, ...]]:
    """Each x with any y and z, and then its twist's angular z. Beside a gyro, wz is the gyro's."""
    places = {stem: column for column, stem in enumerate(stems)}
    found = []
    for column, stem in enumerate(stems):
        if (match := _AXIS.fullmatch(stem)) and not re.search('ang|cov', stem):
            others = [places.get(match['stem'] + axis + match['rest'], -1) for axis in 'yz']
            axes = (column,) if -1 in others else (column, *others)
            angular = re.sub('^v(?=_?$)', 'w' if is_apart else 'v', match['stem'])
            turn = places.get(angular.replace('linear', 'angular') + 'z' + match['rest'], column)
            in_si = _group(names, axes).unit in (None, 'm/s') and 'deg' not in names[turn]
            found.append((*axes, turn) if in_si and turn not in (*others, column) else axes)
    return found


def _named(names: Sequence[str], wanted: str, groups: list[Group]) -> list[Group]:
    column = find_column(names, wanted)
    if column is None:
        return [group for group in groups if wanted.lower() in group.name.lower()]
    return [group for group in groups if group.columns[0] == column] or [_group(names, (column,))]


def _group(names: Sequence[str], columns: tuple[int, ...]) -> Group:
    name = names[columns[0]]
    text = bracketed(name)
    return Group(columns, name, 0, named_unit(text, '' if text else name, units.SPEED), text)


def _has_known_unit(group: Group) -> bool:
    return bool(group.unit) or not group.unit_text


def _checked(group: Group) -> Group:
    if not _has_known_unit(group):
        raise RecordingError(
            f'the unit of {group.name!r} is none of {", ".join(units.SPEED)}; if it is one, say so '
            f"with --columns 'speed[m/s]={group.columns[0] + 1}' in place of --velocity-topic"
        )
    return group
