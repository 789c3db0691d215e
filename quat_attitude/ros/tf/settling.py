"""Hold back what depends on the mount, until /tf_static has had the time to bring it."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from functools import partial
from time import monotonic, sleep
from typing import Any

from quat_attitude.ros.transport.route import Outlet

_MAX_HELD = 20_000  # messages: every output of 4 s at 1 kHz, in a few MB
_CATCH_UP = 4  # messages that go out for each new one
_BURST, _PAUSE = 100, 0.03  # messages and s between them, with no new ones
_PATIENCE = 2.0  # times the wait, while a known publisher of /tf_static has not been heard


class Settling:
    """Messages wait in order. They go out if the frames stay as they were made for, and else never.

    A node that starts beside a running robot hears the IMU before the latched links: Fast DDS
    may find a publisher only at that one's next announcement, and those come 3 s apart.
    """

    def __init__(self, wait: float) -> None:
        self.done = wait == 0.0
        self._wait, self._flowing = wait, False  # the latter: whether a message has come of late
        self._start_time, self._first_time = monotonic(), math.inf  # the latter of a sample
        self._publishers: dict[Outlet, Callable[[Any], None]] = {}
        self._held: deque[tuple[Outlet, Any]] = deque(maxlen=_MAX_HELD)

    def hold(self, outlet: Outlet) -> None:
        """Make an outlet wait."""
        if not self.done:
            self._publishers[outlet], outlet.publish = outlet.publish, partial(self._keep, outlet)

    def forget(self) -> None:
        """Drop what was made for other frames."""
        self._held.clear()

    def is_due(self, linked: bool, has_unheard: Callable[[], bool]) -> bool:
        """Return whether the wait is over. Ask from the first sample on.

        If the IMU is `linked` to a base, it counts from the node's start: the robot is up, and only
        discovery may lag.
        """
        now = monotonic()
        self._first_time = min(self._first_time, now)
        waited = now - (self._start_time if linked else self._first_time)
        return waited >= self._wait and (waited >= _PATIENCE * self._wait or not has_unheard())

    def release(self) -> None:
        """Begin to publish what waits. In one burst DDS would lose it, so it goes with the new."""
        self.done = True
        self._send(_BURST)

    def has_caught_up(self) -> bool:
        """Return whether all has gone out. Ask now and then, in case no more messages come."""
        while self.done and self._held and not self._flowing:
            self._send(_BURST)
            sleep(_PAUSE)
        self._flowing = False
        return self.done and not self._held

    def _keep(self, outlet: Outlet, message: Any) -> None:
        self._held.append((outlet, message))
        self._flowing = True
        if self.done:
            self._send(_CATCH_UP)

    def _send(self, count: int) -> None:
        for _ in range(min(count, len(self._held))):
            outlet, message = self._held.popleft()
            self._publishers[outlet](message)
        if not self._held:
            for outlet, publish in self._publishers.items():
                outlet.publish = publish
