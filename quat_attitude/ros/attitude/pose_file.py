"""The node's `pose_file`, which carries the reckoned pose across a kill."""

from __future__ import annotations

import json
import math
import os
import time
from pathlib import Path

from quat_attitude.estimation import AttitudeFilter, resume
from quat_attitude.ros.tf.settling import BRIEF
from quat_attitude.settings import SettingError

_MAX_AGE = 60.0  # s
_PERIOD = 0.1  # s between writes
_SIZE = 1024  # bytes. A kill never cuts one write of less than a page short, so no draft is needed.
_KIND = 'quat_attitude pose 1'  # then origin_xyz, the pose's stamp, and its numbers


class PoseFile:
    """Opens or makes the file, or raises SettingError. `kept` is an earlier run's recent pose."""

    def __init__(self, name: str, estimator: AttitudeFilter) -> None:
        path, self._filter = Path(name).expanduser(), estimator
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
            text = os.pread(self._file, _SIZE + 1, 0).strip(b'\0')  # a power cut may leave zeros
            origin, self._stamp, numbers = _parsed(text) if text else ([], 0, [])
        except (OSError, ValueError, TypeError) as error:
            cause = getattr(error, 'strerror', None) or 'it holds something else than a pose'
            raise SettingError(f'cannot use pose_file {name}: {cause}') from error
        self._time = path.stat().st_mtime
        is_recent = abs(time.time() - self._time) <= _MAX_AGE
        self.kept = numbers if is_recent and origin == list(estimator.settings.origin_xyz) else []
        self.problem, self._due, self._deadline = '', 0.0, math.inf

    def take_up(self, now: float, stamp: int) -> bool:
        """Go on from `kept`. Return True once the wheels have shown the way since, or failed to.

        The time away is the wall clock's, or that of the stamps if they have run faster.
        """
        if self._deadline == math.inf:
            self._deadline, by_stamps = now + BRIEF, (stamp - self._stamp) * 1e-9
            away = max(time.time() - self._time, by_stamps * (by_stamps <= _MAX_AGE), 0.0)
            self._filter.resume_pose(self.kept, away)
        return self._filter.rejoin() or now >= self._deadline

    def keep(self, now: float, stamp: int) -> None:
        """Write, if that is due."""
        if now >= self._due:
            self._due, self.problem = now + _PERIOD, ''
            row = [_KIND, self._filter.settings.origin_xyz, stamp, self._filter.keep_pose()]
            try:
                os.pwrite(self._file, json.dumps(row).ljust(_SIZE).encode(), 0)
            except OSError as error:
                self.problem = f'Cannot write pose_file: {error.strerror}.'


def _parsed(text: bytes) -> tuple[list[float], int, list[float]]:
    if not text.startswith(f'["{_KIND}"'.encode()):
        raise ValueError
    _, origin, stamp, numbers = json.loads(text)
    return origin, int(stamp), resume.checked(numbers)
