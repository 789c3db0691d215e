"""attitude_node: IMU samples in; orientation, pose and TF out."""

from __future__ import annotations

from time import monotonic

from sensor_msgs.msg import Imu
from std_srvs.srv import Trigger

from quat_attitude.estimation import AttitudeFilter
from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.geometry import Quaternion, Transform
from quat_attitude.robot.frames import Frames
from quat_attitude.ros.attitude.health import REPORT_PERIOD, Health
from quat_attitude.ros.attitude.inputs import Inputs
from quat_attitude.ros.attitude.memory import Memory
from quat_attitude.ros.attitude.outputs import AttitudeOutputs
from quat_attitude.ros.attitude.reckoning import Reckoning
from quat_attitude.ros.attitude.silence import Silence
from quat_attitude.ros.attitude.stamps import Stamps
from quat_attitude.ros.common.node import NS_PER_S, RoutedNode, run
from quat_attitude.ros.settings import NodeSettings
from quat_attitude.ros.tf.frames import place_imu
from quat_attitude.ros.tf.settling import Settling
from quat_attitude.ros.tf.static import StaticFrames
from quat_attitude.ros.tf.watch import RivalWatch
from quat_attitude.ros.transport.messages import Flat
from quat_attitude.settings import SettingError

_LOOK_PERIOD = 0.02  # s between looks at who is connected: shorter than discovery takes
_LOOK_SLACK = 0.012  # s by which a look may be late, so that it comes after the outputs
_WARN_PERIOD = 0.05  # s: a drop is told at once, yet a flood of them costs little
_TOLD_FRAMES = 4  # changes of the input's frame after which the log leaves out the mount


class AttitudeNode(RoutedNode):
    """Feeds the estimator from imu/data_raw and the topics beside it, and publishes each result."""

    def __init__(self) -> None:
        super().__init__('attitude')
        self._settings = self.parameters.declare(NodeSettings, self._on_settings)
        self._tuning = self.parameters.declare(FilterSettings, self._on_tuning)
        self._filter = AttitudeFilter(**self._tuning.as_dict())
        self._frame_id: str | None = None  # as the driver gives it
        self._frames: Frames | None = None
        self._new_frames = 0
        self._look_time = self._warn_time = 0.0

        self._refuse_feedback()
        self._memory = Memory(self._settings.state_file, self._filter, self.get_logger())
        self._stamps = Stamps(self, self._filter)
        self._inputs = Inputs(self, self._filter, self._settings.velocity_type)
        self._watch = RivalWatch(self)
        self._static = StaticFrames(self, self._place_imu)
        self._settling = Settling(self._settings.mount_wait)
        reckons = self._tuning.dead_reckoning
        self._reckoning = Reckoning(self, self._filter, self._settings) if reckons else None
        self._outputs = AttitudeOutputs(
            self.route,
            self._filter,
            self._inputs.magnetometer,
            self._watch,
            self._settings.publish_debug_topics,
            self._reckoning,
            self._settling.hold,
        )
        self._silence = Silence(self._filter, self._inputs.odometer, self._outputs.publish_odometry)
        self.route.in_silence(self._silence.follow_wheels)
        self.create_service(Trigger, '~/reset', self._on_reset)
        self.create_service(Trigger, '~/zero_yaw', self._on_zero_yaw)
        self._imu = self.route.stream(Imu, 'imu/data_raw', self._on_imu)
        self._health = Health(self, self._filter, self._imu)
        self.route.every(REPORT_PERIOD, self._report)

        route = 'fast path' if self.route.fast else 'ordinary route'
        self.get_logger().info(f'Listening to {self._imu.topic} on the {route}')
        if self.parameters.given.keys() & {'gain', 'zeta'}:
            self.get_logger().info('gain and zeta have no effect here: this filter sets its own')
        if 'time_jump_threshold' in self.parameters.given:
            self.get_logger().info('time_jump_threshold has no effect here: the stamps decide')

    def finish(self) -> None:
        self._memory.finish()
        self._report()

    def _refuse_feedback(self) -> None:
        topic = self.resolve_topic_name('imu/data_raw')
        wheels, odometry = map(self.resolve_topic_name, ('attitude/velocity', 'attitude/odometry'))
        if self._tuning.dead_reckoning and wheels == odometry:
            raise SettingError(
                f"the wheels' odometry and the output are both {wheels}; move the controller's "
                'to another topic, or remap attitude/odometry'
            )
        for output in ('imu/data', 'imu/data_base'):
            if topic == self.resolve_topic_name(output):
                raise SettingError(
                    f'the input and the output are both {topic}; move the driver to imu/data_raw, '
                    f'or remap the output, as in -r {output}:=imu/filtered'
                )

    def _on_imu(self, sample: Flat) -> None:
        sec, nanosec, frame_id, values = sample
        if frame_id != self._frame_id:
            self._new_frames += self._frame_id is not None
            self._frame_id = frame_id
            self._place_imu()
        if (now := monotonic()) > self._look_time + _LOOK_SLACK:
            self._look(now)
        sec, nanosec, filter_sec, filter_nanosec = stamps = self._stamps.read(sec, nanosec)
        values, readings = self._inputs.read(sec * NS_PER_S + nanosec, values)
        gyr, acc, mag, velocity, rate = readings
        if self._filter.step(filter_sec, filter_nanosec, gyr, acc, mag, velocity, yaw_rate=rate):
            self._outputs.publish(sec, nanosec, values, readings)
            self._silence.last = stamps
            if self._filter.correction_due:
                self.route.after_delivery(self._filter.catch_up)
            if now > self._look_time:
                self._look(now)
        else:
            self._on_dropped(now)

    def _on_dropped(self, now: float) -> None:
        self._silence.pass_dropped()
        if now > self._warn_time:
            self._warn_time = now + _WARN_PERIOD
            self._warn()

    def _look(self, now: float) -> None:
        self._look_time = now + _LOOK_PERIOD
        if self._reckoning and self._stamps.simulation_restarted():
            self._filter.reset()
            self._reckoning.forget_path()
        self._inputs.look()
        self._outputs.find_listeners()
        self._settle()

    def _settle(self) -> None:
        settling, frames = self._settling, self._frames
        if (
            frames
            and not settling.done
            and settling.is_due(frames.linked, self._static.has_unheard)
        ):
            self._announce(frames)
            settling.release()

    def _place_imu(self) -> None:
        if self._frame_id is None:
            return
        xi_mount = Transform(self._settings.mount_xyz, Quaternion.from_rpy(*self._tuning.mount_rpy))
        frames = place_imu(self._static.tree, self._frame_id, self._settings, xi_mount)
        if self._frames is None or frames.xi_base_imu != self._frames.xi_base_imu:
            self._filter.set_mount(frames.xi_base_imu)
            self._memory.place()
        if frames != self._frames:
            self._settling.forget()
        self._frames = frames
        self._inputs.place(self._static.tree, frames, self._settings)
        self._outputs.arrange(frames, self._settings)
        if self._settling.done:
            self._announce(frames)

    def _announce(self, frames: Frames) -> None:
        link = self._outputs.tf_link
        self._static.broadcast(frames.mount, link[1] if link else None)
        if (mount := frames.describe_mount()) != self._health.mount:
            self._health.mount = mount
            if self._new_frames < _TOLD_FRAMES:
                self.get_logger().info(f'Mount: {mount}')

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
        if self._reckoning:
            self._reckoning.forget_path()
        response.success, response.message = True, 'The estimate starts afresh at the next sample'
        return response

    def _on_zero_yaw(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._filter.zero_yaw()
        response.success, response.message = True, "The base's present heading is now zero yaw"
        return response

    def _warn(self) -> None:
        counts = {'new_frame': self._new_frames, 'bad_static_link': self._static.refused}
        details = {'bad_static_link': self._static.last_refusal} | self._inputs.details()
        if self._reckoning:  # it tells of missing odometry as a standing problem
            counts |= {'no_odometry': 0, **self._reckoning.refused}
            details |= self._reckoning.details
        self._health.warn(counts | self._stamps.counts() | self._inputs.counts(), details)

    def _report(self) -> None:
        problems = self._inputs.review() | self._stamps.review(self._imu.counts()['shed'])
        self._settle()  # in case the samples have stopped
        problems |= self._frames.problems if self._frames and self._settling.done else {}
        problems |= self._memory.review()
        problems |= self._reckoning.review() if self._reckoning else {}
        self._static.repeat()
        self._warn()
        link = self._outputs.tf_link if self._settling.has_caught_up() else None
        self._health.report(problems | self._watch.poll(link))


def main() -> None:
    """Run the node."""
    run(AttitudeNode)


if __name__ == '__main__':
    main()
