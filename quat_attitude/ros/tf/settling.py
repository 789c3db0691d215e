"""How long the outputs that depend on the mount wait for /tf_static at the start."""

from __future__ import annotations

import math
from collections.abc import Callable
from time import monotonic

BRIEF = 0.5  # s in which a publisher that discovery has found is heard, and an IMU follows wheels
_PATIENCE = 2.0  # times `mount_wait`, while a known publisher of /tf_static has not been heard


class Settling:
    """A node that starts beside a running robot may hear the IMU before the latched links.

    Fast DDS may find a publisher only at that one's next announcement, and those come 3 s apart.
    """

    def __init__(self, wait: float, has_unheard: Callable[[], bool]) -> None:
        self._wait, self._has_unheard = wait, has_unheard
        self._start_time, self._first_time = monotonic(), math.inf

    def is_over(self, has_imu: bool, has_mount: bool) -> bool:
        """Ask from the first message on. Without an IMU, the mount is not needed."""
        self._first_time = min(self._first_time, now := monotonic())
        has_all = has_imu and not self._has_unheard()
        if now - self._first_time < min(BRIEF, self._wait):
            return has_mount and has_all
        wait = self._wait * (1.0 if has_all else _PATIENCE)
        return has_mount or not has_imu or now - self._start_time >= wait
