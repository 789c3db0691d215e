"""Choosing the reader for a path."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from quat_attitude.extras import require
from quat_attitude.recordings.bags.formats import METADATA, format_of, is_bag_folder
from quat_attitude.recordings.compression import Unpacker
from quat_attitude.recordings.options import ANY_TOPIC, ReadOptions
from quat_attitude.recordings.recording import Recording, RecordingError
from quat_attitude.recordings.text.log import TextLog

_AnyPath = str | PathLike[str]


def open_recording(
    path: _AnyPath | Sequence[_AnyPath],
    options: ReadOptions | None = None,
    driver_units: Mapping[str, str] | None = None,
) -> Recording:
    """Open a text log or a bag, telling them apart by content.

    Several paths, or a folder that is no bag, are text logs with a file for each sensor.
    `driver_units` may hold a `gyro_unit` and an `acc_unit`, as the node's parameters do. They count
    only where neither the options nor the file name a unit.
    """
    paths = [Path(path)] if isinstance(path, (str, PathLike)) else [Path(one) for one in path]
    if len(paths) == 1 and paths[0].name == METADATA and paths[0].is_file():
        paths = [paths[0].parent]
    for one in paths:
        _check(one, alone=len(paths) == 1)
    try:
        return _open(paths, options or ReadOptions(), driver_units or {})
    except RecordingError as error:
        raise RecordingError(f'{", ".join(map(str, paths))}: {error}') from None
    except OSError as error:
        raise RecordingError(f'{error.filename or paths[0]}: {error.strerror}') from error


def _check(path: Path, alone: bool) -> None:
    try:
        if not path.exists():
            raise RecordingError(f'{path}: no such file or folder')
        if not path.is_dir() and not path.is_file():
            raise RecordingError(
                f'{path}: a pipe or a device cannot be read twice; save it to a file first'
            )
        if not alone and (path.is_dir() or format_of(path)):
            raise RecordingError(f'{path}: only text logs are joined; give a bag or a folder alone')
    except OSError as error:
        raise RecordingError(f'{path}: {error.strerror}') from error


def _open(paths: list[Path], options: ReadOptions, driver_units: Mapping[str, str]) -> Recording:
    first, plain = paths[0], Unpacker()
    recording: Recording
    try:
        if is_bag_folder(first) if first.is_dir() else format_of(plain(first)):
            require('rosbags', 'bags')
            from quat_attitude.recordings.bags.bag import Bag

            recording = Bag(first, plain, options, driver_units)
        else:
            if options.velocity_topic == ANY_TOPIC:  # its speed column is always looked for
                options = replace(options, velocity_topic='')
            recording = TextLog(paths, plain, options, driver_units)
    except RecordingError as error:
        raise RecordingError('; '.join([str(error), *plain.warnings])) from None
    for warning in plain.warnings:
        recording.warn(warning)
    return recording
