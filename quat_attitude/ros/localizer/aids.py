"""gps/fix, localizer/pose and localizer/heading. They wait until `collect`, and wake nothing."""

from __future__ import annotations

import math
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Imu, NavSatFix

from quat_attitude.geometry import Transform, algebra
from quat_attitude.geometry.algebra import IDENTITY, ZERO, Wxyz
from quat_attitude.localization import Localizer
from quat_attitude.robot.fixes import read_fix
from quat_attitude.ros.common.node import RoutedNode
from quat_attitude.ros.tf.static import StaticListener
from quat_attitude.ros.transport.imu_fields import ABSENT, ORIENTATION, ORIENTATION_MARK
from quat_attitude.ros.transport.messages import BOTH_FRAMES, Flat
from quat_attitude.ros.transport.route import Inlet, Polled

POSE_TOPIC = 'localizer/pose'
_POSE_TYPES = {
    'geometry_msgs/msg/PoseWithCovarianceStamped': PoseWithCovarianceStamped,
    'geometry_msgs/msg/PoseStamped': PoseStamped,
    'nav_msgs/msg/Odometry': Odometry,
}
_FIXES = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)


class Aids:
    """Hands the readings to the filter, and counts the node's faults for those it cannot use."""

    def __init__(self, node: RoutedNode, localizer: Localizer, map_frame: str) -> None:
        self._node, self._localizer, self._map_frame = node, localizer, map_frame
        self._tree = StaticListener(node, self._on_links).tree
        self._fixes = node.create_subscription(
            NavSatFix, 'gps/fix', lambda _: None, _FIXES, callback_group=Polled()
        )
        self._headings = node.route.inlet(Imu, 'localizer/heading')
        self._poses: Inlet | None = None
        self._first_attitude: Wxyz | None = None
        self._base = self._antenna_frame = ''
        self.antenna = 'not yet known'  # where it is, in words
        self.topics = {
            'fix': self._fixes.topic_name,
            'pose': node.resolve_topic_name(POSE_TOPIC),
            'heading': self._headings.topic,
        }

    def collect(self, now: float, base: str) -> None:
        """Take what has come. `now` is the odometry's time, and stands for a stamp of zero."""
        if base != self._base:
            self._base = base
            self._place_antenna()
        while taken := self._fixes.handle.take_message(NavSatFix, False):
            self._on_fix(taken[0], now)
        while self._poses and (pose := self._poses.take()):
            self._on_pose(pose, now)
        if headings := list(iter(self._headings.take, None)):
            self._on_heading(headings[-1], now)

    def find_poses(self) -> None:
        """Subscribe to localizer/pose once a publisher shows which type it has."""
        topic = self.topics['pose']
        if self._poses is None and self._node.count_publishers(topic):
            types = [one.topic_type for one in self._node.get_publishers_info_by_topic(topic)]
            if kinds := [_POSE_TYPES[name] for name in types if name in _POSE_TYPES]:
                self._poses = self._node.route.inlet(kinds[0], POSE_TOPIC, BOTH_FRAMES)
            elif types:
                self._node.count('pose_type', f'It is {types[0]}.')

    def _on_fix(self, message: Any, now: float) -> None:
        header, reading = message.header, read_fix(message)
        if header.frame_id.lstrip('/') != self._antenna_frame:
            self._antenna_frame = header.frame_id.lstrip('/')
            self._place_antenna()
        if reading:
            self._localizer.add_fix(header.stamp.sec + 1e-9 * header.stamp.nanosec or now, *reading)
        else:
            self._node.count('no_fix')

    def _on_links(self) -> None:
        """The fixes so far were of another point, if the antenna's link has come late."""
        arm = self._localizer.gnss.arm
        self._place_antenna()
        if self._localizer.gnss.arm != arm:
            self._localizer.restart_position()

    def _place_antenna(self) -> None:
        frame, base = self._antenna_frame, self._base
        xi = self._tree.lookup(base, frame or base)
        arm = self._localizer.gnss.arm = xi.translation if xi else ZERO
        place = f'at {" ".join(f"{part:.3f}" for part in arm)} m on {base}'
        if frame and base:
            self.antenna = f'{frame} {place}' + ('' if xi else ', as /tf_static does not link them')

    def _on_pose(self, message: Flat, now: float) -> None:
        sec, nanosec, frames, values = message
        frame, _, child = (name.lstrip('/') for name in frames.partition('\n'))
        (a, b, c, x, y, z, w), variances = values[:7], values[7:43:7] or (0.0,) * 6
        xi_map_frame = self._tree.lookup(self._map_frame, frame or self._map_frame)
        if xi_map_frame is None:
            self._node.count(
                'pose_frame', f'It is in {frame!r}, and map_frame is {self._map_frame!r}.'
            )
            return
        # A source of positions alone leaves the message's default orientation.
        has_attitude = 0.0 < math.hypot(w, x, y, z) < math.inf and any((x, y, z, variances[5]))
        xyz, wxyz = (a, b, c), algebra.normalize((w, x, y, z)) if has_attitude else IDENTITY
        xi_child_base = (
            self._tree.lookup(child, self._base) if child not in (frame, self._base) else None
        )
        if xi_child_base and has_attitude:
            xyz = algebra.add(xyz, algebra.rotate(wxyz, xi_child_base.translation))
            wxyz = algebra.multiply(wxyz, xi_child_base.rotation.wxyz)
        if xi_map_frame != Transform.identity():
            turn = xi_map_frame.rotation.wxyz
            xyz = algebra.add(xi_map_frame.translation, algebra.rotate(turn, xyz))
            wxyz = algebra.multiply(turn, wxyz)
        sigma = [math.sqrt(variances[i]) if variances[i] >= 0.0 else 0.0 for i in (0, 1, 2, 5)]
        stamp = sec + 1e-9 * nanosec or now
        self._localizer.add_pose(stamp, xyz, wxyz if has_attitude else (math.nan,) * 4, sigma)

    def _on_heading(self, message: Flat, now: float) -> None:
        """The yaw is the turn since the first attitude, so the IMU's mount does not matter."""
        sec, nanosec, _, values = message
        x, y, z, w = values[ORIENTATION]
        if values[ORIENTATION_MARK] == ABSENT or not math.isfinite(w + x + y + z):
            self._node.count('no_heading')
        elif x or y or z:  # else the driver has left the default
            first = self._first_attitude = self._first_attitude or (w, x, y, z)
            w, _, _, z = algebra.multiply((w, x, y, z), algebra.conjugate(first))
            self._localizer.add_heading(sec + 1e-9 * nanosec or now, 2.0 * math.atan2(z, w))
