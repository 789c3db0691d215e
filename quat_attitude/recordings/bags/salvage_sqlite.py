"""Reading a rosbag2 database that is unfinished or cut off.

SQLite finds rows through pages that may lie beyond the cut, and then gives none. The rows
themselves are on leaf pages, which can be read without it (sqlite.org/fileformat.html).
"""

from __future__ import annotations

import shutil
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from quat_attitude.recordings.bags.formats import DamageError, Message

_JOURNALS = ('-wal', '-journal')  # what a killed recorder had not yet merged
_LEAF_HEADER = struct.Struct('>B2xH3x')  # page type, number of rows
_TABLE_LEAF = 13
_INTEGER_SIZES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8, 8: 0, 9: 0}  # bytes, by serial type
_INTEGER_ONE = 9  # the serial type that stands for 1
_FIRST_BLOB_TYPE = 12
_MAX_RECORD = 2**20  # bytes: longer ones are images or point clouds

_Row = tuple[int, int, int, bytes]  # id, topic's id, time, data


def is_unfinished(path: Path) -> bool:
    """Whether reading the database as it stands would miss messages, or read zeros for some."""
    return bool(_journals(path)) or path.stat().st_size % _page_size(path) != 0


def scan_sqlite(path: Path) -> Iterator[Message]:
    """Yield every whole message, then raise DamageError unless the file was whole too."""
    damaged = is_unfinished(path)
    with ExitStack() as stack:
        if journals := _journals(path):  # SQLite merges them by writing, so it gets a copy
            folder = stack.enter_context(TemporaryDirectory())
            path, *_ = [Path(shutil.copyfile(p, Path(folder, p.name))) for p in (path, *journals)]
        uri = path.resolve().as_uri() + ('' if journals else '?immutable=1')
        database = stack.enter_context(closing(sqlite3.connect(uri, uri=True)))
        database.execute('PRAGMA writable_schema = ON')  # accept a file shorter than it says
        definitions: dict[str, str] = {}
        with suppress(sqlite3.DatabaseError):  # Humble stores none
            query = 'SELECT topic_type, encoded_message_definition FROM message_definitions'
            definitions.update(database.execute(query))
        rows = database.execute('SELECT id, name, type FROM topics')
        topics = {row[0]: (row[1], row[2], False, definitions.get(row[2], '')) for row in rows}
        last = -1
        if path.stat().st_size % _page_size(path) == 0:
            with suppress(sqlite3.DatabaseError, KeyError):
                for row in database.execute('SELECT id, topic_id, timestamp, data FROM messages'):
                    last, topic, time_ns, data = row
                    yield Message(*topics[topic], time_ns, data)
                if not damaged:
                    return
                raise DamageError
        with path.open('rb') as file:
            for number, topic, time_ns, data in _Pages(file, _page_size(path)).messages():
                if number > last and topic in topics:
                    last = number
                    yield Message(*topics[topic], time_ns, data)
    raise DamageError


class _Pages:
    """The messages table, straight from the file."""

    def __init__(self, file: BinaryIO, size: int) -> None:
        self._file, self._size = file, size

    def messages(self) -> Iterator[_Row]:
        """The rows that are whole, in the order of their ids."""
        leaves = []
        for number, page in enumerate(iter(partial(self._file.read, self._size), b''), 1):
            if len(page) == self._size and page[0] == _TABLE_LEAF:
                with suppress(IndexError):
                    _, after_length = _varint(page, _cells(page)[0])
                    leaves.append((_varint(page, after_length)[0], number))
        for _, number in sorted(leaves):
            page = self._page(number)
            for cell in _cells(page):
                with suppress(LookupError, ValueError):
                    yield self._row(page, cell)

    def _page(self, number: int) -> bytes:
        self._file.seek(max(number - 1, 0) * self._size)
        page = self._file.read(self._size)
        if number < 1 or len(page) < self._size:
            raise ValueError('the page is beyond the cut')
        return page

    def _row(self, page: bytes, cell: int) -> _Row:
        """Raises for a row of another table, or one that runs on past the cut."""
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
        return number, topic, time_ns, record[start:]

    def _record(self, page: bytes, offset: int, length: int) -> bytes:
        """A row's bytes. The format's constants say how much of a long one stays on its page."""
        most, least = self._size - 35, (self._size - 12) * 32 // 255 - 23
        if length <= most:
            return page[offset : offset + length]
        if length > _MAX_RECORD:
            raise ValueError('too long to be of interest')
        local = least + (length - least) % (self._size - 4)
        end = offset + (local if local <= most else least)
        record, link = page[offset:end], page[end : end + 4]
        while len(record) < length:
            overflow = self._page(int.from_bytes(link, 'big'))
            record, link = record + overflow[4:], overflow[:4]
        return record[:length]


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


def _page_size(path: Path) -> int:
    with path.open('rb') as file:
        size = int.from_bytes(file.read(18)[16:], 'big')
    return size if size > 1 else 2**16  # 1 stands for the size that two bytes cannot hold


def _journals(path: Path) -> list[Path]:
    journals = (path.with_name(path.name + suffix) for suffix in _JOURNALS)
    return [journal for journal in journals if journal.is_file() and journal.stat().st_size]
