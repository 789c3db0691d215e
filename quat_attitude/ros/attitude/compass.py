"""imu/mag, read when an IMU sample asks for its field, so that it never wakes the node."""

from __future__ import annotations

from quat_attitude.estimation import FieldQueue
from quat_attitude.geometry.algebra import Vector
from quat_attitude.ros.common.node import NS_PER_S
from quat_attitude.ros.transport.route import Inlet


class Compass:
    """Pairs the magnetometer's messages with IMU stamps."""

    def __init__(self, inlet: Inlet) -> None:
        self.inlet = inlet
        self.latest: Vector | None = None  # the last field given out, while it is in use
        self.stale = 0  # fields that were far from the IMU's stamps, with no fresh one among them
        self._queue = FieldQueue()

    def field_at(self, stamp_ns: int) -> Vector | None:
        """Return the field for this stamp, among all that came before the IMU's message."""
        while message := self.inlet.take():
            sec, nanosec, _, values = message
            self._queue.push(sec * NS_PER_S + nanosec or stamp_ns, values[:3])
        if field := self._queue.take(stamp_ns):
            self.latest = field
        return field

    def review(self, in_use: bool) -> None:
        """Update `stale` and `latest`. Fields that piled up while the IMU paused are no fault."""
        if self.latest is None:
            self.stale += self._queue.stale
        self._queue.stale = 0
        if not in_use:
            self.latest = None
