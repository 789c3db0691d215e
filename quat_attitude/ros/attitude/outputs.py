"""What `attitude_node` publishes for each accepted sample."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import isfinite
from time import monotonic
from typing import Any

from geometry_msgs.msg import PoseStamped, QuaternionStamped, Vector3Stamped
from sensor_msgs.msg import Imu
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from quat_attitude.estimation import AttitudeFilter
from quat_attitude.estimation.stateless import attitude_from_vectors
from quat_attitude.geometry import Transform
from quat_attitude.geometry.algebra import ZERO, Vector
from quat_attitude.geometry.euler import to_rpy
from quat_attitude.robot.absence import is_absent
from quat_attitude.robot.frames import Frames
from quat_attitude.robot.pose import BasePose
from quat_attitude.ros.attitude.base_imu import BaseMotion
from quat_attitude.ros.attitude.inputs import Readings
from quat_attitude.ros.attitude.markers import BodyMarkers
from quat_attitude.ros.attitude.reckoning import Reckoning
from quat_attitude.ros.attitude.side_topics import Magnetometer
from quat_attitude.ros.settings import NodeSettings
from quat_attitude.ros.tf.watch import TF_TOPIC, RivalWatch
from quat_attitude.ros.transport.imu_fields import (
    ABSENT,
    ACCELERATION,
    ACCELERATION_COVARIANCE,
    NO_VECTOR,
    RATE,
    RATE_COVARIANCE,
    diagonal,
)
from quat_attitude.ros.transport.route import Outlet, Route

_MOTION = slice(RATE.start, ACCELERATION_COVARIANCE.stop)  # what imu/data passes on
_MARKER_PERIOD = 0.04  # s: smooth in RViz, where every sample would cost far more than the estimate
_ON_THE_BASE = Transform()

_Output = Callable[[Outlet, int, int], None]  # publishes the estimate with this sec and nanosec


class AttitudeOutputs:
    """Turns the estimator's state into messages. Call `arrange` before the first `publish`.

    What depends on the mount goes out only while `has_base` is set.
    """

    def __init__(
        self,
        route: Route,
        estimator: AttitudeFilter,
        magnetometer: Magnetometer,
        watch: RivalWatch,
        debug_topics: bool,
        reckoning: Reckoning | None,
    ) -> None:
        self.tf_link: tuple[str, str] | None = None  # the parent and child on /tf
        self.has_base = False
        self._filter, self._magnetometer, self._fast = estimator, magnetometer, route.fast
        self._watch, self._reckoning = watch, reckoning
        self._imu, self._tf = route.outlet(Imu, 'imu/data'), route.outlet(TFMessage, TF_TOPIC)
        # The type, the topic, what publishes it, and whether it depends on the mount
        optional = [
            (Imu, 'imu/data_base', self._publish_base_imu, True),
            (QuaternionStamped, 'attitude/orientation', self._publish_orientation, True),
            (PoseStamped, 'imu/pose', self._publish_pose, True),
            (MarkerArray, 'attitude/markers', self._publish_markers, True),
            *debug_topics
            * [
                (Vector3Stamped, 'imu/rpy/filtered', self._publish_rpy, False),
                (Vector3Stamped, 'imu/rpy/raw', self._publish_raw_rpy, False),
                (PoseStamped, 'imu/orientation_filtered', self._publish_pose, True),
            ],
        ]
        self._optional = [(route.outlet(kind, name), f, waits) for kind, name, f, waits in optional]
        self._heard: list[tuple[Outlet, _Output]] = []
        self._marker_time = 0.0
        self._input: tuple[Any, Readings]  # the flat values of the last Imu, and its readings

    def arrange(self, frames: Frames, settings: NodeSettings) -> None:
        """Take up new frames or settings."""
        self._frames, self._settings = frames, settings
        self._pose = BasePose(
            frames,
            publish_tf=settings.publish_tf,
            reverse_tf=settings.reverse_tf,
            planar=self._filter.settings.planar,
        )
        if self._reckoning:
            self._reckoning.arrange(frames, settings)
        self._base_motion = BaseMotion(self._filter, frames.xi_base_imu.rotation.wxyz)
        self._encode_imu = self._imu.encoder(frames.imu)
        self._body = BodyMarkers(frames.fixed, self._fast)
        self.tf_link = self._pose.tf_link
        self._encode_tf = self._tf.encoder(*self.tf_link or ('', ''))

    def find_listeners(self) -> None:
        """See which optional topics have a subscriber. The others cost nothing."""
        self._heard = [
            (outlet, publish)
            for outlet, publish, waits in self._optional
            if outlet.listeners() and (self.has_base or not waits)
        ]

    def publish(
        self, sec: int, nanosec: int, values: tuple[float, ...], readings: Readings
    ) -> None:
        """Publish the present estimate, made from the Imu with these flat values and readings."""
        estimator = self._filter
        w, x, y, z = sensor = estimator.wxyz
        vx, vy, vz = estimator.variance
        motion = values[_MOTION]
        if (
            estimator.gyro_scale != 1.0
            or estimator.acc_scale != 1.0
            or self._settings.remove_gravity_vector
            or not isfinite(sum(motion))
        ):
            motion = self._corrected_motion(values)
        estimate = x, y, z, w, vx, 0.0, 0.0, 0.0, vy, 0.0, 0.0, 0.0, vz
        imu = self._encode_imu(sec, nanosec, estimate + motion)
        if self.tf_link and self.has_base and not self._reckoning:
            # Both are ready before either goes, so that DDS's threads wake once for the pair.
            tf = self._encode_tf(sec, nanosec, self._pose.follow(sensor, estimator.position))
            self._imu.publish(imu)
            self._tf.publish(tf)
            if self._watch.sent is not None:
                self._watch.sent.add((sec, nanosec))
        else:
            self._imu.publish(imu)
            if self._heard:
                self._pose.turn(sensor, estimator.position)

        self._input = values, readings
        for outlet, publish in self._heard:
            publish(outlet, sec, nanosec)

    def publish_odometry(self, time: int) -> None:
        """With `dead_reckoning`, publish the pose at this time on the line, if one is due."""
        if self._reckoning and self.has_base and (stamp := self._reckoning.stamp_if_due(time)):
            link = self._pose.follow(self._filter.wxyz, self._filter.position)
            if self.tf_link:
                self._tf.publish(self._encode_tf(*stamp, link))
                if self._watch.sent is not None:
                    self._watch.sent.add(stamp)
            self._reckoning.publish(stamp, self._pose)

    def _corrected_motion(self, values: Sequence[float]) -> tuple[float, ...]:
        """Return rate and acceleration with their covariances: finite, and in SI units."""
        gravity = self._filter.gravity if self._settings.remove_gravity_vector else ZERO
        return (
            *_in_si(values[RATE], values[RATE_COVARIANCE], self._filter.gyro_scale, ZERO),
            *_in_si(
                values[ACCELERATION],
                values[ACCELERATION_COVARIANCE],
                self._filter.acc_scale,
                gravity,
            ),
        )

    def _publish_base_imu(self, outlet: Outlet, sec: int, nanosec: int) -> None:
        w, x, y, z = self._pose.wxyz
        vx, vy, vz = self._filter.variance
        estimate = x, y, z, w, vx, 0.0, 0.0, 0.0, vy, 0.0, 0.0, 0.0, vz
        motion = self._base_motion.values(*self._input)
        outlet.send(sec, nanosec, self._frames.base, estimate + motion)

    def _publish_orientation(self, outlet: Outlet, sec: int, nanosec: int) -> None:
        w, x, y, z = self._pose.wxyz
        outlet.send(sec, nanosec, self._frames.fixed, (x, y, z, w))

    def _publish_pose(self, outlet: Outlet, sec: int, nanosec: int) -> None:
        outlet.send(sec, nanosec, self._frames.fixed, self._pose.place(self._frames.xi_base_imu))

    def _publish_markers(self, outlet: Outlet, sec: int, nanosec: int) -> None:
        if (now := monotonic()) >= self._marker_time:
            self._marker_time = now + _MARKER_PERIOD
            outlet.publish(self._body.at(sec, nanosec, self._pose.place(_ON_THE_BASE)))

    def _publish_rpy(self, outlet: Outlet, sec: int, nanosec: int) -> None:
        outlet.send(sec, nanosec, self._frames.imu, to_rpy(self._filter.wxyz))

    def _publish_raw_rpy(self, outlet: Outlet, sec: int, nanosec: int) -> None:
        (_, (_, acc, *_)), settings = self._input, self._filter.settings
        field = self._magnetometer.current if settings.use_mag else None
        if acc and (wxyz := attitude_from_vectors(acc, field, settings)):
            outlet.send(sec, nanosec, self._frames.imu, to_rpy(wxyz))


def _in_si(
    vector: Sequence[float], covariance: Sequence[float], unit: float, offset: Vector
) -> Sequence[float]:
    """Return a vector, less `offset`, and its covariance; marked absent if it is not finite."""
    if is_absent(vector, covariance[0]) or not isfinite(sum(vector) * unit):
        return NO_VECTOR
    if any(vector):  # all zeros is a driver's other way of saying that it has none
        vector = [part * unit - known for part, known in zip(vector, offset, strict=True)]
    if covariance[0] == ABSENT:
        return *vector, *NO_VECTOR[3:]
    covariance = [part * unit * unit for part in covariance]
    return *vector, *(covariance if isfinite(sum(covariance)) else diagonal(0.0))
