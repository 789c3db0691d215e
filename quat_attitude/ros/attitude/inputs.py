"""The readings of each IMU sample: its own, and those that other topics add."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

from sensor_msgs.msg import Imu, MagneticField

from quat_attitude.estimation import AttitudeFilter
from quat_attitude.geometry import Transform
from quat_attitude.geometry.algebra import ZERO, Vector
from quat_attitude.robot.absence import RateMark, is_absent
from quat_attitude.robot.frames import Frames
from quat_attitude.robot.sensors import Sensor
from quat_attitude.robot.static_tree import StaticTree, locate
from quat_attitude.robot.timeline.clock import NEVER
from quat_attitude.robot.timeline.line import Timeline
from quat_attitude.robot.wheels import NO_READING, Wheels, own_frame
from quat_attitude.ros.attitude.side_topics import (
    VELOCITY_TYPES,
    Accelerometer,
    Magnetometer,
    Odometer,
    SideTopic,
)
from quat_attitude.ros.common.node import RoutedNode
from quat_attitude.ros.settings import NodeSettings
from quat_attitude.ros.transport.imu_fields import (
    ABSENT,
    ACCELERATION,
    ACCELERATION_MARK,
    RATE,
    RATE_MARK,
)

# Rate, acceleration, field, and the wheels' reading, as `AttitudeFilter.step` takes them.
Readings = tuple[Vector | None, Vector | None, Vector | None, Any]

_ZERO_RATE = 2.0  # s; for so long no working gyro reads exactly zero on all axes
_MOST_LINES = 16  # that `tell` logs, however many frames the inputs name
_APART = (
    "The stamps on {} are on another clock than the IMU's, or the messages come very late. They "
    'are used as they arrive, which is less exact. Stamp both from one clock.'
)


class Inputs:
    """Gathers readings and counts their faults. Call `place` and `look` before the first `read`."""

    def __init__(
        self, node: RoutedNode, estimator: AttitudeFilter, timeline: Timeline, velocity_type: str
    ) -> None:
        self._node, self._filter, self._timeline = node, estimator, timeline
        self._velocity_type, self._base = velocity_type, ''
        field = Sensor(timeline.fields, estimator.restart_heading)
        acceleration = Sensor(timeline.accelerations, estimator.relearn)
        self.magnetometer = Magnetometer(node, timeline, MagneticField, 'imu/mag', field)
        self._accelerometer = Accelerometer(node, timeline, Imu, 'imu/accel', acceleration)
        self.odometer = Odometer(
            node,
            timeline,
            VELOCITY_TYPES[velocity_type],
            'attitude/velocity',
            Wheels(timeline.wheels),
        )
        self._topics: dict[str, SideTopic[Any]] = {
            'field': self.magnetometer,
            'acceleration': self._accelerometer,
            'velocity': self.odometer,
        }
        self.active: list[SideTopic[Any]] = []
        self._has_field = self._has_acceleration = self._has_velocity = False
        self._rate_mark = RateMark()
        self._zero_rate: _ZeroRate | None = _ZeroRate()  # None once the gyro has read anything
        self._told: set[str] = set()

    def place(self, tree: StaticTree, frames: Frames, settings: NodeSettings) -> None:
        """Take up new frames. An empty frame id means the IMU for a sensor, and else the base."""

        def on_imu(frame_id: str) -> Transform | None:
            return tree.lookup(frames.imu, settings.frame(frame_id) or frames.imu)

        def on_base(frame_id: str) -> Transform | None:
            own = settings.frame(own_frame(frame_id, self._node.get_namespace()))
            find = partial(locate, tree, frames.base, frames.imu, frames.xi_base_imu)
            if not (xi := find(settings.frame(frame_id))) and (xi := find(own)):
                self.tell(f"Taking the wheels' frame {frame_id} for {own}")
            return xi

        self._base = frames.base
        self.magnetometer.sensor.place(on_imu)
        self._accelerometer.sensor.place(on_imu)
        self.odometer.sensor.place(on_base)

    def look(self) -> None:
        """See which topics have had a publisher. The others cost nothing."""
        self.active = [
            topic
            for topic in self._topics.values()
            if (topic in self.active or topic.inlet.publishers())
            and (topic is not self.magnetometer or self._filter.settings.use_mag)
        ]
        self._has_field, self._has_acceleration, self._has_velocity = (
            topic in self.active for topic in self._topics.values()
        )

    def tell(self, line: str) -> None:
        """Log a line, once."""
        if line not in self._told and len(self._told) < _MOST_LINES:
            self._told.add(line)
            self._node.get_logger().info(line)

    def collect(self, arrival: int, received: int = 0) -> None:
        """Put on the time line what has come before an IMU's message, or else all that has."""
        for topic in self.active:
            topic.collect(arrival, received or math.inf)

    def read(self, values: Any) -> tuple[Any, Readings]:
        """Return an Imu's flat values, with imu/accel's acceleration in them, and its readings."""
        line, time = self._timeline, self._timeline.time
        gyr, acc = values[RATE], values[ACCELERATION]
        if values[RATE_MARK] == ABSENT and self._rate_mark.is_absent(gyr, ABSENT):
            gyr = None
        elif self._zero_rate and not self._zero_rate.holds(gyr, acc):
            self._zero_rate = None
        if self._has_acceleration and (paired := line.accelerations.take(time)):
            acc = paired
            values = (*values[: ACCELERATION.start], *acc, *self._accelerometer.covariance)
        elif self._has_acceleration and acc == ZERO:
            acc = None
        elif values[ACCELERATION_MARK] == ABSENT:
            if is_absent(acc, ABSENT):
                acc = None
            else:
                self._node.faults['marked_absent'] = 1
        field = line.fields.take(time) if self._has_field else None
        wheels = (self._has_velocity and line.wheels.take(time)) or NO_READING
        return values, (gyr, acc, field, wheels)

    def review(self) -> dict[str, str]:
        """Bring `counts` up to date, and return the standing problems."""
        for topic in (self.magnetometer, self._accelerometer):
            if frame := topic.sensor.unplaced:
                self.tell(
                    f'/tf_static does not link {frame!r} to the IMU, so {topic.inlet.topic} is '
                    "taken to have the IMU's axes"
                )
        # If the frame has been placed since, its link was only late, as it may be at the start.
        unplaced, self.odometer.unplaced = self.odometer.unplaced, 0
        if (frame := self.odometer.sensor.unplaced) is not None:
            detail = f'It is in {frame!r}, and the base is {self._base!r}.'
            self._node.count('unplaced_velocity', detail, unplaced)
        problems = self._wrong_velocity_type() | {
            f'stale_{name}': _APART.format(side.inlet.topic)
            for name, side in self._topics.items()
            if side.sensor.queue.apart
        }
        if self._timeline.accelerations.latest and not self._accelerometer.current:
            problems['acceleration_stopped'] = (
                'imu/accel has stopped while the gyro goes on. Check its publisher.'
            )
        if (
            self._zero_rate
            and self._zero_rate.lead > 0
            and self._filter.corrected_time >= _ZERO_RATE
        ):
            problems['zero_rate'] = (
                f'The angular velocity on {self._node.resolve_topic_name("imu/data_raw")} has '
                'always been exactly zero, while the acceleration varies. If that is an '
                "accelerometer's own topic, remap imu/accel to it and "
                "imu/data_raw to the gyro's; else enable the gyro in the driver."
            )
        return problems

    def counts(self) -> dict[str, int]:
        """Return the number of each fault. The estimator names odometry that stops."""
        return {
            'marked_absent': self._node.faults['marked_absent'] or int(self._rate_mark.overruled),
            **{f'unreadable_{n}': t.inlet.counts()['unreadable'] for n, t in self._topics.items()},
        }

    def _wrong_velocity_type(self) -> dict[str, str]:
        """DDS matches nothing, and says nothing, where a topic's two ends differ in type."""
        inlet = self.odometer.inlet
        if self._timeline.wheels.stamp != NEVER or not self._node.count_publishers(inlet.topic):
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


@dataclass
class _ZeroRate:
    """Tells an accelerometer's own topic from a noise-free simulator at rest."""

    lead: int = 0  # of the samples with a new acceleration over the others
    last: Vector = ZERO

    def holds(self, gyr: Vector, acc: Vector) -> bool:
        """Take a sample, and return whether its rate is zero too."""
        self.lead, self.last = self.lead + (1 if acc != self.last else -1), acc
        return gyr == ZERO
