"""The `columns` option: it overrides what it names, and the header gives the rest."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from quat_attitude.recordings.recording import RecordingError
from quat_attitude.recordings.text.names import bracketed, find_groups, listing, plain_name
from quat_attitude.recordings.text.time_columns import stated_unit, time_columns

_SKIPPED = ('', '-', '_')


def rename(
    header: Sequence[str], columns: str, warn: Callable[[str], None]
) -> tuple[list[str], set[int]]:
    """The new names, and the columns that the option names.

    A column keeps its header's unit unless it is given another.
    """
    entries = _entries(header, columns)
    given = [entries.get(column, '') for column in range(len(header))]
    own, new = find_groups(header), find_groups(given)
    times = time_columns(header)
    units = {c: group.unit for groups in own.values() for group in groups for c in group.columns}
    units.update({column: stated_unit(header[column]) for column in times})

    # A sensor or a time that the option names takes the place of the header's.
    replaced = {c for kind in own if new[kind] for group in own[kind] for c in group.columns}
    replaced.update(times if time_columns(given) else ())
    taken = {plain_name(name, labelled=True) for name in given}
    names = [
        '' if c in replaced or plain_name(name, labelled=True) in taken else name
        for c, name in enumerate(header)
    ]
    skipped = []
    for column, name in entries.items():
        unit = bracketed(header[column]) or units.get(column)
        if name:
            names[column] = f'{name} [{unit}]' if unit and not bracketed(name) else name
        elif column not in times:
            skipped += [names[column]] * bool(names[column] and column in units)
            names[column] = ''
    if skipped:
        warn(f'--columns skips {listing(skipped)}')
    return names, {column for column, name in entries.items() if name}


def find_column(names: Sequence[str], source: str) -> int | None:
    """The index of the column with this name, with or without its unit, or this number."""
    for form in ([n.lower() for n in names], [plain_name(n, labelled=True) for n in names]):
        if form.count(source.lower()) == 1:
            return form.index(source.lower())
    return int(source) - 1 if source.isdecimal() and 1 <= int(source) <= len(names) else None


def _entries(header: Sequence[str], columns: str) -> Mapping[int, str]:
    """The option's name for each column that it mentions; empty for one that it skips."""
    entries = [entry.strip() for entry in columns.split(',')]
    width = len(header)
    if not any('=' in entry for entry in entries):
        if len(entries) > width:
            raise RecordingError(
                f'--columns names {len(entries)} columns, but the rows have {width}'
            )
        return {column: '' if name in _SKIPPED else name for column, name in enumerate(entries)}
    named: dict[int, str] = {}
    for entry in filter(None, entries):
        name, equals, source = (part.strip() for part in entry.partition('='))
        if not equals:
            raise RecordingError(f'--columns: {entry!r} needs its column too, as in {entry}=1')
        column = find_column(header, source)
        if column is None:
            known = f' or one of {listing(header)}' if any(header) else ''
            raise RecordingError(f'--columns: {source!r} is not a number from 1 to {width}{known}')
        if column in named:
            raise RecordingError(f'--columns: {source!r} is both {named[column]} and {name}')
        named[column] = '' if name in _SKIPPED else name
    return named
