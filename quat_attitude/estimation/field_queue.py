"""Pair a magnetometer's own stream with IMU samples, the same way live and from a recording."""

from collections import deque
from itertools import takewhile
from typing import Generic, TypeVar

_Reading = TypeVar('_Reading')

MAX_AGE_NS = 250_000_000  # an older field no longer describes a turning sensor
MAX_LEAD_NS = 2_000_000_000  # a field further ahead of the IMU is on another clock
MAX_WAITING = 4096  # fields; bounds memory while the IMU is silent


class FieldQueue(Generic[_Reading]):
    """Gives each field to the first IMU sample that is not older than it, and to no other."""

    def __init__(self) -> None:
        self.stale = 0  # fields left unused because their stamps were far from the IMU's
        self._waiting: deque[tuple[int, _Reading]] = deque(maxlen=MAX_WAITING)

    def push(self, stamp_ns: int, field: _Reading) -> None:
        """Add a field. Any that wait with later stamps were out of order, and go."""
        waiting = self._waiting
        while waiting and waiting[-1][0] > stamp_ns:
            waiting.pop()
        waiting.append((stamp_ns, field))

    def after(self, stamp_ns: int) -> list[tuple[int, _Reading]]:
        """Return those that wait with later stamps, oldest first, and leave them waiting."""
        return list(takewhile(lambda one: one[0] > stamp_ns, reversed(self._waiting)))[::-1]

    def take(self, stamp_ns: int) -> _Reading | None:
        """Return the newest field that is due at an IMU stamp, if there is a fresh one."""
        waiting = self._waiting
        newest = None
        while waiting and waiting[0][0] <= stamp_ns:
            field_ns, field = waiting.popleft()
            if stamp_ns - field_ns <= MAX_AGE_NS:
                newest = field
            else:
                self.stale += 1
        if waiting and waiting[0][0] - stamp_ns > MAX_LEAD_NS:
            waiting.popleft()
            self.stale += 1
        return newest
