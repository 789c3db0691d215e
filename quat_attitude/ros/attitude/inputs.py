"""The readings of each IMU sample: its own, and those that other topics add."""

from __future__ import annotations

from typing import Any

from quat_attitude.estimation import AttitudeFilter
from quat_attitude.geometry import Transform
from quat_attitude.geometry.algebra import ZERO, Vector
from quat_attitude.robot.absence import RateMark, is_absent
from quat_attitude.robot.frames import Frames
from quat_attitude.robot.pairing import NO_TWIST
from quat_attitude.robot.static_tree import StaticTree, locate
from quat_attitude.ros.attitude.side_topics import Accelerometer, Magnetometer, Odometer
from quat_attitude.ros.common.node import NS_PER_S, RoutedNode
from quat_attitude.ros.settings import NodeSettings
from quat_attitude.ros.transport.imu_fields import (
    ABSENT,
    ACCELERATION,
    ACCELERATION_MARK,
    RATE,
    RATE_MARK,
)

# Rate, acceleration, field, velocity and rate of turn, as `AttitudeFilter.step` takes them.
Readings = tuple[Vector | None, Vector | None, Vector | None, Vector | None, float]

_ZERO_RATE_NS = 2 * NS_PER_S  # for so long no working gyro reads exactly zero on all axes


class Inputs:
    """Gathers readings and counts their faults. Call `place` and `look` before the first `read`."""

    def __init__(self, node: RoutedNode, estimator: AttitudeFilter, velocity_type: str) -> None:
        self._node = node
        self._filter = estimator
        self._velocity_type = velocity_type
        self.magnetometer = Magnetometer(node.route, estimator.restart_heading)
        self._accelerometer = Accelerometer(node.route, estimator.reset)
        self.odometer = Odometer(node.route, velocity_type)
        self._has_field = self._has_acceleration = self._has_velocity = False
        self._stamp_ns = 0
        self._base = ''
        self._rate_mark = RateMark()
        self._acceleration_marked = False
        self._zero_rate: _ZeroRate | None = _ZeroRate()  # None once the gyro has read anything
        self._told: dict[str, str] = {}  # by topic, the frame last taken to have the IMU's axes

    def place(self, tree: StaticTree, frames: Frames, settings: NodeSettings) -> None:
        """Take up new frames. An empty frame id means the IMU for a sensor, and else the base."""

        def on_imu(frame_id: str) -> Transform | None:
            return tree.lookup(frames.imu, settings.frame(frame_id) or frames.imu)

        def on_base(frame_id: str) -> Transform | None:
            frame = settings.frame(frame_id)
            return locate(tree, frames.base, frames.imu, frames.xi_base_imu, frame)

        self._base = frames.base
        self.magnetometer.pairing.place(on_imu)
        self._accelerometer.pairing.place(on_imu)
        self.odometer.pairing.place(on_base)

    def look(self) -> None:
        """See which topics have a publisher. The others cost nothing."""
        self._has_field = self._filter.settings.use_mag and self.magnetometer.may_give()
        self._has_acceleration = self._accelerometer.may_give()
        self._has_velocity = self.odometer.may_give()

    def read(self, stamp_ns: int, values: Any) -> tuple[Any, Readings]:
        """Return an Imu's flat values, with imu/accel's acceleration in them, and its readings."""
        self._stamp_ns = stamp_ns
        gyr, acc = values[RATE], values[ACCELERATION]
        if values[RATE_MARK] == ABSENT and self._rate_mark.is_absent(gyr, ABSENT):
            gyr = None
        elif self._zero_rate and not self._zero_rate.holds(stamp_ns, gyr, acc):
            self._zero_rate = None
        if self._has_acceleration and (paired := self._accelerometer.at(stamp_ns)):
            acc = paired
            values = (*values[: ACCELERATION.start], *acc, *self._accelerometer.covariance)
        elif self._has_acceleration and acc == ZERO:
            acc = None
        elif values[ACCELERATION_MARK] == ABSENT:
            if is_absent(acc, ABSENT):
                acc = None
            else:
                self._acceleration_marked = True
        field = self.magnetometer.at(stamp_ns) if self._has_field else None
        velocity, yaw_rate = (self._has_velocity and self.odometer.at(stamp_ns)) or NO_TWIST
        return values, (gyr, acc, field, velocity, yaw_rate)

    def review(self) -> dict[str, str]:
        """Bring `counts` up to date, and return the standing problems."""
        for topic in (self.magnetometer, self._accelerometer, self.odometer):
            topic.review(self._stamp_ns)
        for sensor in (self.magnetometer, self._accelerometer):
            name, frame = sensor.inlet.topic, sensor.pairing.unplaced
            if frame and self._told.get(name) != frame:
                self._told[name] = frame
                self._node.get_logger().info(
                    f'/tf_static does not link {frame!r} to the IMU, so {name} is taken '
                    "to have the IMU's axes"
                )
        problems = self._wrong_velocity_type()
        if self._zero_rate and self._zero_rate.proved:
            topic_name = self._node.resolve_topic_name('imu/data_raw')
            problems['zero_rate'] = (
                f'The angular velocity on {topic_name} has always been exactly zero, while the '
                "acceleration varies. If that is an accelerometer's own topic, remap imu/accel to "
                "it and imu/data_raw to the gyro's; else enable the gyro in the driver."
            )
        return problems

    def counts(self) -> dict[str, int]:
        """Return the number of each fault. The estimator names odometry that stops."""
        field, acceleration = self.magnetometer.counts, self._accelerometer.counts
        velocity = self.odometer.counts
        marked = self._acceleration_marked or self._accelerometer.marked
        return {
            'marked_absent': int(marked or self._rate_mark.overruled),
            'stale_field': field['stale'],
            'unreadable_field': field['unreadable'],
            'stale_acceleration': acceleration['stale'],
            'unreadable_acceleration': acceleration['unreadable'],
            'acceleration_stopped': acceleration['stopped'],
            'stale_velocity': velocity['stale'],
            'unreadable_velocity': velocity['unreadable'],
            'non_finite_velocity': velocity['not_finite'],
            'unplaced_velocity': velocity['unplaced'],
        }

    def details(self) -> dict[str, str]:
        """Return what can be added to the texts of those faults."""
        frame = self.odometer.pairing.unplaced
        if frame is None:
            return {}
        return {'unplaced_velocity': f'It is in {frame!r}, and the base is {self._base!r}.'}

    def _wrong_velocity_type(self) -> dict[str, str]:
        """DDS matches nothing, and says nothing, where a topic's two ends differ in type."""
        inlet = self.odometer.inlet
        if self.odometer.latest or not self._node.count_publishers(inlet.topic):
            return {}
        offered = {one.topic_type for one in self._node.get_publishers_info_by_topic(inlet.topic)}
        wanted = inlet.subscription.msg_type.__name__
        if not offered or any(name.endswith(f'/{wanted}') for name in offered):
            return {}
        return {
            'velocity_type': f'{inlet.topic} carries {", ".join(sorted(offered))}, but '
            f'velocity_type is {self._velocity_type}. Set it to odometry for Odometry, twist for '
            'TwistStamped, or twist_with_covariance for TwistWithCovarianceStamped.'
        }


class _ZeroRate:
    """Tells an accelerometer's own topic from a noise-free simulator at rest."""

    def __init__(self) -> None:
        self._first_ns = self._last_ns = self._samples = self._changes = 0
        self._last = ZERO

    @property
    def proved(self) -> bool:
        """Whether the rate has been zero for long, with a new acceleration in most samples."""
        return self._last_ns - self._first_ns >= _ZERO_RATE_NS and 2 * self._changes > self._samples

    def holds(self, stamp_ns: int, gyr: Vector, acc: Vector) -> bool:
        """Take a sample, and return whether its rate is zero too."""
        if not self._samples:
            self._first_ns, self._last = stamp_ns, acc
        self._samples += 1
        self._changes += acc != self._last
        self._last_ns, self._last = stamp_ns, acc
        return gyr == ZERO
