"""What a bag is made of: its files, their formats, and their messages."""

from __future__ import annotations

import re
from collections.abc import Callable
from enum import Enum
from pathlib import Path
from typing import NamedTuple

import yaml

from quat_attitude.recordings.recording import RecordingError
from quat_attitude.recordings.text.lines import read_text
from quat_attitude.robot import yaml_files

METADATA = 'metadata.yaml'

_STORAGE_NAME = re.compile(r'(?P<bag>.*?)(_(?P<part>\d+))?\.(mcap|db3)(\.zstd)?')


class Format(Enum):
    """A bag file's format, by its first bytes."""

    MCAP = b'\x89MCAP0\r\n'
    SQLITE = b'SQLite format 3\0'
    ROS1 = b'#ROSBAG V2.0\n'


class CutError(Exception):
    """A file ends early, as a recorder that is killed leaves it. All before that was sound."""


class Message(NamedTuple):
    """One serialized message."""

    topic: str
    type: str  # as ROS 2 writes it: sensor_msgs/msg/Imu
    ros1: bool  # serialized as in ROS 1, not as CDR
    definition: str  # of the type, where the bag has it
    time_ns: int  # when it was recorded
    data: bytes


def format_of(path: Path) -> Format | None:
    """The file's format; None if it is no bag."""
    with path.open('rb') as file:
        head = file.read(16)
    return next((candidate for candidate in Format if head.startswith(candidate.value)), None)


def is_bag_folder(folder: Path) -> bool:
    """Whether the folder has a rosbag2's metadata or files."""
    names = (path.name for path in folder.iterdir())
    return any(name == METADATA or _STORAGE_NAME.fullmatch(name) for name in names)


def storage_files(folder: Path, warn: Callable[[str], None]) -> list[Path]:
    """The files of a rosbag2 folder, in order. A recorder that was killed leaves no metadata."""
    if listed := _listed_files(folder):
        if missing := [path.name for path in listed if not path.is_file()]:
            warn(f'{METADATA} lists files that are missing: {", ".join(missing)}')
        if present := [path for path in listed if path.is_file()]:
            return present
    names = {path.name for path in folder.iterdir()}
    found = [
        match
        for name in names
        if (match := _STORAGE_NAME.fullmatch(name)) and f'{name}.zstd' not in names
    ]
    if not found:
        raise RecordingError('this folder is not a rosbag2: it has no .mcap or .db3 file')
    if len({match['bag'] for match in found}) > 1:
        listing = ', '.join(sorted(match[0] for match in found))
        raise RecordingError(f'this folder holds several bags; name one of {listing}')
    found.sort(key=lambda match: int(match['part'] or 0))
    if not listed:
        warn(f'{METADATA} is missing or unreadable, so the recording may have been cut off')
    return [folder / match[0] for match in found]


def _listed_files(folder: Path) -> list[Path]:
    try:
        metadata = yaml_files.load(read_text(folder / METADATA))
        names = metadata['rosbag2_bagfile_information']['relative_file_paths']
        return [folder / Path(name).name for name in names]
    except (FileNotFoundError, RecordingError, yaml.YAMLError, KeyError, TypeError):
        return []
