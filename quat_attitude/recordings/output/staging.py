"""Where a result may be written, and the errors that writing it gives."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from quat_attitude.atomic import DRAFT_PREFIX, replacing
from quat_attitude.recordings.recording import RecordingError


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
    with writing(target), replacing(target) as draft:
        yield draft


@contextmanager
def writing(target: Path) -> Iterator[None]:
    """Name `target` in an error that names no file, as when the disk is full, or its draft."""
    try:
        yield
    except OSError as error:
        if error.filename and DRAFT_PREFIX not in str(error.filename):
            raise
        raise RecordingError(f'{target} cannot be written: {error.strerror or error}') from error
