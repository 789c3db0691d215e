"""attitude_node: IMU samples in; orientation, pose and TF out."""

from __future__ import annotations

from time import monotonic_ns
from typing import Any

from sensor_msgs.msg import Imu
from std_srvs.srv import Trigger

from quat_attitude.estimation import AttitudeFilter
from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.geometry import Quaternion, Transform
from quat_attitude.robot.frames import Frames
from quat_attitude.robot.timeline.clock import NEVER
from quat_attitude.robot.timeline.line import Readings, Timeline
from quat_attitude.ros.attitude.health import Health
from quat_attitude.ros.attitude.inputs import Inputs
from quat_attitude.ros.attitude.memory import Memory
from quat_attitude.ros.attitude.outputs import AttitudeOutputs
from quat_attitude.ros.attitude.reckoning import Reckoning
from quat_attitude.ros.attitude.stamps import Stamps
from quat_attitude.ros.common.diagnostics import REPORT_PERIOD
from quat_attitude.ros.common.node import NS_PER_S, RoutedNode, run
from quat_attitude.ros.settings import NodeSettings
from quat_attitude.ros.tf.frames import place_imu
from quat_attitude.ros.tf.settling import Settling
from quat_attitude.ros.tf.static import StaticFrames
from quat_attitude.ros.tf.watch import RivalWatch
from quat_attitude.ros.transport.imu_fields import ABSENT, ORIENTATION, ORIENTATION_MARK
from quat_attitude.ros.transport.messages import Flat
from quat_attitude.settings import SettingError

_LOOK_PERIOD = 0.08  # s between looks at who is connected, while samples flow
_LOOK_SLACK = 0.012  # s by which a look may be late, so that it comes after the outputs
_QUIET_NS = 15_000_000  # without a sample, from which the node is not just behind with them
_WARN_PERIOD = 0.05  # s: a drop is told at once, yet a flood of them costs little
_TOLD_FRAMES = 4  # changes of the input's frame after which the log leaves out the mount
_OF_MADGWICK = {
    **dict.fromkeys(
        ('gain', 'zeta'), 'gain and zeta have no effect here: this filter sets its own'
    ),
    'time_jump_threshold': 'time_jump_threshold has no effect here: the stamps decide',
}


class AttitudeNode(RoutedNode):
    """Feeds the estimator from imu/data_raw and the topics beside it, and publishes each result."""

    def __init__(self) -> None:
        super().__init__('attitude')
        self._settings = self.parameters.declare(NodeSettings, self._on_settings)
        self._tuning = self.parameters.declare(FilterSettings, self._on_tuning)
        self._filter = AttitudeFilter(**self._tuning.as_dict())
        self._frame_id: str | None = None  # as the driver gives it
        self._frames: Frames | None = None
        self._look_time = self._warn_time = 0.0

        self._refuse_feedback()
        self._memory = Memory(self._settings.state_file, self._filter, self.get_logger())
        reckons = self._tuning.dead_reckoning
        line = self._timeline = Timeline(reckons, self.now_ns, self._start_afresh)
        self._stamps = Stamps(self, self._filter, line)
        self._inputs = Inputs(self, self._filter, line, self._settings.velocity_type)
        self._watch = RivalWatch(self)
        self._static = StaticFrames(self, self._place_imu)
        self._settling = Settling(self._settings.mount_wait, self._static.has_unheard)
        self._reckoning = Reckoning(self, self._filter, line, self._settings) if reckons else None
        self._outputs = AttitudeOutputs(
            self.route,
            self._filter,
            self._inputs.magnetometer,
            self._watch,
            self._settings.publish_debug_topics,
            self._reckoning,
        )
        self.route.in_silence(self._on_silence)
        self.create_service(Trigger, '~/reset', self._on_reset)
        self.create_service(Trigger, '~/zero_yaw', self._on_zero_yaw)
        self._imu = self.route.stream(Imu, 'imu/data_raw', self._on_imu)
        self._health = Health(self, self._filter, self._imu)
        self.route.every(REPORT_PERIOD, self._report)

        route = 'fast path' if self.route.fast else 'ordinary route'
        self.get_logger().info(f'Listening to {self._imu.topic} on the {route}')
        for name in self.parameters.given.keys() & _OF_MADGWICK:
            self._inputs.tell(_OF_MADGWICK[name])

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
            self._on_new_frame(frame_id, values)
        arrival, line = monotonic_ns(), self._timeline
        if (now := arrival * 1e-9) > self._look_time + _LOOK_SLACK:
            self._look(now)
        sec, nanosec = self._stamps.read(sec, nanosec)
        own_sec, own_nanosec = sec, nanosec  # for the estimator
        if self._inputs.active or self._reckoning or line.origin:  # else the stamp is all it needs
            self._inputs.collect(arrival, self._imu.received)
            time, before = line.sample(sec * NS_PER_S + nanosec, arrival, values)
            own_sec, own_nanosec = divmod(time, NS_PER_S)
            if before:
                self._follow(before)
        values, readings = self._inputs.read(values)
        gyr, acc, mag, (velocity, rate, pose) = readings
        if self._filter.step(
            own_sec, own_nanosec, gyr, acc, mag, velocity, yaw_rate=rate, wheel_pose=pose
        ):
            self._outputs.publish(sec, nanosec, values, readings)
            if self._reckoning and line.time >= self._reckoning.pace.due and not self._filter.lead:
                self._outputs.publish_odometry(line.time)  # unless the wheels have been past it
            if self._filter.correction_due:
                self.route.after_delivery(self._filter.catch_up)
            if now > self._look_time:
                self._look(now)
        else:
            self._on_dropped(now)

    def _on_new_frame(self, frame_id: str, values: Any) -> None:
        self.count('new_frame', times=self._frame_id is not None)
        self._frame_id, self._look_time = frame_id, 0.0
        self._place_imu()
        if values[ORIENTATION_MARK] != ABSENT and any(values[ORIENTATION][:3]):
            self._inputs.tell(
                "The IMU's own orientation is not used here. For its yaw as a heading in map, "
                'give its topic to localizer/heading'
            )

    def _on_dropped(self, now: float) -> None:
        if self._filter.lead and self._timeline.imu.stray == NEVER:  # it lacked only a rate
            self._outputs.publish_odometry(self._timeline.time)
        if now > self._warn_time:
            self._warn_time = now + _WARN_PERIOD
            self._warn()

    def _on_silence(self) -> None:
        arrival = monotonic_ns()
        if arrival - self._timeline.imu.arrival > _QUIET_NS and (self._frames or self._reckoning):
            self._look(arrival * 1e-9)
            self._inputs.collect(arrival)
            if not self._frames:
                self._place_imu()
            self._follow(self._timeline.follow(arrival))

    def _follow(self, readings: Readings) -> None:
        """Go on by the wheels alone."""
        for time, (velocity, rate, pose) in readings:
            if self._filter.follow_wheels(*divmod(time, NS_PER_S), velocity, rate, wheel_pose=pose):
                self._outputs.publish_odometry(time)

    def _look(self, now: float) -> None:
        self._look_time = now + _LOOK_PERIOD
        self._inputs.look()
        frames, reckoning, outputs = self._frames, self._reckoning, self._outputs
        if (
            frames
            and not outputs.has_base
            and self._settling.is_over(self._frame_id is not None, frames.has_mount)
            and (not reckoning or reckoning.is_ready(now))
        ):
            outputs.has_base = True
            self._announce(frames)
        outputs.find_listeners()
        if reckoning and reckoning.look(now):
            self._report()

    def _place_imu(self) -> None:
        """Work out the frames. Until the IMU has spoken, it is taken to be at the wheels' base."""
        frame_id = self._frame_id
        if frame_id is None:
            wheels = self._frames.imu if self._frames else self._inputs.odometer.sensor.unplaced
            if wheels is None:
                return
            frame_id = self._settings.base_frame or wheels
        xi_mount = Transform(self._settings.mount_xyz, Quaternion.from_rpy(*self._tuning.mount_rpy))
        frames = place_imu(self._static.tree, frame_id, self._settings, xi_mount)
        if self._frames is None or frames.xi_base_imu != self._frames.xi_base_imu:
            self._filter.set_mount(frames.xi_base_imu)
        if self._frame_id is not None:
            self._memory.place()
        self._frames = frames
        self._inputs.place(self._static.tree, frames, self._settings)
        self._outputs.arrange(frames, self._settings)
        if self._outputs.has_base:
            self._announce(frames)

    def _start_afresh(self) -> None:
        self._filter.reset()
        if self._reckoning:
            self._reckoning.forget_path()

    def _announce(self, frames: Frames) -> None:
        link = self._outputs.tf_link
        self._static.broadcast(frames.mount, link[1] if link else None)
        if self._frame_id is not None and (mount := frames.describe_mount()) != self._health.mount:
            self._health.mount = mount
            if self.faults['new_frame'] < _TOLD_FRAMES:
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

    def _on_reset(self, *_: object) -> Trigger.Response:
        self._start_afresh()
        return Trigger.Response(
            success=True, message='The estimate starts afresh at the next sample'
        )

    def _on_zero_yaw(self, *_: object) -> Trigger.Response:
        self._filter.zero_yaw()
        return Trigger.Response(success=True, message="The base's present heading is now zero yaw")

    def _warn(self) -> None:
        # `Reckoning` tells of missing odometry as a standing problem.
        own = {'no_odometry': 0, **self._timeline.imu.steps} if self._reckoning else {}
        self._health.warn(self._inputs.counts() | own)

    def _report(self) -> None:
        problems = self._inputs.review() | self._stamps.review(self._imu.counts()['shed'])
        problems |= self._frames.problems if self._frames and self._outputs.has_base else {}
        problems |= self._memory.review() | (self._reckoning.review() if self._reckoning else {})
        self._static.repeat()
        self._warn()
        link = self._outputs.tf_link if self._outputs.has_base else None
        self._health.report(problems | self._watch.poll(link), self._stamps.is_paused())


def main() -> None:
    """Run the node."""
    run(AttitudeNode)


if __name__ == '__main__':
    main()
