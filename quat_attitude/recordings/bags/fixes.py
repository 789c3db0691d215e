"""A bag's NavSatFix, beside its IMU."""

from __future__ import annotations

import math
from typing import Any

from quat_attitude.localization.history import AHEAD, SPAN
from quat_attitude.recordings.bags import messages
from quat_attitude.recordings.bags.streams import Stream
from quat_attitude.recordings.recording import NS_PER_S, Recording
from quat_attitude.robot.fixes import read_fix

NO_FIX = (math.nan,) * 7


class Fixes:
    """Keeps the newest fix for the next row, as `Chunk.fix` holds it."""

    def __init__(self, recording: Recording, stream: Stream) -> None:
        self._recording, self._name = recording, stream.name
        self._newest: tuple[int, tuple[float, ...]] | None = None

    def push(self, message: Any, arrival: int, position: int) -> None:
        """Take a message that has come before the IMU's at this position."""
        if reading := read_fix(message):
            self._newest = messages.stamp_ns(message), (*reading[0], *reading[1])

    def take(self, stamp_ns: int) -> tuple[float, ...]:
        """Return what goes with the row of this stamp."""
        if self._newest is None:
            return NO_FIX
        (own, values), self._newest = self._newest, None
        later = (own - stamp_ns) / NS_PER_S if own else 0.0
        if not -SPAN < later < AHEAD:
            self._recording.warn(
                f"the stamps on {self._name} are on another clock than the IMU's, so each fix "
                'counts as of its place in the bag'
            )
            later = 0.0
        return later, *values
