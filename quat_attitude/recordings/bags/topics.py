"""Choosing a bag's IMU, and the topics that go with it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from pathlib import PurePosixPath
from typing import Any

from quat_attitude.geometry.algebra import Vector
from quat_attitude.printable import printable
from quat_attitude.recordings.bags import messages
from quat_attitude.recordings.bags.messages import FIELD, FIX, IMU, VECTOR, VELOCITIES
from quat_attitude.recordings.bags.streams import Stream, Streams
from quat_attitude.recordings.options import ANY_TOPIC, NO_TOPIC, ReadOptions
from quat_attitude.recordings.recording import RecordingError

_NODE_VELOCITY = 'attitude/velocity'  # what the node would listen to
_NOT_MEASURED = re.compile('cmd|command|filtered(?<!unfiltered)|attitude/odometry|global|truth')
_NOT_A_RECEIVER = re.compile('filtered(?<!unfiltered)|truth')
_FILTER_PROBE, _FEW = 100, 4  # messages, and the covariances that a driver may switch between
_PROBE = 20  # messages that show whether a topic carries a reading


def choose_imu(streams: Streams, options: ReadOptions) -> tuple[Stream, Stream | None]:
    """The stream with the rate, and that with the acceleration if it is another."""
    imus = streams.of(IMU)
    if not imus:
        raise RecordingError(_no_imu(streams))
    accel = _named(imus, options.accel_topic, '--accel-topic') if options.accel_topic else None
    if options.topic:
        rates = [_named(imus, options.topic, '--topic')]
    else:
        rates = _plain_first([stream for stream in imus if stream != accel] or imus)
    others = [stream for stream in imus if stream not in rates or len(rates) == 2]
    if accel is None and len(rates) <= 2 and len(imus) > 1:
        # Some drivers send an Imu with only the rate, and one with only the acceleration.
        gyros = [stream for stream in rates if _carried(streams, stream) == (True, False)]
        if len(gyros) == 1:
            accels = [stream for stream in others if _carried(streams, stream) == (False, True)]
            if len(accels) == 1:
                return gyros[0], accels[0]
    if len(rates) > 1:
        raise RecordingError(
            f'there are {len(rates)} IMU topics: {listing(rates)}; choose one with --topic'
        )
    return rates[0], None if accel == rates[0] else accel


def choose_magnetometer(
    streams: Streams, imu: Stream, wanted: str, warn: Callable[[str], None]
) -> Stream | None:
    """The topic that was asked for, or the one whose namespace is closest to the IMU's."""
    if wanted:
        return _named(streams.of(FIELD, VECTOR), wanted, '--mag-topic')
    fields = [s for s in streams.of(FIELD) if s.key == imu.key] or _plain_first(streams.of(FIELD))
    fields = fields or [
        s for s in streams.of(VECTOR) if s.name.rpartition('/')[2].startswith('mag')
    ]
    namespaces = set(PurePosixPath('/', imu.name).parents)
    shared = {s: len(namespaces & set(PurePosixPath('/', s.name).parents)) for s in fields}
    closest = [s for s in fields if shared[s] == max(shared.values())]
    if len(closest) > 1:
        warn(f'no magnetometer is used; choose with --mag-topic from {listing(closest)}')
    return closest[0] if len(closest) == 1 else None


def choose_velocity(streams: Streams, wanted: str, note: Callable[[str], None]) -> Stream | None:
    """The topic that was asked for, or the node's. Any other may be a command, or a filter's."""
    velocities = streams.of(*VELOCITIES)
    if wanted not in ('', ANY_TOPIC):
        return None if wanted == NO_TOPIC else _named(velocities, wanted, '--velocity-topic')
    usual = [stream for stream in velocities if stream.name.strip('/') == _NODE_VELOCITY]
    if wanted and not usual:
        return _only_odometry(streams, velocities)
    if velocities and not usual:
        note(f'velocity: not used; --velocity-topic takes {listing(velocities)}')
    return next(iter(usual), None)


def choose_fixes(streams: Streams, wanted: str, warn: Callable[[str], None]) -> Stream | None:
    """The topic that was asked for, or for `auto` the only one that is no filter's output."""
    if wanted != ANY_TOPIC:
        return None if wanted in ('', NO_TOPIC) else _named(streams.of(FIX), wanted, '--fix-topic')
    found = [stream for stream in streams.of(FIX) if not _NOT_A_RECEIVER.search(stream.name)]
    if len(found) > 1:
        warn(f'no fixes are used; choose with --fix-topic from {listing(found)}')
    return found[0] if len(found) == 1 else None


def listing(streams: Iterable[Stream]) -> str:
    """Streams for a message."""
    return ', '.join(f'{stream.name} ({stream.size} messages)' for stream in streams) or 'none'


def _only_odometry(streams: Streams, velocities: list[Stream]) -> Stream:
    """A filter's output shows by its name, or by a twist covariance that keeps changing."""

    def is_steady(stream: Stream) -> bool:
        first = streams.first(stream, _FILTER_PROBE)
        covariances = {bytes(getattr(one.twist, 'covariance', b'')) for one in first}
        return len(covariances) <= _FEW

    measured = [one for one in velocities if not _NOT_MEASURED.search(one.name) and is_steady(one)]
    found = [stream for stream in measured if stream.type == VELOCITIES[0]] or measured
    if len(found) == 1:
        return found[0]
    if not velocities:
        raise RecordingError("dead reckoning needs the wheels' odometry, and no topic has a twist")
    cause = 'several topics may be' if found else "only commands or filters' outputs seem to be"
    raise RecordingError(
        f"{cause} the wheels' odometry; choose with --velocity-topic from {listing(velocities)}"
    )


def _no_imu(streams: Streams) -> str:
    found = ', '.join(f'{s.name} ({s.type})' for s in streams.all if not s.path) or 'no messages'
    cause = f'no topic has {IMU} messages; the bag holds {found}'
    if streams.undefined:
        cause += (
            f'. It does not define {", ".join(sorted(streams.undefined))}, so an Imu inside cannot '
            'be found; save the output of ros2 topic echo, and give that file'
        )
    return cause


def _plain_first(streams: list[Stream]) -> list[Stream]:
    """Fields of custom messages count only where no topic has the type itself."""
    return [stream for stream in streams if not stream.path] or streams


def _carried(streams: Streams, imu: Stream) -> tuple[bool, bool]:
    """Whether the stream has rates that are not zero, and accelerations."""
    first = streams.first(imu, _PROBE)

    def has(reading: Callable[[Any], tuple[Vector, float]]) -> bool:
        return any(abs(part) > 0.0 for message in first for part in reading(message)[0])

    return has(messages.rate), has(messages.acceleration)


def _named(candidates: list[Stream], wanted: str, option: str) -> Stream:
    for stream in candidates:
        if wanted.strip('/') in (stream.name.strip('/'), printable(stream.name).strip('/')):
            return stream
    raise RecordingError(
        f'{option} {wanted} is not among the topics that fit: {listing(candidates)}'
    )
