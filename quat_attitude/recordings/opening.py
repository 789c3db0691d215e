"""Choosing the reader for a path."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path

from quat_attitude.extras import require
from quat_attitude.recordings.bags.formats import METADATA, format_of
from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.recording import Recording, RecordingError
from quat_attitude.recordings.text.log import TextLog


def open_recording(
    path: str | PathLike[str],
    options: ReadOptions | None = None,
    driver_units: Mapping[str, str] | None = None,
) -> Recording:
    """Open a text log or a bag, telling them apart by content.

    `driver_units` may hold a `gyro_unit` and an `acc_unit`, as the node's parameters do. They count
    only where neither the options nor the file name a unit.
    """
    path = Path(path)
    options = options or ReadOptions()
    try:
        if path.name == METADATA and path.is_file():
            path = path.parent
        return _reader_for(path)(path, options, driver_units or {})
    except RecordingError as error:
        raise RecordingError(f'{path}: {error}') from None
    except OSError as error:
        raise RecordingError(f'{error.filename or path}: {error.strerror}') from error


def _reader_for(path: Path) -> Callable[[Path, ReadOptions, Mapping[str, str]], Recording]:
    if not path.exists():
        raise RecordingError('no such file or folder')
    if not path.is_dir():
        if not path.is_file():
            raise RecordingError('a pipe or a device cannot be read twice; save it to a file first')
        if format_of(path) is None:
            return TextLog
    require('rosbags', 'bags')
    from quat_attitude.recordings.bags.bag import Bag

    return Bag
