"""The fast path's codec: flat values straight to and from little-endian CDR, by `struct`.

After four bytes that name the encoding come the stamp, the frame ids as counted strings, and
doubles. Each item is aligned to its own size, counting from the end of those four bytes.
"""

from __future__ import annotations

from collections.abc import Sequence
from struct import Struct
from typing import Any

from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message
from tf2_msgs.msg import TFMessage

from quat_attitude.ros.transport.messages import OWN_FRAME, Decode, Encode, Flat, flatten, spans

LITTLE_ENDIAN_CDR = b'\x00\x01'
_PREAMBLE = LITTLE_ENDIAN_CDR + bytes(2)  # then two bytes of options
_FILLER_BITS = 0b11  # of the last of those: how many bytes at the end are not the message's
_COUNT = Struct('<I')
_STAMP = Struct('<iI')
_TRANSFORM_SIZE = 7 * 8  # a translation and a quaternion, in doubles
_FRAMES_START = len(_PREAMBLE) + _STAMP.size
_WITH_CHILD = (Odometry, TransformStamped)


class WireError(ValueError):
    """The bytes are not a whole message of the expected type."""


def encoder(kind: type, frame_id: str, child_frame_id: str = '') -> Encode:
    """Return a function that serializes messages of one type and frame, as `messages.encoder`."""
    before = _PREAMBLE
    if kind is TFMessage:
        before, kind = _PREAMBLE + _COUNT.pack(1), TransformStamped
    start = len(before) + _STAMP.size
    frames = b''
    for name in (frame_id, child_frame_id) if kind in _WITH_CHILD else (frame_id,):
        text = name.encode() + b'\0'
        frames += bytes(_padding(start + len(frames), 4)) + _COUNT.pack(len(text)) + text
    frames += bytes(_padding(start + len(frames), 8))
    pack_head = Struct(f'<{len(before)}siI{len(frames)}s').pack
    pack_values = _doubles(kind).pack

    def encode(sec: int, nanosec: int, values: Sequence[float]) -> bytes:
        return pack_head(before, sec, nanosec, frames) + pack_values(*values)

    return encode


def path(poses: Sequence[bytes]) -> bytes:
    """Return a Path of serialized PoseStamped messages of one frame, with the last one's header."""
    _, end = _read_string(poses[0], _FRAMES_START)
    head = poses[-1][:end] + bytes(_padding(end, 4)) + _COUNT.pack(len(poses))
    head += poses[0][len(_PREAMBLE) : end]
    first = head + bytes(_padding(len(head), 8)) + poses[0][-_TRANSFORM_SIZE:]
    return b''.join([first, *(pose[len(_PREAMBLE) :] for pose in poses[1:])])


def decoder(kind: type, frames: str = OWN_FRAME) -> Decode:
    """Return a function from serialized messages of one type to flat values, as `flatten` gives.

    It parses the frame ids only when they differ from the last message's, hands other encodings to
    rclpy, and raises WireError for bytes that are cut short or malformed.
    """
    doubles = _doubles(kind)
    unpack_values, unpack_head = doubles.unpack_from, Struct('').unpack_from
    frame_id, last_preamble, last_frames, start, size = '', b'', b'', 0, -1

    def decode(data: bytes) -> Flat:
        nonlocal unpack_head, frame_id, last_preamble, last_frames, start, size
        if len(data) == size:
            preamble, sec, nanosec, names = unpack_head(data)
            if names == last_frames and preamble == last_preamble:
                return sec, nanosec, frame_id, unpack_values(data, start)
        if not data.startswith(LITTLE_ENDIAN_CDR):
            return flatten(_deserialize(data, kind), frames)
        name, end = _read_string(data, _FRAMES_START)
        child = name
        if kind in _WITH_CHILD:
            child, end = _read_string(data, end + _padding(end, 4))
        preamble = data[: len(_PREAMBLE)]
        if len(data) - (preamble[-1] & _FILLER_BITS) < end + _padding(end, 8) + doubles.size:
            raise WireError(f'{len(data)} bytes are too few for this {kind.__name__}')
        frame_id, last_preamble = frames.format(name, child), preamble
        last_frames = data[_FRAMES_START:end]
        start, size = end + _padding(end, 8), len(data)
        unpack_head = Struct(f'<4siI{len(last_frames)}s').unpack_from
        return decode(data)

    return decode


def read_links(data: bytes) -> list[tuple[int, int, str, str]]:
    """Return sec, nanosec, parent and child of each link in a serialized TFMessage."""
    if not data.startswith(LITTLE_ENDIAN_CDR):
        return [
            (*flatten(link)[:3], link.child_frame_id)
            for link in _deserialize(data, TFMessage).transforms
        ]
    links = []
    start = len(_PREAMBLE) + _COUNT.size
    for _ in range(int.from_bytes(data[len(_PREAMBLE) : start], 'little')):
        parent, end = _read_string(data, start + _STAMP.size)
        child, end = _read_string(data, end + _padding(end, 4))
        sec, nanosec = _STAMP.unpack_from(data, start)
        links.append((sec, nanosec, parent, child))
        start = end + _padding(end, 8) + _TRANSFORM_SIZE
    return links


def _deserialize(data: bytes, kind: type) -> Any:
    if len(data) < len(_PREAMBLE) + _COUNT.size:  # Cyclone DDS would read past the end, and crash
        raise WireError(f'{len(data)} bytes are too few for any {kind.__name__}')
    try:
        return deserialize_message(data, kind)
    except (RuntimeError, UnicodeDecodeError) as error:
        raise WireError(f'rclpy cannot read these bytes as {kind.__name__}') from error


def _read_string(data: bytes, start: int) -> tuple[str, int]:
    """Return the string whose count is at `start`, and the offset of its end."""
    first = start + _COUNT.size
    end = first + int.from_bytes(data[start:first], 'little')
    if end > len(data) or (end > first and data[end - 1]):
        raise WireError('a frame id runs past its end')
    return data[first:end].partition(b'\0')[0].decode(errors='replace'), end


def _padding(offset: int, alignment: int) -> int:
    return (len(_PREAMBLE) - offset) % alignment


def _doubles(kind: type) -> Struct:
    return Struct(f'<{max(span.stop for span in spans(kind).values())}d')
