"""Reading a bag file from front to back, for when its index is missing or cannot be trusted.

rosbags starts from the index, which a recorder writes last. These readers need none. Each yields
every whole message, and then raises DamageError unless the file was whole too.
"""

from __future__ import annotations

import sqlite3
import struct
import zlib
from collections.abc import Iterator
from io import SEEK_END, BytesIO
from pathlib import Path
from typing import BinaryIO

from quat_attitude.recordings.bags.formats import DamageError, Format, Message
from quat_attitude.recordings.bags.salvage_sqlite import scan_sqlite
from quat_attitude.recordings.compression import LimitError, decompress
from quat_attitude.recordings.recording import NS_PER_S

_MCAP_RECORD = struct.Struct('<BQ')  # opcode, length
_MCAP_CHANNEL = struct.Struct('<HH')  # id, schema's id
_MCAP_MESSAGE = struct.Struct('<H4xQ8x')  # channel's id, log time
_MCAP_CHUNK = struct.Struct('<16xQI')  # size, checksum
_MCAP_FOOTER_OP, _MCAP_SCHEMA_OP, _MCAP_CHANNEL_OP, _MCAP_MESSAGE_OP, _MCAP_CHUNK_OP = 2, 3, 4, 5, 6
_ROS1_MESSAGE_OP, _ROS1_CHUNK_OP, _ROS1_CONNECTION_OP = b'\2', b'\5', b'\7'


def scan(path: Path, file_format: Format) -> Iterator[Message]:
    """Yield the file's messages in the order in which they were written."""
    try:
        if file_format is Format.SQLITE:
            yield from scan_sqlite(path)
        else:
            with path.open('rb') as file:
                file.seek(len(file_format.value))
                yield from (_scan_mcap if file_format is Format.MCAP else _scan_ros1)(file)
    except LimitError:
        raise
    except (struct.error, sqlite3.Error, KeyError, TypeError, ValueError) as error:
        raise DamageError from error


def _scan_mcap(file: BinaryIO) -> Iterator[Message]:
    schemas: dict[int, tuple[str, str]] = {}  # type and definition
    channels: dict[int, tuple[str, str, bool, str]] = {}
    for opcode, record in _unchunked_mcap_records(file):
        if opcode == _MCAP_MESSAGE_OP:
            channel, time_ns = _MCAP_MESSAGE.unpack_from(record)
            if channel in channels:
                yield Message(*channels[channel], time_ns, record[_MCAP_MESSAGE.size :])
        elif opcode == _MCAP_SCHEMA_OP:
            name, end = _sized(record, 2)
            text = _sized(record, _sized(record, end)[1])[0].decode(errors='replace')
            schemas[int.from_bytes(record[:2], 'little')] = _ros2_type(name.decode()), text
        elif opcode == _MCAP_CHANNEL_OP:
            channel, schema = _MCAP_CHANNEL.unpack_from(record)
            topic, end = _sized(record, _MCAP_CHANNEL.size)
            is_ros1 = _sized(record, end)[0] == b'ros1'
            kind, definition = schemas.get(schema, ('', ''))
            channels[channel] = topic.decode(), kind, is_ros1, definition


def _unchunked_mcap_records(file: BinaryIO) -> Iterator[tuple[int, bytes]]:
    """The whole records, with each chunk's in its place. A damaged chunk costs only itself."""
    damaged = False
    for opcode, record, whole in _mcap_records(file):
        if opcode == _MCAP_FOOTER_OP and whole and not damaged:
            return
        if opcode == _MCAP_CHUNK_OP:
            size, checksum = _MCAP_CHUNK.unpack_from(record)
            method, end = _sized(record, _MCAP_CHUNK.size)
            data = decompress(record[end + 8 :], method.decode())
            if whole and (len(data) != size or checksum not in (0, zlib.crc32(data))):
                damaged = True
            else:
                yield from ((op, r) for op, r, complete in _mcap_records(BytesIO(data)) if complete)
        elif whole:
            yield opcode, record
    raise DamageError


def _mcap_records(file: BinaryIO) -> Iterator[tuple[int, bytes, bool]]:
    """Each record's opcode and content, and whether that is all there."""
    end = _end_of(file)
    while len(head := file.read(_MCAP_RECORD.size)) == _MCAP_RECORD.size and head[0]:
        opcode, length = _MCAP_RECORD.unpack(head)
        record = file.read(min(length, end - file.tell()))
        yield opcode, record, len(record) == length


def _scan_ros1(file: BinaryIO) -> Iterator[Message]:
    connections: dict[bytes, tuple[str, str, bool, str]] = {}
    for header, data in _ros1_records(file):
        if header[b'op'] == _ROS1_CONNECTION_OP:
            fields = _ros1_fields(data)
            kind = _ros2_type(fields[b'type'].decode())
            definition = fields.get(b'message_definition', b'').decode(errors='replace')
            connections[header[b'conn']] = header[b'topic'].decode(), kind, True, definition
        elif header[b'op'] == _ROS1_MESSAGE_OP:
            sec, nanosec = struct.unpack('<II', header[b'time'])
            yield Message(*connections[header[b'conn']], sec * NS_PER_S + nanosec, data)
    raise DamageError  # or its index would have served


def _ros1_records(file: BinaryIO) -> Iterator[tuple[dict[bytes, bytes], bytes]]:
    """The header and data of the whole records, with each chunk's in its place."""
    end = _end_of(file)
    while file.tell() < end:
        (length,) = struct.unpack('<I', file.read(4))
        header = _ros1_fields(file.read(min(length, end - file.tell())))
        (length,) = struct.unpack('<I', file.read(4))
        is_chunk = header[b'op'] == _ROS1_CHUNK_OP
        if is_chunk and length == 0:  # the chunk that was open when the recorder died
            length = end
        data = file.read(min(length, end - file.tell()))
        if is_chunk:
            yield from _ros1_records(BytesIO(decompress(data, header[b'compression'].decode())))
        elif len(data) == length:
            yield header, data


def _ros1_fields(data: bytes) -> dict[bytes, bytes]:
    fields, offset = {}, 0
    while offset < len(data):
        field, offset = _sized(data, offset)
        name, _, fields[name] = field.partition(b'=')
    return fields


def _sized(data: bytes, offset: int) -> tuple[bytes, int]:
    """The bytes that follow their own 32-bit length, and the offset after them."""
    (length,) = struct.unpack_from('<I', data, offset)
    return data[offset + 4 : offset + 4 + length], offset + 4 + length


def _end_of(file: BinaryIO) -> int:
    position = file.tell()
    end = file.seek(0, SEEK_END)
    file.seek(position)
    return end


def _ros2_type(name: str) -> str:
    return name if '/msg/' in name else name.replace('/', '/msg/')
