"""A Path for RViz: the whole way so far, thinned as it grows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path

from quat_attitude.robot.odometry import Pace
from quat_attitude.ros.common.node import NS_PER_S
from quat_attitude.ros.transport import messages, wire
from quat_attitude.ros.transport.route import Route

MAX_POSES = 500
_SPACING = 0.05  # m between poses, until there are that many
_RATE = 2.0  # Hz


class Trail:
    """Keeps the way whether or not anyone listens, so that RViz may start late."""

    def __init__(self, route: Route, topic: str, frame_id: str = '') -> None:
        self.outlet = route.outlet(Path, topic)
        self._codec: Any = wire if route.fast else messages
        self.start(frame_id)

    def start(self, frame_id: str) -> None:
        """Begin a new way."""
        self.frame_id = frame_id
        self._encode = self._codec.encoder(PoseStamped, frame_id)
        self._poses: list[Any] = []
        self._last: Sequence[float] = (math.inf,) * 3
        self._spacing, self._pace = _SPACING, Pace(_RATE)

    def follow(self, stamp_ns: int, pose: Sequence[float]) -> None:
        """Take a pose, as the flat values of a PoseStamped, and publish if that is due."""
        if math.dist(pose[:3], self._last) >= self._spacing:
            if len(self._poses) >= MAX_POSES - 1:
                self._poses, self._spacing = self._poses[::2], 2.0 * self._spacing
            self._poses.append(self._encode(*divmod(stamp_ns, NS_PER_S), pose))
            self._last = pose[:3]
        if self._pace.admits(stamp_ns) and self.outlet.listeners():
            tip = self._encode(*divmod(stamp_ns, NS_PER_S), pose)
            self.outlet.publish(self._codec.path([*self._poses, tip]))
