"""A small file that a node writes over and over, so that its successor can go on after a kill."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from quat_attitude.settings import SettingError

MAX_AGE = 60.0  # s
_SIZE = 4096  # bytes. A kill never cuts the write of one page short, so no draft is needed.


class PageFile:
    """A JSON list that begins with its `kind`. Opens or makes the file, or raises SettingError.

    `kept` is what `parse` has made of a recent run's list, or None.
    """

    def __init__(self, name: str, kind: str, parse: Callable[..., Any]) -> None:
        path, self._kind, self.problem = Path(name).expanduser(), kind, ''
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
            text = os.pread(self._file, _SIZE + 1, 0).strip(b'\0')  # a power cut may leave zeros
            if text and not text.startswith(f'["{kind}"'.encode()):
                raise ValueError
            kept = parse(*json.loads(text)[1:]) if text else None
        except (OSError, ValueError, TypeError, LookupError) as error:
            cause = getattr(error, 'strerror', None) or 'it holds something else than a pose'
            raise SettingError(f'cannot use pose_file {name}: {cause}') from error
        self.time = path.stat().st_mtime
        self.kept: Any = kept if abs(time.time() - self.time) <= MAX_AGE else None

    def write(self, *values: Any) -> None:
        """Replace the list, or set `problem`."""
        try:
            os.pwrite(self._file, json.dumps([self._kind, *values]).ljust(_SIZE).encode(), 0)
            self.problem = ''
        except OSError as error:
            self.problem = f'Cannot write pose_file: {error.strerror}.'
