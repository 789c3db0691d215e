"""attitude_node: IMU samples in; orientation, pose and TF out."""

from __future__ import annotations

from time import monotonic

from sensor_msgs.msg import Imu, MagneticField
from std_srvs.srv import Trigger

from quat_attitude.estimation import AttitudeFilter, FilterSettings
from quat_attitude.geometry import Quaternion, Transform
from quat_attitude.ros.attitude.compass import Compass
from quat_attitude.ros.attitude.health import REPORT_PERIOD, Health
from quat_attitude.ros.attitude.outputs import AttitudeOutputs
from quat_attitude.ros.common.node import NS_PER_S, RoutedNode, run
from quat_attitude.ros.settings import NodeSettings
from quat_attitude.ros.tf.frames import Frames, place_imu
from quat_attitude.ros.tf.static import StaticFrames
from quat_attitude.ros.tf.watch import RivalWatch
from quat_attitude.ros.transport.imu_fields import (
    ABSENT,
    ACCELERATION,
    ACCELERATION_MARK,
    RATE,
    RATE_MARK,
)
from quat_attitude.ros.transport.messages import Flat
from quat_attitude.settings import SettingError

_LOOK_PERIOD = 0.02  # s between looks at who is connected: shorter than discovery takes
_WARN_PERIOD = 0.05  # s: a drop is told at once, yet a flood of them costs little


class AttitudeNode(RoutedNode):
    """Feeds the estimator from imu/data_raw and imu/mag, and publishes each result."""

    def __init__(self) -> None:
        super().__init__('attitude')
        self._settings = self.parameters.declare(NodeSettings, self._on_settings)
        self._tuning = self.parameters.declare(FilterSettings, self._on_tuning)
        self._filter = AttitudeFilter(**self._tuning.as_dict())
        self._frame_id: str | None = None  # as the driver gives it
        self._frames: Frames | None = None
        self._zero_since: int | None = None  # arrival of the first in a run of zero stamps, ns
        self._zero_stamps = self._new_frames = 0
        self._has_compass = False
        self._look_time = self._warn_time = 0.0

        self._refuse_feedback()
        self._compass = Compass(self.route.inlet(MagneticField, 'imu/mag'))
        self._watch = RivalWatch(self)
        self._static = StaticFrames(self, self._place_imu)
        self._outputs = AttitudeOutputs(
            self.route,
            self._filter,
            self._compass,
            self._watch,
            self._settings.publish_debug_topics,
        )
        self.create_service(Trigger, '~/reset', self._on_reset)
        self.create_service(Trigger, '~/zero_yaw', self._on_zero_yaw)
        imu = self.route.stream(Imu, 'imu/data_raw', self._on_imu)
        self._health = Health(self, self._filter, imu)
        self.every(REPORT_PERIOD, self._report)

        route = 'fast path' if self.route.fast else 'ordinary route'
        self.get_logger().info(f'Listening to {imu.topic} on the {route}')
        if self.parameters.given.keys() & {'gain', 'zeta'}:
            self.get_logger().info('gain and zeta have no effect here: this filter sets its own')

    def finish(self) -> None:
        self._report()

    def _refuse_feedback(self) -> None:
        topic = self.resolve_topic_name('imu/data_raw')
        if topic == self.resolve_topic_name('imu/data'):
            raise SettingError(
                f'the input and the output are both {topic}; move the driver to imu/data_raw, '
                'or remap the output, as in -r imu/data:=imu/filtered'
            )

    def _on_imu(self, sample: Flat) -> None:
        sec, nanosec, frame_id, values = sample
        if frame_id != self._frame_id:
            self._new_frames += self._frame_id is not None
            self._frame_id = frame_id
            self._place_imu()
        if sec or nanosec:
            self._zero_since = None
            filter_sec, filter_nanosec = sec, nanosec
        else:
            (sec, nanosec), (filter_sec, filter_nanosec) = self._arrival_times()
        if (now := monotonic()) > self._look_time:
            self._look_time = now + _LOOK_PERIOD
            self._has_compass = self._tuning.use_mag and self._compass.inlet.may_receive()
            self._outputs.find_listeners()
        gyr = None if values[RATE_MARK] == ABSENT else values[RATE]
        acc = None if values[ACCELERATION_MARK] == ABSENT else values[ACCELERATION]
        field = self._compass.field_at(sec * NS_PER_S + nanosec) if self._has_compass else None
        if self._filter.step(filter_sec, filter_nanosec, gyr, acc, field):
            self._outputs.publish(sec, nanosec, values)
        elif now > self._warn_time:
            self._warn_time = now + _WARN_PERIOD
            self._warn()

    def _arrival_times(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """Return a stamp for the outputs and one for the estimator, in place of a zero stamp.

        A lone zero stays, since a simulator starts there. For the rest of a run of zeros the
        estimator gets the time since that first one, so that it sees no jump.
        """
        now = self.now_ns()
        if self._zero_since is None:
            self._zero_since = now
            return (0, 0), (0, 0)
        self._zero_stamps += not self._tuning.constant_dt
        return divmod(now, NS_PER_S), divmod(now - self._zero_since, NS_PER_S)

    def _place_imu(self) -> None:
        if self._frame_id is None:
            return
        xi_mount = Transform(self._settings.mount_xyz, Quaternion.from_rpy(*self._tuning.mount_rpy))
        frames = place_imu(self._static.tree, self._frame_id, self._settings, xi_mount)
        if self._frames is None or frames.xi_base_imu != self._frames.xi_base_imu:
            self._filter.set_mount(frames.xi_base_imu.rotation)
        self._frames = frames
        self._outputs.arrange(frames, self._settings)
        link = self._outputs.tf_link
        self._static.broadcast(frames.mount, link[1] if link else None)

    def _on_settings(self, settings: NodeSettings) -> None:
        self._settings = settings
        self._place_imu()

    def _on_tuning(self, tuning: FilterSettings) -> None:
        old, self._tuning = self._tuning.as_dict(), tuning
        self._look_time = 0.0  # so that use_mag holds from the next sample
        self._filter.configure(
            **{name: value for name, value in tuning.as_dict().items() if value != old[name]}
        )

    def _on_reset(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._filter.reset()
        response.success, response.message = True, 'The estimate starts afresh at the next sample'
        return response

    def _on_zero_yaw(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._filter.zero_yaw()
        response.success, response.message = True, "The base's present heading is now zero yaw"
        return response

    def _warn(self) -> None:
        self._health.warn(
            {
                'zero_stamp': self._zero_stamps,
                'stale_field': self._compass.stale,
                'unreadable_field': self._compass.inlet.counts()['unreadable'],
                'new_frame': self._new_frames,
                'bad_static_link': self._static.refused,
            }
        )

    def _report(self) -> None:
        self._compass.review(self._filter.status.using_mag)
        self._static.repeat()
        self._warn()
        problems = self._frames.problems if self._frames else {}
        self._health.report(problems | self._watch.poll(self._outputs.tf_link))


def main() -> None:
    """Run the node."""
    run(AttitudeNode)


if __name__ == '__main__':
    main()
