"""Reading a rosbag2 database that is unfinished or cut off.

SQLite finds rows through pages that may lie beyond the cut, and then gives none. The rows
themselves are on leaf pages, which can be read without it (sqlite.org/fileformat.html).
"""

from __future__ import annotations

import itertools
import shutil
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from io import SEEK_END
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from quat_attitude.recordings.bags.formats import CutError, Message

_JOURNALS = ('-wal', '-journal')  # what a killed recorder had not yet merged
_TOPICS = 'SELECT id, name, type FROM topics'
_DEFINITIONS = 'SELECT topic_type, encoded_message_definition FROM message_definitions'
_HEADER = struct.Struct('>16xH10xI')  # bytes to a page, number of pages
_LEAF_HEADER = struct.Struct('>B2xH3x')  # page type, number of rows
_TABLE_LEAF = 13
_INTEGER_SIZES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8, 8: 0, 9: 0}  # bytes, by serial type
_INTEGER_ONE = 9  # the serial type that stands for 1
_FIRST_BLOB_TYPE = 12

_Row = tuple[int, int, bytes]  # topic's id, time, data


def is_unfinished(path: Path) -> bool:
    """Whether reading the database as it stands would miss messages, or read zeros for some."""
    return bool(_journals(path)) or _is_cut(path)


def scan_sqlite(path: Path) -> Iterator[Message]:
    """Yield every whole message, and raise CutError if unfinished. Other errors mean damage."""
    with ExitStack() as stack:
        if journals := _journals(path):  # SQLite merges them by writing, so it gets a copy
            folder = stack.enter_context(TemporaryDirectory())
            path, *_ = [Path(shutil.copyfile(p, Path(folder, p.name))) for p in (path, *journals)]
        uri = path.resolve().as_uri() + ('' if journals else '?immutable=1')
        database = stack.enter_context(closing(sqlite3.connect(uri, uri=True)))
        definitions: dict[str, str] = {}
        try:
            database.execute('PRAGMA writable_schema = ON')  # accept a file shorter than it says
            topics = {row[0]: row[1:] for row in database.execute(_TOPICS)}
        except sqlite3.DatabaseError as error:
            raise (CutError if _is_cut(path) else ValueError) from error
        with suppress(sqlite3.DatabaseError):  # Humble stores none
            definitions.update(database.execute(_DEFINITIONS))
        rows: Iterator[_Row]
        if cut := not journals and _is_cut(path):
            rows = _Pages(stack.enter_context(path.open('rb')), _sizes(path)[0]).messages()
        elif database.execute('PRAGMA integrity_check').fetchone() == ('ok',):
            rows = database.execute('SELECT topic_id, timestamp, data FROM messages')
        else:
            raise ValueError('the database fails its own check')
        for topic, time_ns, data in rows:
            name, kind = topics[topic]
            yield Message(name, kind, False, definitions.get(kind, ''), time_ns, data)
    if cut or journals:
        raise CutError


class _Pages:
    """The messages table, straight from the file."""

    def __init__(self, file: BinaryIO, size: int) -> None:
        self._file, self._size = file, size

    def messages(self) -> Iterator[_Row]:
        """The rows that are whole. A recorder counts them from 1, so one that is missing shows."""
        leaves = []
        for number in range(1, self._file.seek(0, SEEK_END) // self._size + 1):
            if (page := self._page(number))[0] == _TABLE_LEAF:
                with suppress(LookupError, ValueError):  # of another table
                    leaves.append((self._row(page, _cells(page)[0])[0], number))
        ids = itertools.count(1)
        for _, number in sorted(leaves):
            page = self._page(number)
            for cell in _cells(page):
                row_id, row = self._row(page, cell)
                if row_id != next(ids):
                    raise ValueError(f'the row before {row_id} is missing')
                if row:
                    yield row

    def _page(self, number: int) -> bytes:
        self._file.seek(max(number - 1, 0) * self._size)
        return self._file.read(self._size)

    def _row(self, page: bytes, cell: int) -> tuple[int, _Row | None]:
        """A row's id, and the row unless it runs on past the cut. Raises for another table's."""
        length, offset = _varint(page, cell)
        number, offset = _varint(page, offset)
        record = self._record(page, offset, length)
        start, offset = _varint(record, 0)
        serial_types = []
        while offset < start:
            serial_type, offset = _varint(record, offset)
            serial_types.append(serial_type)
        _, *integer_types, data_type = serial_types
        integers = []
        for serial_type in integer_types:
            end = start + _INTEGER_SIZES[serial_type]
            stored = int.from_bytes(record[start:end], 'big', signed=True)
            integers.append(1 if serial_type == _INTEGER_ONE else stored)
            start = end
        if data_type != _FIRST_BLOB_TYPE + 2 * (length - start):
            raise ValueError('the last column is not a blob')
        topic, time_ns = integers
        return number, (topic, time_ns, record[start:]) if len(record) == length else None

    def _record(self, page: bytes, offset: int, length: int) -> bytes:
        """A row's bytes up to the cut. The format says how much of a long one stays on its page."""
        most, least = self._size - 35, (self._size - 12) * 32 // 255 - 23
        if length <= most:
            return page[offset : offset + length]
        local = least + (length - least) % (self._size - 4)
        end = offset + (local if local <= most else least)
        record, link, seen = bytearray(page[offset:end]), page[end : end + 4], {bytes(4)}
        while len(record) < length and len(link) == 4 and link not in seen:
            seen.add(link)
            overflow = self._page(int.from_bytes(link, 'big'))
            record += overflow[4:]
            link = overflow[:4]
        return bytes(record[:length])


def _cells(page: bytes) -> list[int]:
    """Where a leaf page's rows start."""
    _, count = _LEAF_HEADER.unpack_from(page)
    pointers = page[_LEAF_HEADER.size :][: 2 * count]
    return [pointer for (pointer,) in struct.iter_unpack('>H', pointers)]


def _varint(data: bytes, offset: int) -> tuple[int, int]:
    """A number of seven bits to a byte, and the offset after it."""
    value = 0
    while data[offset] & 0x80:
        value, offset = (value | data[offset] & 0x7F) << 7, offset + 1
    return value | data[offset], offset + 1


def _sizes(path: Path) -> tuple[int, int]:
    """The bytes in a page and in the file, as its header has them."""
    with path.open('rb') as file:
        page, count = _HEADER.unpack(file.read(_HEADER.size).ljust(_HEADER.size, b'\xff'))
    page = page if page > 1 else 2**16  # 1 stands for the size that two bytes cannot hold
    return page, page * count


def _is_cut(path: Path) -> bool:
    return path.stat().st_size != _sizes(path)[1]


def _journals(path: Path) -> list[Path]:
    journals = (path.with_name(path.name + suffix) for suffix in _JOURNALS)
    return [journal for journal in journals if journal.is_file() and journal.stat().st_size]
