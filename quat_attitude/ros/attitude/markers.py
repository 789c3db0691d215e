"""Markers that show the base in RViz: a box with its forward, left and up axes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from struct import Struct
from typing import Any

from geometry_msgs.msg import Point, PoseStamped, Vector3
from rclpy.serialization import serialize_message
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from quat_attitude.ros.transport import messages

_BODY_SIZE = Vector3(x=0.6, y=0.4, z=0.12)  # m; three lengths, so that each side can be told
_BODY_COLOR = ColorRGBA(r=0.95, g=0.65, b=0.15, a=0.8)
_ARROW_LENGTH = 0.55  # m
_ARROW_SIZE = Vector3(x=0.025, y=0.06, z=0.09)  # m: shaft width, head width, head length

_STAMP, _POSE = Struct('<iI'), Struct('<7d')
_ODD_STAMP, _ODD_POSE = (0x7EDCBA98, 0x3A98F7E6), (math.pi,) * 7  # found nowhere else in the bytes


class BodyMarkers:
    """Builds the markers once, and moves them. With `fast`, it does that in their bytes."""

    def __init__(self, frame_id: str, fast: bool) -> None:
        markers = [Marker(ns='body', type=Marker.CUBE, scale=_BODY_SIZE, color=_BODY_COLOR)]
        for index, (axis, channel) in enumerate(zip('xyz', 'rgb', strict=True)):
            markers.append(
                Marker(
                    ns='axes',
                    id=index,
                    type=Marker.ARROW,
                    points=[Point(), Point(**{axis: _ARROW_LENGTH})],
                    scale=_ARROW_SIZE,
                    color=ColorRGBA(a=1.0, **{channel: 1.0}),
                )
            )
        self._array = MarkerArray(markers=markers)
        self._encode = messages.encoder(PoseStamped, frame_id)
        self._pieces: list[list[bytes]] = []  # what lies between the poses, cut at the stamps
        if fast:
            data = serialize_message(self._moved(*_ODD_STAMP, _ODD_POSE))
            stamp = _STAMP.pack(*_ODD_STAMP)
            self._pieces = [part.split(stamp) for part in data.split(_POSE.pack(*_ODD_POSE))]

    def at(self, sec: int, nanosec: int, pose: Sequence[float]) -> Any:
        """Return the markers at a pose, given as the flat values of a PoseStamped."""
        if not self._pieces:
            return self._moved(sec, nanosec, pose)
        return _POSE.pack(*pose).join(map(_STAMP.pack(sec, nanosec).join, self._pieces))

    def _moved(self, sec: int, nanosec: int, pose: Sequence[float]) -> MarkerArray:
        placed = self._encode(sec, nanosec, pose)
        for marker in self._array.markers:
            marker.header, marker.pose = placed.header, placed.pose
        return self._array
