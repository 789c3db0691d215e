"""What a header's names mean: which columns are a sensor's axes, and in which unit."""

from __future__ import annotations

import re
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from quat_attitude.recordings import units

_BRACKETED_UNIT = re.compile(r'[(\[{]\s*([^\d\s*)\]}][^)\]}]*)[)\]}]')
GRAVITY = re.compile(r'(?!.*acc).*grav.*', re.IGNORECASE)

LABEL_END = '::'  # between a name and the label before it, as in IMU1::gx
MAX_NAME = 300  # characters of a column's name that count
COLUMNS_HINT = 'name the columns with --columns, such as --columns t,gx,gy,gz,ax,ay,az'

_RATE = r'rate(?!d(?!ps|eg))'  # and not the end of calibrated
_LONE_AXIS = re.compile(r'(?<![a-z])([gw]|gyro?|gyroscope|rate)?\*(?![a-z])')  # not a word's letter
_AXIS_PLACES = 12  # letters and digits, from a name's end, that may be its axis
_MIN_KINSHIP = 3  # characters that two names must share for it to be more than chance


class Kind(NamedTuple):
    """How to know a sensor. In a pattern, `*` stands where the names have their axis."""

    words: tuple[str, ...]  # the most telling first
    letters: tuple[str, ...]  # tried only on names that have no kind's word
    units: Mapping[str, units.Unit]


def _letters(*letters: str) -> tuple[str, ...]:
    """Patterns for `wx`, `imu_w_x` and EuRoC's `w_RS_S_x`."""
    return tuple(rf'(?<![a-z])({s})[\W_]?(?=\*)|^({s})(?=(_[a-z]{{1,2}})+_\*)' for s in letters)


KINDS = {
    'gyro': Kind(
        (
            r'gyr(o(scope)?)?',
            r'ang(ular|le)?.?(vel(ocity)?|rate|speed)|omega|ω|(rotation)?.?' + _RATE,
        ),
        _letters('g|w|as'),
        units.GYRO,
    ),
    # On a phone, `linear acceleration` and Physics Toolbox's `ax` have gravity taken out.
    # Kalibr calls the acceleration `alpha`.
    'acc': Kind(
        (r'^(?!.*lin).*?acc(el(erometer|eration)?)?', r'acc(el(erometer|eration)?)?'),
        _letters('gf', 'a', 'alpha'),
        units.ACC,
    ),
    'mag': Kind(
        (r'magnetometer', r'(?<!i)mag(n(etic(.?field)?)?)?|compass'), _letters('m|b|h'), units.MAG
    ),
    'reference': Kind((r'quat|orientation|attitude|rotation.?vector',), _letters('q'), {}),
}
# Nouns for an attitude that was computed from a sensor. In a label, which may be a file's name,
# the everyday ones describe the experiment instead.
_ATTITUDE = (
    rf'rot(ation)?.?vec(tor)?|quat(ernion)?|(orientation|attitude|euler|angles?)(?!.*{LABEL_END})'
)
# In a ROS export, what comes before the message's field is a topic and says nothing of the kind.
_TOPIC = re.compile(r'.*[/.](?=angular_velocity|linear_acceleration|magnetic_field|orientation)')
_NOT_A_READING = re.compile(
    r'(?<!un)bias|cov|std|sigma|variance|noise|offset|drift|err|clip|delta|integr|setpoint|cmd'
    r'|free|user|(?<!including)(?<!including_)grav|accuracy|angular.?acc|^b_?[wag]'
    r'|\*.*(valid|flag|status|quality|(?<![a-z])ok)|(valid|flags?|status)[\W_]*\*'
)


class Group(NamedTuple):
    """Columns whose names differ only in the axis, in the order x, y, z or w, x, y, z."""

    columns: tuple[int, ...]
    name: str  # the first column's
    rank: int  # the lower, the surer that this is the sensor's own reading
    unit: str | None
    unit_text: str  # what the name has in brackets, be it a known unit or not


def find_groups(names: Sequence[str]) -> dict[str, list[Group]]:
    """All candidates for each of KINDS."""
    groups: dict[str, list[Group]] = {kind: [] for kind in KINDS}
    for pattern, columns in _axis_sets(names):
        unit_text = bracketed(_own_name(pattern)) or bracketed(pattern)
        stem = _TOPIC.sub('', _BRACKETED_UNIT.sub('', pattern))
        if LABEL_END in stem and _classify(_own_name(stem), '', len(columns)):
            stem = _own_name(stem)  # the label is then a device's, and says nothing of the kind
        if not _NOT_A_READING.search(stem) and (found := _classify(stem, unit_text, len(columns))):
            kind, rank, rest = found
            unit = named_unit(unit_text, rest, KINDS[kind].units)
            groups[kind].append(Group(columns, names[columns[0]], rank, unit, unit_text))
    return groups


def find_gravity(names: Sequence[str]) -> list[Group]:
    """The columns of the gravity that a device has taken out of its acceleration."""
    renamed = [re.sub('(?i)grav(ity)?', 'acc', n) if GRAVITY.fullmatch(n) else '' for n in names]
    return [group._replace(name=names[group.columns[0]]) for group in find_groups(renamed)['acc']]


def partial_axes(
    names: Sequence[str], axes: str = 'xyz', count: int = 2
) -> Iterator[tuple[str, list[str], list[str]]]:
    """For each sensor with only `count` of these axes: its kind, names and missing names."""
    absent = []
    for pattern, members in _axis_patterns(names).items():
        held = {axis for axis, _ in members}
        if len(held) == count and held < set(axes) and (count > 1 or _LONE_AXIS.search(pattern)):
            name, at = ' '.join(names[members[0][1]].split()), pattern.index('*')
            spelled = str.upper if name[at : at + 1].isupper() else str.lower
            absent += [name[:at] + spelled(a) + name[at + 1 :] for a in axes if a not in held]
    for kind, groups in find_groups([*names, *absent]).items():
        for group in groups:
            if lacking := [absent[c - len(names)] for c in group.columns if c >= len(names)]:
                yield kind, [names[c] for c in group.columns if c < len(names)], lacking


def incomplete_gyro(names: Sequence[str]) -> str:
    """Why names that have one or two of a gyro's axes are refused; empty for any others."""
    for axes, count in (('xyz', 2), ('xyz', 1), ('012', 2), ('123', 2)):
        for kind, present, lacking in partial_axes(names, axes, count):
            if kind == 'gyro':
                return (
                    f'the gyro has {listing(present)} but lacks {listing(lacking)}; all three axes '
                    'are needed, and --columns names any that is called otherwise'
                )
    return ''


def bracketed(name: str) -> str:
    """What a name has in brackets, be it a known unit or not."""
    return match[1] if (match := _BRACKETED_UNIT.search(name)) else ''


def _own_name(name: str) -> str:
    """A name less its label."""
    return name.rpartition(LABEL_END)[2]


def plain_name(name: str, labelled: bool = False) -> str:
    """A name in lower case, less its unit, and less its label unless it is kept `labelled`."""
    return _BRACKETED_UNIT.sub('', name if labelled else _own_name(name)).strip().lower()


def listing(names: Sequence[str], limit: int = 12) -> str:
    """Names for a message."""
    more = ', ...' if len(names) > limit else ''
    return ', '.join(repr(name[:MAX_NAME]) for name in names[:limit]) + more


def named_unit(unit_text: str, text: str, known: Mapping[str, units.Unit]) -> str | None:
    """The unit in brackets, or else the longest that words spell: `_x_deg_s`, `_m_s2[0]`."""
    words = re.findall(r'[^\s_.:/*^\[\]-]+', text)
    runs = (''.join(words[i : i + n]) for n in (3, 2, 1) for i in range(len(words) - n + 1))
    return next(filter(None, (units.find(run, known) for run in (unit_text, *runs))), None)


def kinship(name: str, other: str) -> int:
    """How much of their start two columns' names share: more for one device than for two."""
    pairs = enumerate(zip(name.lower(), other.lower(), strict=False))
    shared = next((index for index, (a, b) in pairs if a != b), min(len(name), len(other)))
    return shared if shared >= _MIN_KINSHIP else 0


def distance(group: Group, gyro_name: str) -> tuple[int, int, bool, bool]:
    """How far a group is from belonging with this gyro, as a key to sort by."""
    own, its = (re.findall(r'\d+', plain_name(n, labelled=True)) for n in (group.name, gyro_name))
    other_number = bool(gyro_name) and own != its
    uncalibrated = 'uncal' in group.name.lower()
    return -kinship(group.name, gyro_name), group.rank, other_number, uncalibrated


def _axis_patterns(names: Sequence[str]) -> dict[str, list[tuple[str, int]]]:
    """Each name with `*` for what may be its axis, and the axes and columns that share it."""
    found: dict[str, list[tuple[str, int]]] = defaultdict(list)
    for column, name in enumerate(names):
        name = ' '.join(name.lower().split())
        for axis in deque(re.finditer(r'[wxyz\d]', name), _AXIS_PLACES):
            found[f'{name[: axis.start()]}*{name[axis.end() :]}'].append((axis[0], column))
    return found


def _axis_sets(names: Sequence[str]) -> Iterator[tuple[str, tuple[int, ...]]]:
    """Each complete set of axes, as its pattern and its columns."""
    found = _axis_patterns(names)
    taken: set[int] = set()
    # Letters go first, so that imu1_gx, imu2_gx and imu3_gx are not taken for three axes.
    for axes in ('wxyz', 'xyz', '0123', '012', '123'):
        for pattern, members in found.items():
            if {axis for axis, _ in members} == set(axes):
                by_axis = ([column for axis, column in members if axis == a] for a in axes)
                for columns in zip(*by_axis, strict=False):  # several, where names repeat
                    if taken.isdisjoint(columns):
                        taken.update(columns)
                        yield pattern, columns


def _classify(stem: str, unit_text: str, axes: int) -> tuple[str, int, str] | None:
    """The kind, the rank, and the part of the name that may still hold a unit."""
    kinds = {name: kind for name, kind in KINDS.items() if (name == 'reference') == (axes == 4)}
    by_unit = [name for name, kind in kinds.items() if units.find(unit_text, kind.units)]
    if by_unit:
        kinds = {name: kinds[name] for name in by_unit}
    for name, kind in kinds.items():
        # The last noun says what a column is: a geomagnetic rotation vector is no magnetic field.
        nouns = [word for other in kinds if other != name for word in kinds[other].words]
        is_last = '' if axes == 4 else rf'(?!.*({"|".join([*nouns, _ATTITUDE])})(?![a-z]))'
        for rank, word in enumerate(kind.words):
            if match := re.search(f'({word}){is_last}', stem):
                return name, rank, f'{stem[: match.start()]} {stem[match.end() :]}'
    for name, kind in kinds.items():
        for rank, letter in enumerate(kind.letters, len(kind.words)):
            if match := re.search(letter, stem):
                return name, rank, stem[match.end() :]
    if by_unit and unit_text not in ('rad', 'deg', 'degrees', 'radians', '°', '?'):
        kind = kinds[by_unit[0]]
        return by_unit[0], len(kind.words) + len(kind.letters), ''
    return None
