"""Finding a text file's layout: where its header is, and what separates its cells."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path

from quat_attitude.recordings import units
from quat_attitude.recordings.recording import RecordingError
from quat_attitude.recordings.text import numbers
from quat_attitude.recordings.text.lines import MAX_LINE, read_blocks
from quat_attitude.recordings.text.names import BRACKETED_UNIT, find_groups
from quat_attitude.recordings.text.table import COMMENT, Table, fits, is_filler, split, trimmed

MAX_PREAMBLE = 1000  # lines before the first row of data
MAX_PREAMBLE_SIZE = 2 * MAX_LINE  # characters in those lines
MAX_COLUMNS = 20_000

_SEPARATORS = ('\t', ';', '|', ',', ' ')  # the comma is late, since it may be a decimal mark
_PROBE_ROWS = 50  # rows that tell the separator
_MAX_NAME = 300  # characters of a column's name that count
_MIN_NUMBERS = 3  # in a row of data: a gyro's axes
_UNIT_TABLES = (units.TIME, units.GYRO, units.ACC)
_HEADER_LEAD = re.compile(r'^\s*(#|//|%)+[ ]*(\w+:\s)?')
_SPACED_NAME = re.compile(r'"[^"]*"|[^\s(\[]+(?: [xyzXYZ]\b)?(?:\s*[(\[][^)\]]{0,80}[)\]])*')

COLUMNS_HINT = 'name the columns with --columns, such as --columns t,gx,gy,gz,ax,ay,az'


def read_table(path: Path, named_by_user: bool) -> Table:
    """Find the header and the data. Unless the user names the columns, it must name a gyro."""
    head = _head(path)
    header: list[str] = []
    start = first_data = None
    size = 0
    for index, line in enumerate(head):
        if max(line.count(s) for s in _SEPARATORS if s != ' ') >= MAX_COLUMNS:
            raise RecordingError(f'line {index + 1} is over the limit of {MAX_COLUMNS} columns')
        if _is_data(line, len(header)):
            first_data = index if first_data is None else first_data
            if header:
                start = index
                break
            continue
        size += len(line)
        if index >= MAX_PREAMBLE or size > MAX_PREAMBLE_SIZE:
            break
        names = header_names(line)
        # A comment that mentions the columns does not displace a header.
        if names and not (COMMENT.match(line) and len(names) <= len(header)):
            header, header_index = names, index
    if start is None:
        if first_data is None:
            raise RecordingError(_no_data(head, size))
        return _unrecognised_table(path, head, first_data, named_by_user)
    separator = _separator(head[start:], len(header))
    if separator is None:
        if named_by_user:
            return _unrecognised_table(path, head, start, named_by_user)
        raise RecordingError(
            f'the header on line {header_index + 1} has {len(header)} columns and the rows from '
            f'line {start + 1} on do not; {COLUMNS_HINT}'
        )
    # Lines between the header and the first good row are units, or else rows to be reported.
    start = header_index + 1
    while is_filler(head[start]) and not _is_units(head[start], separator, len(header)):
        start += 1
    if _is_units(head[start], separator, len(header)):
        cells = split(_HEADER_LEAD.sub('', head[start]), separator)
        header = [_with_unit(name, unit) for name, unit in zip(header, cells, strict=False)]
        start += 1
    return Table(path, head[:start], header, separator)


def header_names(line: str) -> list[str]:
    """The names in a line that is a header with a gyro's columns; none for any other line."""
    for separator in _SEPARATORS:
        names = _names(line, separator)
        if find_groups(names)['gyro']:
            return names
    return []


def _head(path: Path) -> list[str]:
    """The first lines: enough for the longest preamble and some rows."""
    head: list[str] = []
    with closing(read_blocks(path)) as blocks:
        for block in islice(blocks, MAX_PREAMBLE_SIZE // MAX_LINE + 1):
            head += block.lines
            if len(head) >= MAX_PREAMBLE + _PROBE_ROWS:
                break
    return head[: MAX_PREAMBLE + _PROBE_ROWS]


def _no_data(head: Sequence[str], size: int) -> str:
    if len(head) > MAX_PREAMBLE or size > MAX_PREAMBLE_SIZE:
        return (
            f'no row of numbers within the limit for a header, {MAX_PREAMBLE} lines '
            f'or {MAX_PREAMBLE_SIZE} characters'
        )
    return 'the file has no row of numbers' if any(head) else 'the file is empty'


def _unrecognised_table(path: Path, head: list[str], start: int, named_by_user: bool) -> Table:
    """The table of a file whose header, if it has one, is of no use by itself."""
    probe = [line for line in head[start : start + _PROBE_ROWS] if _is_data(line)]
    separator = next(
        s for s in _SEPARATORS if any(_holds_numbers(split(line, s)) for line in probe)
    )
    rows = [split(line, separator) for line in probe]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    filled = max(len(trimmed(row)) for row in rows if len(row) == width)
    above = (_names(line, separator) for line in reversed(head[:start]))
    names = next((names for names in above if filled <= len(names) <= width), [])
    if not named_by_user:
        found = 'no gyro among the columns ' + listing(names) if names else 'there is no header'
        raise RecordingError(f'{found}; {COLUMNS_HINT}')
    return Table(path, head[:start], names or [''] * filled, separator)


def listing(names: Sequence[str], limit: int = 12) -> str:
    """Names for a message."""
    return ', '.join(repr(name[:80]) for name in names[:limit]) + ', ...' * (len(names) > limit)


def _names(line: str, separator: str) -> list[str]:
    line = _HEADER_LEAD.sub('', line)
    cells = _SPACED_NAME.findall(line) if separator == ' ' else split(line, separator)
    del cells[MAX_COLUMNS:]
    names = trimmed([cell.strip().strip('"\'\ufeff')[:_MAX_NAME] for cell in cells])
    # PlotJuggler writes a matrix's element as covariance[0,1], unquoted.
    for index in reversed(range(1, len(names))):
        if re.search(r'\[\d+$', names[index - 1]) and re.match(r'\d+\]', names[index]):
            names[index - 1] += separator + names.pop(index)
    return names


def _separator(lines: Sequence[str], width: int) -> str | None:
    """The separator under which rows have the header's width."""
    probe = [line for line in lines[:_PROBE_ROWS] if _is_data(line, width)]
    fitting = {s: sum(fits(split(line, s), width) for line in probe) for s in _SEPARATORS}
    best = max(fitting, key=fitting.__getitem__)
    return best if fitting[best] else None


def _is_data(line: str, width: int = 0) -> bool:
    """Whether the line is mostly numbers, or has a header's `width` and starts with a number."""
    if is_filler(line):
        return False
    rows = (split(line, separator) for separator in _SEPARATORS)
    return any(
        _holds_numbers(row) or (width and fits(row, width) and numbers.is_number(row[0]))
        for row in rows
    )


def _holds_numbers(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell.strip().lower() not in (*numbers.ABSENT, 'nan')]
    count = sum(map(numbers.is_number, filled))
    return count >= _MIN_NUMBERS and count >= len(filled) / 2


def _is_units(line: str, separator: str, width: int) -> bool:
    cells = split(_HEADER_LEAD.sub('', line), separator)
    return (
        fits(cells, width)
        and any(units.find(cell, known) for cell in cells for known in _UNIT_TABLES)
        and not any(map(numbers.is_number, cells))
        and not header_names(line)
    )


def _with_unit(name: str, unit: str) -> str:
    unit = unit.strip(' ()[]-')
    return f'{name} [{unit}]' if unit and not BRACKETED_UNIT.search(name) else name
