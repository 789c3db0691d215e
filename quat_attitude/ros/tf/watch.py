"""Finds out whether another node gives a parent to the frame that this one moves on /tf."""

from __future__ import annotations

import time
from contextlib import suppress

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from tf2_msgs.msg import TFMessage

from quat_attitude.ros.transport import wire
from quat_attitude.ros.transport.route import Polled

TF_TOPIC = '/tf'

_WINDOW = 2.5  # s of listening: discovery, and two messages of odometry as slow as 1 Hz
_PAUSE = 30.0  # s between windows, for a publisher that was there but silent
_DEPTH = 500  # messages read per poll, which bounds the time that a poll takes to about 5 ms
_SIGHTINGS = 2  # one could be ours, sent as the window opened


class RivalWatch:
    """Listens to /tf in short windows, and only while that topic has other publishers."""

    def __init__(self, node: Node) -> None:
        self.sent: set[tuple[int, int]] | None = None  # while listening, the sender adds its stamps
        self._node = node
        self._subscription: Subscription | None = None
        self._watched: tuple[tuple[str, str], int] | None = None  # our link; other publishers
        self._next_time = 0.0  # when the window closes, or the next one opens
        self._sightings: list[str] = []
        self._rival: str | None = None

    def poll(self, link: tuple[str, str] | None) -> dict[str, str]:
        """Given our own parent and child on /tf, return the problem with them, if there is one."""
        others = self._node.count_publishers(self._node.resolve_topic_name(TF_TOPIC)) - 1
        watched = (link, others) if link and others > 0 else None
        now = time.monotonic()
        if watched != self._watched:
            self._close()
            self._watched, self._next_time, self._rival = watched, now, None
        if watched and self._subscription is None and now >= self._next_time:
            self.sent, self._sightings, self._next_time = set(), [], now + _WINDOW
            qos = QoSProfile(depth=_DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT)
            self._subscription = self._node.create_subscription(
                TFMessage, TF_TOPIC, lambda _: None, qos, callback_group=Polled(), raw=True
            )
        elif watched and self._subscription is not None:
            self._read(self._subscription, *watched[0])
            found = len(self._sightings) >= _SIGHTINGS
            if found or now >= self._next_time:
                self._rival = self._sightings[-1] if found else None
                self._close()
                self._next_time = now + _PAUSE
        if link is None or self._rival is None:
            return {}
        return {
            'second_parent': f'Another node publishes {self._rival} -> {link[1]} on /tf, which '
            f'clashes with {link[0]} -> {link[1]} from this one. Set publish_tf to false.'
        }

    def _close(self) -> None:
        if self._subscription is not None:
            self._node.destroy_subscription(self._subscription)
        self._subscription = self.sent = None

    def _read(self, subscription: Subscription, our_parent: str, our_child: str) -> None:
        for _ in range(_DEPTH):
            if not (taken := subscription.handle.take_message(TFMessage, True)):
                return
            with suppress(wire.WireError):
                for sec, nanosec, parent, child in wire.read_links(taken[0]):
                    if child.lstrip('/') != our_child:
                        continue
                    if parent == our_parent and self.sent and (sec, nanosec) in self.sent:
                        self.sent.remove((sec, nanosec))  # a second with this stamp is not ours
                    else:
                        self._sightings.append(parent)
