"""Finding a text file's layout: where its header is, and what separates its cells."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import islice, zip_longest
from pathlib import Path

from quat_attitude.recordings import units
from quat_attitude.recordings.recording import RecordingError
from quat_attitude.recordings.text import labels, messages, numbers
from quat_attitude.recordings.text.lines import MAX_LINE, Source, read_blocks
from quat_attitude.recordings.text.names import (
    COLUMNS_HINT,
    MAX_NAME,
    bracketed,
    find_groups,
    incomplete_gyro,
)
from quat_attitude.recordings.text.table import COMMENT, Table, fits, is_filler, split, trimmed

MAX_PREAMBLE = 1000  # lines before the first row of data
MAX_PREAMBLE_SIZE = 2 * MAX_LINE  # characters in those lines
MAX_COLUMNS = 20_000

_SEPARATORS = ('\t', ';', '|', ',', ' ')  # the comma is late, since it may be a decimal mark
_PROBE_ROWS = 50  # rows that tell the separator
_LABEL_ROWS = 3  # lines above a header that may say whose its columns are
_MIN_NUMBERS = 3  # in a row of data: a gyro's axes
_UNIT_TABLES = (units.TIME, units.GYRO, units.ACC)
_HEADER_LEAD = re.compile(r'^\s*(#|//|%)+[ ]*(\w+:\s)?')
_SPACED_NAME = re.compile(r'"[^"]*"|[^\s(\[]+(?: [xyzXYZ]\b)?(?:\s*[(\[][^)\]]{0,80}[)\]])*')
_SPEED = re.compile(r'speed|vel|field\.data', re.IGNORECASE)


def read_table(path: Path, label: str = '', any_sensor: bool = False) -> Table:
    """Find the header and the data.

    A header names a gyro, or with `any_sensor` anything of use. `label` is for its bare axes.
    """
    source: Source = partial(read_blocks, path)
    head = _head(source)
    if names := messages.echoed_names(head):
        return Table(partial(messages.echoed_rows, path, names), [], names, '\t')
    if (stripped := messages.without_checksums(source, head)) is not source:
        source, head = stripped, _head(stripped)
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
        names = header_names(line, label, any_sensor, head[index - 1] if index else '')
        # A comment that mentions the columns does not displace a header.
        if names and not (COMMENT.match(line) and len(names) <= len(header)):
            header, header_index = names, index
    if start is None:
        if first_data is None:
            raise RecordingError(_no_data(head, size))
        return _unrecognised_table(source, head, first_data)
    separator = _separator(head[start:], len(header))
    if separator is None:
        misfit = (
            f'the header on line {header_index + 1} has {len(header)} columns and the rows from '
            f'line {start + 1} on do not; {COLUMNS_HINT}'
        )
        return replace(_unrecognised_table(source, head, start), misfit=misfit)
    if labels.repeats_gyro(header):
        header, header_index = _told_apart(header, head, header_index, separator)
    # Lines between the header and the first good row are units, or else rows to be reported.
    start = header_index + 1
    while is_filler(head[start]) and not _is_units(head[start], separator, len(header)):
        start += 1
    if _is_units(head[start], separator, len(header)):
        cells = split(_HEADER_LEAD.sub('', head[start]), separator)
        header = [_with_unit(name, unit) for name, unit in zip(header, cells, strict=False)]
        start += 1
    return Table(source, head[:start], header, separator)


def header_names(
    line: str, label: str = '', any_sensor: bool = False, above: str = ''
) -> list[str]:
    """The names in a line that is a header, as `read_table` takes one; none for any other line."""
    for separator in _SEPARATORS:
        names = _names(line, separator)
        if sum(map(labels.is_bare_axis, names)) > 3:  # of several sensors
            names = labels.with_row_labels(names, _names(above, separator))
        groups = find_groups(labels.with_file_label(names, label))
        if groups['gyro'] or (any_sensor and any(groups.values())):
            return names
    if any_sensor and _SPEED.search(line):
        return next((names for s in _SEPARATORS if len(names := _names(line, s)) > 1), [])
    return []


def _told_apart(
    header: list[str], head: Sequence[str], index: int, separator: str
) -> tuple[list[str], int]:
    """Names that repeat, labelled by a line nearby or else by number; and the header's end."""
    for near in (*range(index - 1, max(index - 1 - _LABEL_ROWS, -1), -1), index + 1):
        row = _names(head[near], separator)
        if near < index or not _is_data(head[near], len(header)):
            names = labels.with_row_labels(header, row)
            if find_groups(names)['gyro'] and not labels.repeats_gyro(names):
                return names, max(index, near)
    return labels.numbered(header), index


def _head(source: Source) -> list[str]:
    """The first lines: enough for the longest preamble and some rows."""
    with closing(source()) as blocks:
        first = islice(blocks, MAX_PREAMBLE_SIZE // MAX_LINE + 1)
        lines = (line for block in first for line in block.lines)
        return list(islice(lines, MAX_PREAMBLE + _PROBE_ROWS))


def _no_data(head: Sequence[str], size: int) -> str:
    if len(head) > MAX_PREAMBLE or size > MAX_PREAMBLE_SIZE:
        return (
            f'no row of numbers within the limit for a header, {MAX_PREAMBLE} lines '
            f'or {MAX_PREAMBLE_SIZE} characters'
        )
    # Rows of two numbers do not count as data, so their header is the first line.
    names = next((n for line in head[:1] for s in _SEPARATORS if len(n := _names(line, s)) > 1), [])
    if cause := incomplete_gyro(names):
        return cause
    return 'the file has no row of numbers' if any(head) else 'the file is empty'


def _unrecognised_table(source: Source, head: list[str], start: int) -> Table:
    """The table of a file whose header, if it has one, is of no use by itself."""
    probe = [line for line in head[start : start + _PROBE_ROWS] if _is_data(line)]
    if not probe:
        raise RecordingError(_no_data(head[:1], 0))
    separator = next(
        s for s in _SEPARATORS if any(_holds_numbers(split(line, s)) for line in probe)
    )
    rows = [split(line, separator) for line in probe]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    filled = max(len(trimmed(row)) for row in rows if len(row) == width)
    above = (_names(line, separator) for line in reversed(head[:start]))
    names = next((names for names in above if filled <= len(names) <= width), [])
    if not find_groups(names)['gyro']:
        forms = (messages.known_names(row[:filled]) for row in rows if len(row) == width)
        known = next(filter(None, forms), [])
        names = [new or old for new, old in zip_longest(known, names, fillvalue='')]
    misfit = '' if names else f'there is no header; {COLUMNS_HINT}'
    return Table(source, head[:start], names or [''] * filled, separator, misfit=misfit)


def _names(line: str, separator: str) -> list[str]:
    line = _HEADER_LEAD.sub('', line)
    cells = _SPACED_NAME.findall(line) if separator == ' ' else split(line, separator)
    del cells[MAX_COLUMNS:]
    names = trimmed([cell.strip().strip('"\'\ufeff')[:MAX_NAME] for cell in cells])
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
    return f'{name} [{unit}]' if unit and not bracketed(name) else name
