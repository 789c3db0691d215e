"""/tf_static: hearing the robot's links, and adding the IMU's mount if that is missing."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from typing import Any

from geometry_msgs.msg import TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage

from quat_attitude.geometry import Quaternion, Transform
from quat_attitude.geometry.algebra import Vector, Wxyz
from quat_attitude.ros import messages
from quat_attitude.ros.frames import Link, StaticTree
from quat_attitude.ros.node import NS_PER_S, RoutedNode

_TOPIC = '/tf_static'
_DEPTH = 100  # latched messages taken at once, as tf2's listener does; also our own kept in mind


class StaticPublisher:
    """Publishes on /tf_static, where each message replaces the last for late listeners."""

    def __init__(self, node: RoutedNode) -> None:
        self._node = node
        self._publisher = node.create_publisher(TFMessage, _TOPIC, _latching(1))

    def latch(self, links: Iterable[tuple[str, str, Vector, Wxyz]]) -> TFMessage:
        """Publish each parent, child, translation and rotation, and return the message."""
        stamp = divmod(self._node.now_ns(), NS_PER_S)
        message = TFMessage()
        for parent, child, xyz, (w, x, y, z) in links:
            encode = messages.encoder(TransformStamped, parent, child)
            message.transforms.append(encode(*stamp, (*xyz, x, y, z, w)))
        self._publisher.publish(message)
        return message


class StaticFrames:
    """Keeps `tree` as others announce it, and calls `on_change` when it has changed."""

    def __init__(self, node: RoutedNode, on_change: Callable[[], None]) -> None:
        self.tree = StaticTree()
        self.refused = 0  # links that tf2 would refuse too
        self._on_change = on_change
        self._latched: Link | None = None
        self._own: deque[TFMessage] = deque(maxlen=_DEPTH)
        self._publisher = StaticPublisher(node)
        node.create_subscription(TFMessage, _TOPIC, self._on_links, _latching(_DEPTH))

    def broadcast(self, mount: Link | None) -> None:
        """Latch the mount, or with None take it back."""
        if mount is None and self._latched:
            # tf2 cannot forget a link, only replace it. Repeat the robot's own, if it now has one.
            mount = self.tree.links.get(self._latched.child)
        if mount != self._latched:
            self._latched = mount
            links = [(*mount[:2], mount.xi.translation, mount.xi.rotation.wxyz)] if mount else []
            self._own.append(self._publisher.latch(links))

    def _on_links(self, message: Any) -> None:
        if message in self._own:
            return
        for link in message.transforms:
            try:
                self.tree.add(link.header.frame_id, link.child_frame_id, _transform(link))
            except ValueError:
                self.refused += 1
        self._on_change()


def _transform(link: TransformStamped) -> Transform:
    *translation, x, y, z, w = messages.flatten(link)[3]
    return Transform(translation, Quaternion(w, x, y, z))


def _latching(depth: int) -> QoSProfile:
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)
