"""imu/mag, imu/accel and attitude/velocity: read only when an IMU sample or its silence asks."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from geometry_msgs.msg import TwistStamped, TwistWithCovarianceStamped
from nav_msgs.msg import Odometry

from quat_attitude.robot.sensors import Mounted, Sensor
from quat_attitude.robot.timeline.line import Timeline
from quat_attitude.robot.wheels import AT_ORIGIN, Wheels
from quat_attitude.ros.common.node import NS_PER_S, RoutedNode
from quat_attitude.ros.transport.imu_fields import (
    ACCELERATION,
    ACCELERATION_COVARIANCE,
    ACCELERATION_MARK,
    diagonal,
    turned_covariance,
)
from quat_attitude.ros.transport.messages import CHILD_FRAME, Flat, spans

_Mounted = TypeVar('_Mounted', bound=Mounted)

_SILENCE_NS = 2 * NS_PER_S  # a topic has stopped after this long without a reading
_TWIST = spans(Odometry)['twist.twist.linear'].start  # a twist alone has fewer flat values

VELOCITY_TYPES = {
    'odometry': Odometry,
    'twist': TwistStamped,
    'twist_with_covariance': TwistWithCovarianceStamped,
}


class SideTopic(Generic[_Mounted]):
    """Hands a topic's messages to a sensor on the time line."""

    def __init__(
        self, node: RoutedNode, timeline: Timeline, kind: type, topic: str, sensor: _Mounted
    ) -> None:
        self.inlet, self.sensor = node.route.inlet(kind, topic, CHILD_FRAME), sensor
        self._node, self._timeline = node, timeline
        self._held: Flat | None = None

    @property
    def current(self) -> Any:
        """The last reading that was given out, while they keep coming."""
        queue = self.sensor.queue
        return queue.latest if self._timeline.time - queue.given < _SILENCE_NS else None

    def collect(self, arrival: int, until: float) -> None:
        """Take the messages that DDS has received by `until`, a time of the wall clock.

        So a node that has fallen behind still sees the topics in the order of their arrival.
        """
        while message := self._held or self.inlet.take():
            self._held = message if until < self.inlet.received <= time.time_ns() else None
            if self._held:
                return
            sec, nanosec, frame_id, values = message
            stamp = sec * NS_PER_S + nanosec or self._timeline.due_stamp(arrival)
            self._push(stamp, arrival, frame_id, values)

    def _push(self, stamp: int, arrival: int, frame_id: str, values: Any) -> None:
        raise NotImplementedError


class Magnetometer(SideTopic[Sensor]):
    """imu/mag."""

    def _push(self, stamp: int, arrival: int, frame_id: str, values: Any) -> None:
        self.sensor.push(stamp, arrival, frame_id, values[:3])


class Accelerometer(SideTopic[Sensor]):
    """imu/accel."""

    covariance: Sequence[float] = diagonal(0.0)

    def _push(self, stamp: int, arrival: int, frame_id: str, values: Any) -> None:
        sensor = self.sensor
        if sensor.push(stamp, arrival, frame_id, values[ACCELERATION], values[ACCELERATION_MARK]):
            self.covariance = values[ACCELERATION_COVARIANCE]
            if self.covariance[0] < 0.0:
                self.covariance, self._node.faults['marked_absent'] = diagonal(0.0), 1
            elif sensor.q_imu_sensor:
                self.covariance = turned_covariance(sensor.q_imu_sensor, self.covariance)


class Odometer(SideTopic[Wheels]):
    """attitude/velocity."""

    unplaced = 0  # messages in an unknown frame, since that was last reviewed

    def _push(self, stamp: int, arrival: int, frame_id: str, values: Any) -> None:
        start = _TWIST if len(values) > _TWIST else 0
        pose, twist = values[:7] if start else AT_ORIGIN, values[start : start + 6]
        cause = self.sensor.push(stamp, arrival, frame_id, pose, twist)
        self.unplaced += cause == 'unplaced'
        if cause == 'not_finite':
            self._node.count('non_finite_velocity')
