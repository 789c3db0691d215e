"""Logs of printed messages, which have no header: `topic echo`, and NMEA-style sentences."""

from __future__ import annotations

import re
from binascii import crc_hqx
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from functools import reduce
from itertools import islice
from operator import xor
from pathlib import Path
from typing import Any

import yaml

from quat_attitude.recordings.text import numbers
from quat_attitude.recordings.text.lines import Block, Source, read_blocks

_ECHOED_IMU = re.compile(r'(^|[\s{])angular_velocity:\s*(\{|$)', re.MULTILINE)
_FIRST_FIELD = re.compile(r'^\{?\w+:', re.MULTILINE)
_ECHOED_VALUE = re.compile(r'-?(nan|inf)|<(array|sequence) type.*')  # in place of a number
_FRACTION = re.compile(r'[.,](?!\d{3}\b)0*[1-9]')
_MAX_MESSAGE = 2**13  # characters: an Imu takes under 1000
_MAX_FIELDS = 500
_MAX_DEPTH = 8
_LOADER = getattr(yaml, 'CBaseLoader', yaml.BaseLoader)  # leaves every value text
_SPELLINGS = {'.nan': 'nan', '.inf': 'inf', '-.inf': '-inf'}

_SENTENCE = re.compile(r'\$([A-Z][^$*]{0,1000})\*([0-9A-F]{2}(?:[0-9A-F]{2})?)\b', re.IGNORECASE)


def _axes(pattern: str, axes: str = 'xyz') -> list[str]:
    return [pattern.replace('*', axis) for axis in axes]


def _imu_fields(elements: str) -> list[str]:
    """The columns of `topic echo --csv`, with these elements of each covariance."""
    fields = ['header.stamp.sec', 'header.stamp.nanosec', 'header.frame_id']
    for field in ('orientation', 'angular_velocity', 'linear_acceleration'):
        fields += _axes(f'{field}.*', 'xyzw' if field == 'orientation' else 'xyz')
        fields += _axes(f'{field}_covariance[*]', elements)
    return fields


_NINE_AXES = [*_axes('mag_* [gauss]'), *_axes('accel_* [m/s^2]'), *_axes('gyro_* [rad/s]')]
_SENTENCE_FIELDS = {  # VectorNav's
    '$VNYMR': ['yaw', 'pitch', 'roll', *_NINE_AXES],
    '$VNQMR': [*_axes('quat_*', 'xyzw'), *_NINE_AXES],
    '$VNMAR': _NINE_AXES,
    '$VNIMU': [*_NINE_AXES, 'temperature', 'pressure'],
}


def known_names(row: Sequence[str]) -> list[str]:
    """The names of a row's columns, if its form gives them away."""
    cells = [cell.strip() for cell in row]
    values = [numbers.is_number(c) or bool(_ECHOED_VALUE.fullmatch(c)) for c in cells]
    for fields in map(_imu_fields, ('012345678', '0')):  # --no-arr leaves a cell of each array
        fitting = values == [field != 'header.frame_id' for field in fields]
        if fitting and not any(_FRACTION.search(cell) for cell in cells[:2]):
            return fields
    for column, cell in enumerate(cells):
        fields = _SENTENCE_FIELDS.get(cell.upper(), [])
        if fields and len(fields) < len(cells) - column:
            before = ['time'] if column == 1 else [''] * column  # a logger's own stamp
            return [*before, '', *fields, *[''] * len(cells)][: len(cells)]
    return []


def echoed_names(head: Sequence[str]) -> list[str]:
    """The fields of the first Imu, if these lines are messages in YAML."""
    texts = re.split(r'---\s*$', '\n'.join(head), flags=re.MULTILINE)
    return list(
        max(map(_fields, islice(filter(_ECHOED_IMU.search, texts), 3)), key=len, default=())
    )


def echoed_rows(path: Path, names: Sequence[str]) -> Generator[Block, None, None]:
    """The file with each message as a row of tabs on its last line, and the other lines empty."""
    message: list[str] = []
    size = 0
    with closing(read_blocks(path)) as blocks:
        for block in blocks:
            rows = [''] * len(block.lines)
            for index, line in enumerate(block.lines):
                if line.rstrip().endswith('---'):
                    rows[index] = _row('\n'.join(message), names)
                    message, size = [], 0
                elif line and size <= _MAX_MESSAGE:
                    message.append(line)
                    size += len(line) + 1
            yield block._replace(lines=rows, unended=False)
            end = block.first + len(rows) - 1
    if message:
        yield Block(end, [_row('\n'.join(message), names)], 1.0, unended=True)


def without_checksums(source: Source, head: Sequence[str]) -> Source:
    """The lines less the checksums of their sentences. If most are right, the rest spoil a row."""
    sentences = [match for match in map(_SENTENCE.search, head) if match]
    if not sentences:
        return source
    verify = 2 * sum(map(_is_whole, sentences)) > len(sentences)

    def stripped(line: str) -> str:
        sentence = _SENTENCE.search(line)
        if verify and '$' in line and not (sentence and _is_whole(sentence)):
            return re.sub(r'[,;|\s]', '_', line)  # one cell, to be counted as unreadable
        if sentence is None:
            return line
        before = line[: sentence.start()]
        if ',' in sentence[1] and before.strip() and before[-1].isspace():
            before = before.rstrip(' \t,:') + ','
        return f'{before}${sentence[1]}{line[sentence.end() :]}'

    def blocks() -> Generator[Block, None, None]:
        with closing(source()) as originals:
            for block in originals:
                lines = list(map(stripped, block.lines))
                is_cut = block.unended and not _SENTENCE.search(block.lines[-1])
                yield block._replace(lines=lines, unended=is_cut)

    return blocks


def _is_whole(sentence: re.Match[str]) -> bool:
    """Two digits are NMEA's sum, and four are VectorNav's CRC."""
    body, digits = sentence[1].encode(), sentence[2]
    return (reduce(xor, body) if len(digits) == 2 else crc_hqx(body, 0)) == int(digits, 16)


def _row(text: str, names: Sequence[str]) -> str:
    """A message's cells. One that lacks a field stays as it is, to be counted as unreadable."""
    fields = _fields(text)
    if all(name in fields for name in names):
        return '\t'.join(_SPELLINGS.get(fields[name], fields[name]) for name in names)
    return ' '.join(text.split())


def _fields(text: str) -> dict[str, str]:
    start = _FIRST_FIELD.search(text, max(text.find('header:') - 1, 0))  # after any log lines
    if start and len(text) <= _MAX_MESSAGE:
        with suppress(yaml.YAMLError, RecursionError):
            plain = text[start.start() :].replace('\N{NO-BREAK SPACE}', ' ').expandtabs(2)
            tree = yaml.load(plain, _LOADER)
            return dict(islice(_leaves(tree, '', _MAX_DEPTH), _MAX_FIELDS))
    return {}


def _leaves(tree: Any, name: str, depth: int) -> Iterator[tuple[str, str]]:
    if isinstance(tree, Mapping) and tree and depth:
        for key, value in tree.items():
            yield from _leaves(value, f'{name}.{key}' if name else key, depth - 1)
    elif isinstance(tree, list) and tree and depth:
        yield from _leaves(tree[0], f'{name}[0]', depth - 1)  # all that a covariance has to say
    else:
        yield name, re.sub(r'[\s"]', ' ', tree) if isinstance(tree, str) else ''
