"""The demo's own node: it hears the other three, and matches their messages by stamp."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import rclpy
from geometry_msgs.msg import PoseStamped, Vector3Stamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import Imu
from tf2_msgs.msg import TFMessage

from quat_attitude.estimation import AttitudeFilter
from quat_attitude.geometry.algebra import IDENTITY, ZERO, Vector, Wxyz, conjugate, multiply
from quat_attitude.ros.common.node import NS_PER_S

DEPTH = 20_000  # messages: all of a usual run, so that a listener that lags loses none


class Heard(NamedTuple):
    """The base's pose at one stamp."""

    t: float  # s since the first
    estimate: Wxyz  # from /tf
    rpy: Vector  # deg, the estimate as the converter published it
    gyro_only: Wxyz  # the rates on imu/data integrated from the first estimate, uncorrected
    truth: Wxyz | None  # from sim/truth
    xyz: Vector = ZERO  # m, from /tf
    true_xyz: Vector = ZERO
    wheel_xyz: Vector = ZERO  # from the latest odometry


class DemoListener(Node):
    """Is polled rather than spun, as the executor would cost more than the three nodes together."""

    def __init__(self) -> None:
        super().__init__('demo', start_parameter_services=False)
        self.heard: list[Heard] = []
        self.sent = 0  # samples on imu/data_raw
        self._parts: dict[int, dict[str, Any]] = defaultdict(dict)  # by stamp, until complete
        self._first_ns = 0
        self._integrator = AttitudeFilter()
        self._start: Wxyz = IDENTITY  # the sensor's first estimate
        self._connected = False
        # Polled in this order, last published first: all that led to a message is then in hand.
        self._listen(Vector3Stamped, 'euler_out', self._on_euler)
        self._listen(TFMessage, '/tf', self._on_tf)
        self._listen(Imu, 'imu/data', self._on_imu)
        self._listen(PoseStamped, 'sim/truth', self._on_truth)
        self._listen(Odometry, 'attitude/velocity', self._on_wheels)
        self._wheel_xyz = ZERO

    def poll(self) -> None:
        """Take all that has arrived, and add the stamps that are now complete to `heard`."""
        if not self._connected and all(one.get_publisher_count() for one in self.subscriptions):
            self._connected = True  # the simulator starts when this subscription appears
            self.create_subscription(Imu, 'imu/data_raw', self._on_raw, DEPTH, raw=True)
        for subscription in self.subscriptions:
            take = subscription.handle.take_message
            while taken := take(subscription.msg_type, subscription.raw):
                subscription.callback(taken[0])
        for stamp_ns in sorted(self._parts):
            if self._parts[stamp_ns].keys() >= {'rpy', 'estimate', 'sensor'}:
                self._complete(stamp_ns, **self._parts.pop(stamp_ns))

    def _listen(self, kind: type, topic: str, callback: Callable[[Any], None]) -> None:
        self.create_subscription(kind, topic, callback, DEPTH)

    def _on_raw(self, _: bytes) -> None:
        self.sent += 1

    def _on_euler(self, message: Vector3Stamped) -> None:
        self._parts_of(message)['rpy'] = _xyz(message.vector)

    def _on_tf(self, message: TFMessage) -> None:
        for link in message.transforms:
            self._parts_of(link)['estimate'] = _wxyz(link.transform.rotation)
            self._parts_of(link)['xyz'] = _xyz(link.transform.translation)

    def _on_truth(self, message: PoseStamped) -> None:
        self._parts_of(message)['truth'] = _wxyz(message.pose.orientation)
        self._parts_of(message)['true_xyz'] = _xyz(message.pose.position)

    def _on_wheels(self, message: Odometry) -> None:
        self._parts_of(message)['wheel_xyz'] = _xyz(message.pose.pose.position)

    def _on_imu(self, message: Imu) -> None:
        stamp, sensor = message.header.stamp, _wxyz(message.orientation)
        if not self._first_ns:
            self._first_ns, self._start = stamp.sec * NS_PER_S + stamp.nanosec, sensor
        self._integrator.step(stamp.sec, stamp.nanosec, _xyz(message.angular_velocity))
        integrated = multiply(self._start, self._integrator.wxyz)
        self._parts_of(message).update(sensor=sensor, integrated=integrated)

    def _parts_of(self, message: Any) -> dict[str, Any]:
        return self._parts[message.header.stamp.sec * NS_PER_S + message.header.stamp.nanosec]

    def _complete(
        self,
        stamp_ns: int,
        estimate: Wxyz,
        rpy: Vector,
        sensor: Wxyz,
        integrated: Wxyz,
        xyz: Vector,
        truth: Wxyz | None = None,
        true_xyz: Vector = ZERO,
        wheel_xyz: Vector | None = None,
    ) -> None:
        gyro_only = multiply(integrated, multiply(conjugate(sensor), estimate))  # sensor to base
        t = (stamp_ns - self._first_ns) / NS_PER_S
        self._wheel_xyz = wheel_xyz or self._wheel_xyz
        self.heard.append(Heard(t, estimate, rpy, gyro_only, truth, xyz, true_xyz, self._wheel_xyz))


@contextmanager
def listening() -> Iterator[DemoListener]:
    """Join the ROS graph, leaving signals to the caller."""
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        listener = DemoListener()
        yield listener
        listener.destroy_node()
    finally:
        rclpy.shutdown()


def _xyz(vector: Any) -> Vector:
    return vector.x, vector.y, vector.z


def _wxyz(quaternion: Any) -> Wxyz:
    return quaternion.w, quaternion.x, quaternion.y, quaternion.z
