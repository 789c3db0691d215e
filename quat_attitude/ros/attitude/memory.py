"""The node's `state_file`: read at the start, and written now and then and on exit."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from time import monotonic
from typing import Any

from rclpy.impl.rcutils_logger import RcutilsLogger

from quat_attitude.estimation import AttitudeFilter, saved
from quat_attitude.robot import state_file

_PERIOD = 10.0  # s between writes
_MOUNT_WAIT = 5.0  # s from the first sample in which /tf_static may still bring the mount


class Memory:
    """Writes on a thread of its own, so that a slow disk never holds a sample up."""

    def __init__(self, name: str, estimator: AttitudeFilter, logger: RcutilsLogger) -> None:
        self._filter, self._logger = estimator, logger
        self._path = Path(os.path.realpath(os.path.expanduser(name)))
        self._writable, self._problem = bool(name), ''
        self._writer = ThreadPoolExecutor(1)
        self._due = math.inf  # when to write next; never before a sample has come
        self._waiting = self._read() if name else None  # the state, until the mount is settled
        self._restored = False

    def place(self) -> None:
        """Take up a mount. The first comes with the first sample."""
        if self._due == math.inf:
            self._due = monotonic() + _MOUNT_WAIT
        if self._waiting is None:
            return
        fits = not saved.conflict(self._waiting, self._filter.get_state())
        if fits and not self._restored:
            self._filter.set_state(self._waiting)
            self._logger.info(f'Starting from what {self._path} has kept')
        elif self._restored and not fits:
            self._filter.relearn()
        self._restored = fits

    def review(self) -> dict[str, str]:
        """Write if that is due, and return the standing problem."""
        if monotonic() >= self._due:
            self._due = monotonic() + _PERIOD
            self._settle()
            if self._has_news():
                self._writer.submit(self._write, self._filter.get_state())
        return {'state_file': self._problem} if self._problem else {}

    def finish(self) -> None:
        """Write for the last time. A state that is still waiting for its mount stays as it is."""
        self._writer.shutdown(cancel_futures=True)
        self._due = math.inf
        if self._has_news() and (self._restored or self._waiting is None):
            self._write(self._filter.get_state())

    def _has_news(self) -> bool:
        return self._writable and self._filter.status.accepted > 0

    def _settle(self) -> None:
        if self._waiting and (what := saved.conflict(self._waiting, self._filter.get_state())):
            self._logger.warning(f'Dropped the state in {self._path}, as the {what} has changed.')
        self._waiting = None

    def _read(self) -> dict[str, Any] | None:
        path = self._path
        if os.path.exists(path) and not os.path.isfile(path):
            self._give_up(f'state_file {path} is not a file')
            return None
        try:
            return state_file.read(path)
        except (OSError, ValueError) as error:
            cause = f'Cannot read state_file {path}: {_reason(error)}'
        try:
            self._logger.warning(f'{cause}. It is kept as {state_file.set_aside(path).name}.')
        except OSError as error:
            self._give_up(f'{cause}. Nor can it be set aside: {_reason(error)}')
        return None

    def _give_up(self, cause: str) -> None:
        self._writable, self._problem = False, f'{cause}. No state is saved.'

    def _write(self, state: Mapping[str, Any]) -> None:
        try:
            state_file.write(self._path, state)
            self._problem = ''
        except (OSError, ValueError) as error:
            self._problem = f'Cannot write state_file {self._path}: {_reason(error)}.'


def _reason(error: Exception) -> str:
    return getattr(error, 'strerror', None) or str(error)
