"""Files that appear whole or not at all."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from quat_attitude.recordings.recording import RecordingError

_PREFIX = '.quat_attitude_'  # of the folder in which a file is written


def check_target(target: Path, inputs: Iterable[Path]) -> None:
    """Refuse a target that is an input under any name, or that cannot become a file."""
    if not target.resolve().parent.is_dir():
        raise RecordingError(f'{target}: the folder {target.parent} does not exist')
    if not target.exists():
        return
    for source in inputs:
        files = source.iterdir() if source.is_dir() else [source]
        if any(file.exists() and target.samefile(file) for file in files):
            raise RecordingError(f'{target} is an input, and is never written over')
    if not target.is_file():
        raise RecordingError(f'{target} exists and is not a regular file')


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """Yield a path in an empty folder. What is written there replaces `target` if nothing fails."""
    real = target.resolve()
    try:
        staging = TemporaryDirectory(prefix=_PREFIX, dir=real.parent)
    except OSError as error:
        raise RecordingError(f'{target} cannot be written: {error.strerror}') from error
    with staging as folder:
        path = Path(folder, target.name)
        with writing(target):
            yield path
            with path.open('rb+') as file:
                os.fsync(file.fileno())
            if real.exists():
                shutil.copymode(real, path)
            path.replace(real)


@contextmanager
def writing(target: Path) -> Iterator[None]:
    """Name `target` in an error that names no file, as when the disk is full, or its stand-in."""
    try:
        yield
    except OSError as error:
        if error.filename and _PREFIX not in str(error.filename):
            raise
        raise RecordingError(f'{target} cannot be written: {error.strerror or error}') from error
