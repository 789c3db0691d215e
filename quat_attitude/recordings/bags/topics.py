"""Choosing a bag's IMU and magnetometer."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from pathlib import PurePosixPath

from quat_attitude.recordings.bags.messages import FIELD, IMU, VECTOR
from quat_attitude.recordings.recording import RecordingError

Key = tuple[str, str]  # topic, type


def choose_imu(counts: Mapping[Key, int], wanted: str) -> str:
    """The topic that was asked for, or the only Imu topic. `counts` has no empty topic."""
    imus = [key for key in counts if key[1] == IMU]
    if not imus:
        found = ', '.join(f'{topic} ({kind})' for topic, kind in sorted(counts)) or 'no messages'
        raise RecordingError(f'no topic has {IMU} messages; the bag holds {found}')
    if wanted:
        return _named(imus, wanted, '--topic', counts)[0]
    if len(imus) > 1:
        raise RecordingError(
            f'there are {len(imus)} IMU topics: {_listing(imus, counts)}; choose one with --topic'
        )
    return imus[0][0]


def choose_magnetometer(
    counts: Mapping[Key, int], imu: str, wanted: str, warn: Callable[[str], None]
) -> Key | None:
    """The topic that was asked for, or the one whose namespace is closest to the IMU's."""
    if wanted:
        return _named([k for k in counts if k[1] in (FIELD, VECTOR)], wanted, '--mag-topic', counts)
    fields = [key for key in counts if key[1] == FIELD] or [
        key for key in counts if key[1] == VECTOR and key[0].rpartition('/')[2].startswith('mag')
    ]
    namespaces = set(PurePosixPath('/', imu).parents)
    shared = {key: len(namespaces & set(PurePosixPath('/', key[0]).parents)) for key in fields}
    closest = [key for key in fields if shared[key] == max(shared.values())]
    if len(closest) > 1:
        warn(f'no magnetometer is used; choose with --mag-topic from {_listing(closest, counts)}')
    return closest[0] if len(closest) == 1 else None


def _named(candidates: list[Key], wanted: str, option: str, counts: Mapping[Key, int]) -> Key:
    for key in candidates:
        if key[0].strip('/') == wanted.strip('/'):
            return key
    raise RecordingError(
        f'{option} {wanted} is not among the topics that fit: {_listing(candidates, counts)}'
    )


def _listing(keys: Iterable[Key], counts: Mapping[Key, int]) -> str:
    return ', '.join(f'{key[0]} ({counts[key]} messages)' for key in sorted(keys)) or 'none'
