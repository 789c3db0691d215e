"""/tf_static: hearing the robot's links, and adding the IMU's mount if that is missing."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable, Iterable
from typing import Any

from geometry_msgs.msg import TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage

from quat_attitude.geometry.algebra import Vector, Wxyz
from quat_attitude.robot.static_tree import Link, StaticTree
from quat_attitude.ros.common.node import NS_PER_S, RoutedNode
from quat_attitude.ros.transport import messages

_TOPIC = '/tf_static'
_DEPTH = 100  # latched messages taken at once, as tf2's listener does; also our own kept in mind
_REPEAT_AFTER = 1.0  # s, by when a listener has taken the last of what this node sent on /tf


class StaticPublisher:
    """Publishes on /tf_static, where each message replaces the last for late listeners."""

    def __init__(self, node: RoutedNode) -> None:
        self._node = node
        self._publisher = node.create_publisher(TFMessage, _TOPIC, _latching(1))

    def latch(self, links: Iterable[tuple[str, str, Vector, Wxyz]]) -> TFMessage:
        """Publish each parent, child, translation and rotation, and return the message."""
        stamp = divmod(self._node.now_ns(), NS_PER_S)
        message = TFMessage(
            transforms=[
                messages.encoder(TransformStamped, parent, child)(*stamp, (*xyz, x, y, z, w))
                for parent, child, xyz, (w, x, y, z) in links
            ]
        )
        self._publisher.publish(message)
        return message


class StaticListener:
    """Keeps `tree` as others announce it, and calls `on_change` when it has changed."""

    def __init__(self, node: RoutedNode, on_change: Callable[[], None]) -> None:
        self.tree, self._node, self._on_change = StaticTree(), node, on_change
        node.create_subscription(TFMessage, _TOPIC, self._on_links, _latching(_DEPTH))

    def _on_links(self, message: Any) -> None:
        for link in message.transforms:
            _, _, parent, (tx, ty, tz, x, y, z, w) = messages.flatten(link)
            try:
                self.tree.add_announced(parent, link.child_frame_id, (tx, ty, tz), (w, x, y, z))
            except ValueError as error:
                detail = f'It is {parent!r} -> {link.child_frame_id!r}: {error}.'
                self._node.count('bad_static_link', detail)
        self._on_change()


class StaticFrames(StaticListener):
    """Also publishes the links that the robot lacks."""

    def __init__(self, node: RoutedNode, on_change: Callable[[], None]) -> None:
        super().__init__(node, on_change)
        self._latched: dict[str, Link] = {}  # by child
        self._adopted: deque[str] = deque(maxlen=_DEPTH)  # frames that this node gave a parent
        self._repeat_time = math.inf
        self._own: deque[TFMessage] = deque(maxlen=_DEPTH)
        self._publisher, self._messages = StaticPublisher(node), 0

    def has_unheard(self) -> bool:
        """Tell whether the graph shows more publishers, but for this node, than have been heard."""
        publishers: int = self._node.count_publishers(self._node.resolve_topic_name(_TOPIC))
        return publishers - 1 > self._messages

    def broadcast(self, mount: Link | None, moving: str | None) -> None:
        """Latch the mount if there is one, given the frame that this node now moves on /tf.

        tf2 keeps the last parent that it heard for a frame, on either topic. So where the robot
        turns out to have its own link to a frame that this node gave a parent, that is repeated.
        """
        for child in (mount.child if mount else None, moving):
            if child and child not in self._adopted:
                self._adopted.append(child)
        links = {child: link for child in self._adopted if (link := self.tree.links.get(child))}
        if mount:
            links[mount.child] = mount
        if links != self._latched:
            self._latched, self._repeat_time = links, time.monotonic() + _REPEAT_AFTER
            self._latch()

    def repeat(self) -> None:
        """Latch a change once more, since a listener may have taken an older /tf after it."""
        if time.monotonic() >= self._repeat_time:
            self._repeat_time = math.inf
            self._latch()

    def _latch(self) -> None:
        links = (
            (parent, child, xi.translation, xi.rotation.wxyz)
            for parent, child, xi in self._latched.values()
        )
        self._own.append(self._publisher.latch(links))

    def _on_links(self, message: Any) -> None:
        if message not in self._own:
            self._messages += 1
            super()._on_links(message)


def _latching(depth: int) -> QoSProfile:
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)
