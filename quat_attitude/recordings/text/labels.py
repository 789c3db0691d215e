"""Names that need a label to tell their sensor: from a second header row, or the file's name."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate

from quat_attitude.recordings.text.names import LABEL_END, find_groups, plain_name

_BARE_AXIS = re.compile(r'[xyz]([\W_]?(axis|value))?|(axis|values?)[\W_]*[xyz0-2]\]?', re.I)
_FILE_WORDS = ('gyr', 'acc|grav', '(?<!i)mag|compass')


def is_bare_axis(name: str) -> bool:
    """Whether a name gives an axis, and perhaps a unit, but no sensor."""
    return _BARE_AXIS.fullmatch(plain_name(name, labelled=True)) is not None


def file_label(file_name: str) -> str:
    """The words of a file's name, if they name one kind of sensor."""
    words = ' '.join(re.findall(r'[A-Za-z]+', re.sub(r'(\.[A-Za-z]\w{1,3})+$', '', file_name)))
    return words if sum(bool(re.search(w, words.lower())) for w in _FILE_WORDS) == 1 else ''


def with_file_label(names: Sequence[str], label: str) -> list[str]:
    """The names, with the label on those that are bare axes."""
    return [label + LABEL_END + name if label and is_bare_axis(name) else name for name in names]


def with_row_labels(names: Sequence[str], row: Sequence[str]) -> list[str]:
    """The names under another header row, whose cells each reach to the next that is filled.

    A merged cell's text may also stand over the middle or the end of its set of names.
    """
    cells = [*row, *[''] * len(names)]
    reaching: Iterable[str] = accumulate(cells, lambda label, cell: cell or label)
    labels = list(reaching)
    stems, sets = list(map(plain_name, names)), [dict[str, int]()]
    totals = Counter(filter(None, stems))
    for column, stem in enumerate(stems):
        if totals[stem] > 1:
            sets += [{}] if stem in sets[-1] else []
            sets[-1][stem] = column
    for columns in (one.values() for one in sets):
        if len(texts := {cells[column] for column in columns} - {''}) == 1:
            for column in columns:
                labels[column] = min(texts)
    return [
        label + LABEL_END + name if label and name else name or cell
        for name, label, cell in zip(names, labels, cells, strict=False)
    ]


def repeats_gyro(names: Sequence[str]) -> bool:
    """Whether a gyro's names stand more than once."""
    return any(names.count(group.name) > 1 for group in find_groups(names)['gyro'][:2])


def numbered(names: Iterable[str]) -> list[str]:
    """The names, with imu1, imu2 and so on as labels of those that repeat."""
    names = list(names)
    totals, seen = Counter(names), Counter[str]()
    for column, name in enumerate(names):
        if name and totals[name] > 1:
            seen[name] += 1
            names[column] = f'imu{seen[name]}{LABEL_END}{name}'
    return names
