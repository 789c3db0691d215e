"""Reading a bag file from front to back, as a recorder that was killed leaves it.

rosbags starts from the index, which a recorder writes last. These readers need none. Each yields
the messages up to the first record that is not sound. If the file ends there, that is a CutError.
Any other error means damage.
"""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterator
from io import SEEK_END, BytesIO
from pathlib import Path
from typing import BinaryIO

from quat_attitude.recordings.bags.formats import CutError, Format, Message
from quat_attitude.recordings.bags.salvage_sqlite import scan_sqlite
from quat_attitude.recordings.compression import LimitError, decompress
from quat_attitude.recordings.recording import NS_PER_S

_MCAP_RECORD = struct.Struct('<BQ')  # opcode, length
_MCAP_CHANNEL = struct.Struct('<HH')  # id, schema's id
_MCAP_MESSAGE = struct.Struct('<H4xQ8x')  # channel's id, log time
_MCAP_CHUNK = struct.Struct('<16xQI')  # size, checksum
_MCAP_FOOTER_OP, _MCAP_SCHEMA_OP, _MCAP_CHANNEL_OP, _MCAP_MESSAGE_OP, _MCAP_CHUNK_OP = 2, 3, 4, 5, 6
_MCAP_OPS = range(1, 16)
_ROS1_MESSAGE_OP, _ROS1_CHUNK_OP, _ROS1_CONNECTION_OP = b'\2', b'\5', b'\7'
_BLOCK = 2**16  # bytes read at a time in search of anything but zeros
_SECTOR = 512  # bytes; fewer zeros are a message's own


def scan(path: Path, file_format: Format | None) -> Iterator[Message]:
    """Yield the file's messages in the order in which they were written."""
    if file_format is Format.SQLITE:
        yield from scan_sqlite(path)
        return
    with path.open('rb') as file:
        end = _end_of_data(file)
        file.seek(max(end - len(Format.MCAP.value), 0))
        is_finished = file.read() == Format.MCAP.value
        file.seek(0)
        try:
            magic = (file_format or Format.SQLITE).value  # the longest, if it is cut within that
            _check(file.read(len(magic)) == magic)
            yield from (_scan_mcap if file_format is Format.MCAP else _scan_ros1)(file, end)
        except (struct.error, LookupError, ValueError) as error:
            if is_finished or file.tell() < end or isinstance(error, LimitError):
                raise
            raise CutError from error


def _end_of_data(file: BinaryIO) -> int:
    """The file's size, less the zeros that a power cut leaves in place of its last sectors."""
    size = file.seek(0, SEEK_END)
    for start in reversed(range(0, size, _BLOCK)):
        file.seek(start)
        if data := file.read(_BLOCK).rstrip(b'\0'):
            return size if size - start - len(data) < _SECTOR else start + len(data)
    return 0


def _scan_mcap(file: BinaryIO, end: int) -> Iterator[Message]:
    schemas = {0: ('', '')}  # type and definition; 0 stands for none
    channels: dict[int, tuple[str, str, bool, str]] = {}
    for opcode, record in _unchunked_mcap_records(file, end):
        if opcode == _MCAP_MESSAGE_OP:
            channel, time_ns = _MCAP_MESSAGE.unpack_from(record)
            yield Message(*channels[channel], time_ns, record[_MCAP_MESSAGE.size :])
        elif opcode == _MCAP_SCHEMA_OP:
            name, after = _sized(record, 2)
            text = _sized(record, _sized(record, after)[1])[0].decode(errors='replace')
            schemas[int.from_bytes(record[:2], 'little')] = _ros2_type(name.decode()), text
        elif opcode == _MCAP_CHANNEL_OP:
            channel, schema = _MCAP_CHANNEL.unpack_from(record)
            topic, after = _sized(record, _MCAP_CHANNEL.size)
            is_ros1 = _sized(record, after)[0] == b'ros1'
            kind, definition = schemas[schema]
            channels[channel] = topic.decode(), kind, is_ros1, definition


def _unchunked_mcap_records(file: BinaryIO, end: int) -> Iterator[tuple[int, bytes]]:
    """The records up to the footer, with each chunk's in its place."""
    for opcode, record, whole in _mcap_records(file, end):
        if opcode == _MCAP_FOOTER_OP and whole and file.read(9) == Format.MCAP.value:
            return
        if opcode == _MCAP_CHUNK_OP:
            size, checksum = _MCAP_CHUNK.unpack_from(record)
            method, after = _sized(record, _MCAP_CHUNK.size)
            data = decompress(record[after + 8 :], method.decode())
            _check(not whole or (len(data) == size and checksum in (0, zlib.crc32(data))))
            for inner, content, complete in _mcap_records(BytesIO(data), len(data)):
                _check(complete and inner in (_MCAP_SCHEMA_OP, _MCAP_CHANNEL_OP, _MCAP_MESSAGE_OP))
                yield inner, content
        else:
            _check(whole and opcode != _MCAP_FOOTER_OP)
            yield opcode, record
    raise ValueError('there is no footer')


def _mcap_records(file: BinaryIO, end: int) -> Iterator[tuple[int, bytes, bool]]:
    """Each record's opcode and content, and whether that is all there."""
    while file.tell() < end:
        opcode, length = _MCAP_RECORD.unpack(file.read(_MCAP_RECORD.size))
        _check(opcode in _MCAP_OPS)
        record = _read(file, length, end)
        yield opcode, record, len(record) == length


def _scan_ros1(file: BinaryIO, end: int) -> Iterator[Message]:
    connections: dict[bytes, tuple[str, str, bool, str]] = {}
    for header, data in _ros1_records(file, end):
        if header[b'op'] == _ROS1_CONNECTION_OP:
            fields = _ros1_fields(data)
            kind = _ros2_type(fields[b'type'].decode())
            definition = fields.get(b'message_definition', b'').decode(errors='replace')
            connections[header[b'conn']] = header[b'topic'].decode(), kind, True, definition
        elif header[b'op'] == _ROS1_MESSAGE_OP:
            sec, nanosec = struct.unpack('<II', header[b'time'])
            yield Message(*connections[header[b'conn']], sec * NS_PER_S + nanosec, data)
    raise CutError  # or its index would have served


def _ros1_records(file: BinaryIO, end: int) -> Iterator[tuple[dict[bytes, bytes], bytes]]:
    """The header and data of the records, with each chunk's in its place."""
    while file.tell() < end:
        (length,) = struct.unpack('<I', file.read(4))
        header = _ros1_fields(_read(file, length, end))
        (length,) = struct.unpack('<I', file.read(4))
        is_chunk = header[b'op'] == _ROS1_CHUNK_OP
        if is_chunk and length == 0:  # the chunk that was open when the recorder died
            length = end
        data = _read(file, length, end)
        if is_chunk:
            data = decompress(data, header[b'compression'].decode())
            yield from _ros1_records(BytesIO(data), len(data))
        else:
            _check(len(data) == length)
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
    end = offset + 4 + length
    _check(end <= len(data))
    return data[offset + 4 : end], end


def _check(is_sound: bool) -> None:
    if not is_sound:
        raise ValueError('a record is not sound')


def _read(file: BinaryIO, length: int, end: int) -> bytes:
    return file.read(max(min(length, end - file.tell()), 0))


def _ros2_type(name: str) -> str:
    return name if '/msg/' in name else name.replace('/', '/msg/')
