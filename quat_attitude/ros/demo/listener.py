"""The demo's own node: it hears the others, and matches their messages by stamp."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from operator import attrgetter
from typing import Any, NamedTuple

import rclpy
from geometry_msgs.msg import PoseStamped, Vector3Stamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import Imu, NavSatFix
from tf2_msgs.msg import TFMessage

from quat_attitude.estimation import AttitudeFilter
from quat_attitude.geometry.algebra import IDENTITY, ZERO, Vector, Wxyz, conjugate, multiply
from quat_attitude.robot.fixes import read_fix
from quat_attitude.ros.common.node import NS_PER_S

DEPTH = 20_000  # messages: all of a usual run, so that a listener that lags loses none
_xyz, _wxyz = attrgetter(*'xyz'), attrgetter(*'wxyz')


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
    map_xyz: Vector | None = None  # from odometry/global
    fix: Vector | None = None  # from gps/fix, at the stamps that have one


class DemoListener(Node):
    """Is polled rather than spun, as the executor would cost more than the other nodes together."""

    def __init__(self, localizes: bool = False) -> None:
        super().__init__('demo', start_parameter_services=False)
        self.heard: list[Heard] = []
        self.sent = 0  # samples on imu/data_raw
        self._parts: dict[int, dict[str, Any]] = defaultdict(dict)  # by stamp, until complete
        self._first_ns = 0
        self._integrator = AttitudeFilter()
        self._start: Wxyz = IDENTITY  # the sensor's first estimate
        self._connected = False
        # Polled in this order, last published first: all that led to a message is then in hand.
        for kind, topic, callback in (
            (Vector3Stamped, 'euler_out', lambda one: self._note(one, rpy=_xyz(one.vector))),
            (TFMessage, '/tf', self._on_tf),
            (Imu, 'imu/data', self._on_imu),
            (PoseStamped, 'sim/truth', self._on_truth),
            (Odometry, 'attitude/velocity', self._on_wheels),
        ):
            self.create_subscription(kind, topic, callback, DEPTH)
        self._wheel_xyz = ZERO
        self._late: dict[int, dict[str, Any]] = defaultdict(dict)  # by stamp; results do not wait
        if localizes:
            self.create_subscription(Odometry, 'odometry/global', self._on_global, DEPTH)
            self.create_subscription(NavSatFix, 'gps/fix', self._on_fix, DEPTH)

    def results(self) -> list[Heard]:
        """Return `heard` with the pose in `map` and the fixes."""
        late = {(stamp - self._first_ns) / NS_PER_S: parts for stamp, parts in self._late.items()}
        return [one._replace(**late.get(one.t, {})) for one in self.heard]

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

    def _on_raw(self, _: bytes) -> None:
        self.sent += 1

    def _on_tf(self, message: TFMessage) -> None:
        for link in message.transforms:
            if link.header.frame_id != 'map':
                xi = link.transform
                self._note(link, estimate=_wxyz(xi.rotation), xyz=_xyz(xi.translation))

    def _on_global(self, message: Odometry) -> None:
        self._late[_stamp_ns(message)]['map_xyz'] = _xyz(message.pose.pose.position)

    def _on_fix(self, message: NavSatFix) -> None:
        if reading := read_fix(message):
            self._late[_stamp_ns(message)]['fix'] = reading[0]

    def _on_truth(self, message: PoseStamped) -> None:
        pose = message.pose
        self._note(message, truth=_wxyz(pose.orientation), true_xyz=_xyz(pose.position))

    def _on_wheels(self, message: Odometry) -> None:
        self._note(message, wheel_xyz=_xyz(message.pose.pose.position))

    def _on_imu(self, message: Imu) -> None:
        stamp, sensor = message.header.stamp, _wxyz(message.orientation)
        if not self._first_ns:
            self._first_ns, self._start = stamp.sec * NS_PER_S + stamp.nanosec, sensor
        self._integrator.step(stamp.sec, stamp.nanosec, _xyz(message.angular_velocity))
        integrated = multiply(self._start, self._integrator.wxyz)
        self._note(message, sensor=sensor, integrated=integrated)

    def _note(self, message: Any, **parts: Any) -> None:
        self._parts[_stamp_ns(message)] |= parts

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


def _stamp_ns(message: Any) -> int:
    return int(message.header.stamp.sec * NS_PER_S + message.header.stamp.nanosec)


@contextmanager
def listening(localizes: bool = False) -> Iterator[DemoListener]:
    """Join the ROS graph, leaving signals to the caller."""
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        listener = DemoListener(localizes)
        yield listener
        listener.destroy_node()
    finally:
        rclpy.shutdown()
