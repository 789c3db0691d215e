"""The simulated rover's gps/fix, and those fixes as a path for RViz."""

from __future__ import annotations

import math
from collections.abc import Sequence

from sensor_msgs.msg import NavSatFix

from quat_attitude.robot.odometry import Pace
from quat_attitude.ros.common.node import NS_PER_S, RoutedNode
from quat_attitude.ros.common.trail import Trail
from quat_attitude.ros.transport.nav_sat import fix_message
from quat_attitude.simulation.receiver import Receiver


class SimReceiver:
    """The path is in `map`, with the rover's start as the datum."""

    def __init__(self, node: RoutedNode, receiver: Receiver) -> None:
        self._receiver, self._pace = receiver, Pace(receiver.settings.gnss_rate)
        self._publisher = node.create_publisher(NavSatFix, 'gps/fix', 100)
        self._trail = Trail(node.route, 'sim/fix_path', 'map')

    def follow(self, elapsed_ns: int, stamp_ns: int, frame_id: str, xyz: Sequence[float]) -> None:
        """Take the true position, and publish if a fix is due."""
        if self._pace.admits(elapsed_ns):
            receiver = self._receiver
            fix, variance = (
                receiver.read(elapsed_ns / NS_PER_S, xyz),
                receiver.settings.gnss_error**2,
            )
            self._publisher.publish(fix_message(stamp_ns, frame_id, fix, (variance,) * 3))
            if not math.isnan(fix[0]):
                self._trail.follow(stamp_ns, (*receiver.plane.to_map(*fix), 0.0, 0.0, 0.0, 1.0))
