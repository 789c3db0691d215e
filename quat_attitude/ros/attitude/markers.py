"""Markers that show the base in RViz: a box with its forward, left and up axes."""

from __future__ import annotations

from collections.abc import Sequence

from geometry_msgs.msg import Point, PoseStamped, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from quat_attitude.ros.transport import messages

_BODY_SIZE = Vector3(x=0.6, y=0.4, z=0.12)  # m; three lengths, so that each side can be told
_BODY_COLOR = ColorRGBA(r=0.95, g=0.65, b=0.15, a=0.8)
_ARROW_LENGTH = 0.55  # m
_ARROW_SIZE = Vector3(x=0.025, y=0.06, z=0.09)  # m: shaft width, head width, head length


class BodyMarkers:
    """Builds the markers once, and moves them."""

    def __init__(self) -> None:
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

    def at(self, sec: int, nanosec: int, frame_id: str, pose: Sequence[float]) -> MarkerArray:
        """Return the markers at a pose, given as the flat values of a PoseStamped."""
        placed = messages.encoder(PoseStamped, frame_id)(sec, nanosec, pose)
        for marker in self._array.markers:
            marker.header, marker.pose = placed.header, placed.pose
        return self._array
