"""Which columns of a text log hold the robot's velocity."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence

import numpy as np

from quat_attitude.recordings import units
from quat_attitude.recordings.options import NO_VELOCITY
from quat_attitude.recordings.recording import Floats, RecordingError
from quat_attitude.recordings.text.names import (
    BRACKETED_UNIT,
    Group,
    listing,
    own_name,
    unit_among_words,
)
from quat_attitude.recordings.text.renaming import find_column

_SPEED = re.compile(
    r'((wheels?|odom(etry)?|forward|vehicle|car|robot|encoder)[\W_]?)?(speed|vel(ocity)?)'
    r'([\W_]+(?P<unit>.+))?'
)
_AXIS = re.compile(r'(?P<stem>.*(linear[/._]|vel(ocity)?[\W_]?)|v_?)x(?P<rest>([\W_].*)?)')
_OF_A_RECEIVER = re.compile(r'latitude|(?<![a-z])lat(?![a-z])')


def choose_velocity(
    names: Sequence[str], wanted: str, given: Collection[int], note: Callable[[str], None]
) -> Group | None:
    """One column of forward speed, or three of velocity. `given` are named by `columns`.

    Unasked, only a plain speed is taken: three axes may be the world's, and the speed beside a
    latitude is a satellite receiver's, which says nothing of which way the sensor points.
    """
    if wanted == NO_VELOCITY:
        return None
    stems = [BRACKETED_UNIT.sub('', own_name(name)).strip().lower() for name in names]
    speeds = [_group(names, (c,)) for c, stem in enumerate(stems) if _is_speed(stem)]
    vectors = [_group(names, columns) for columns in _vectors(names, stems)]
    if wanted:
        return _named(names, wanted, speeds + vectors)
    if asked := [group for group in speeds + vectors if group.columns[0] in given]:
        return _checked(asked[0])
    has_receiver = any(map(_OF_A_RECEIVER.search, stems))
    if len(speeds) == 1 and _has_known_unit(speeds[0]) and not has_receiver:
        return speeds[0]
    if offered := listing([group.name for group in speeds + vectors]):
        note(f"velocity: not used; if it is in the robot's axes, --velocity-topic takes {offered}")
    return None


def split_twist(values: Floats) -> tuple[Floats, Floats | None]:
    """The velocity and the rate of turn in such columns, with NaN for axes that they lack."""
    axes = 3 if values.shape[1] > 2 else 1
    velocity = np.pad(values[:, :axes], ((0, 0), (0, 3 - axes)), constant_values=np.nan)
    return velocity, values[:, axes] if values.shape[1] > axes else None


def _is_speed(stem: str) -> bool:
    match = _SPEED.fullmatch(stem)
    return match is not None and (not match['unit'] or bool(units.find(match['unit'], units.SPEED)))


def _vectors(names: Sequence[str], stems: Sequence[str]) -> list[tuple[int, ...]]:
    """Each x with its y and z, unless they are missing, and then its twist's angular z."""
    places = {stem: column for column, stem in enumerate(stems)}
    found = []
    for column, stem in enumerate(stems):
        if (match := _AXIS.fullmatch(stem)) and not re.search('ang|cov', stem):
            others = [places.get(match['stem'] + axis + match['rest'], -1) for axis in 'yz']
            axes = (column,) if -1 in others else (column, *others)
            turn = places.get(match['stem'].replace('linear', 'angular') + 'z' + match['rest'])
            in_si = _group(names, axes).unit in (None, 'm/s') and 'linear' in match['stem']
            found.append((*axes, turn) if turn is not None and in_si else axes)
    return found


def _named(names: Sequence[str], wanted: str, candidates: list[Group]) -> Group:
    column = find_column(names, wanted)
    if column is not None:
        known = [group for group in candidates if group.columns[0] == column]
        return _checked(known[0] if known else _group(names, (column,)))
    matching = [group for group in candidates if wanted.lower() in group.name.lower()]
    if len(matching) != 1:
        offered = [group.name for group in matching or candidates] or names
        raise RecordingError(f'--velocity-topic {wanted} must name one of {listing(offered)}')
    return _checked(matching[0])


def _group(names: Sequence[str], columns: tuple[int, ...]) -> Group:
    name = names[columns[0]]
    bracket = BRACKETED_UNIT.search(name)
    text = bracket[1] if bracket else ''
    unit = units.find(text, units.SPEED) if text else unit_among_words(name, units.SPEED)
    return Group(columns, name, 0, unit, text)


def _has_known_unit(group: Group) -> bool:
    return bool(group.unit) or not group.unit_text


def _checked(group: Group) -> Group:
    if not _has_known_unit(group):
        raise RecordingError(
            f'the unit of {group.name!r} is none of {", ".join(units.SPEED)}; if it is one, say so '
            f"with --columns 'speed[m/s]={group.columns[0] + 1}' in place of --velocity-topic"
        )
    return group
