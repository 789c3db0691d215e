"""imu_sim_node: a simulated IMU with its exact truth, or a recording played back."""

from __future__ import annotations

import time
from collections.abc import Iterator
from itertools import chain

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, MagneticField

from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.extras import MissingExtraError
from quat_attitude.geometry.algebra import ZERO
from quat_attitude.recordings.opening import open_recording
from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.recording import Recording, RecordingError
from quat_attitude.ros.common.node import NS_PER_S, RoutedNode, run
from quat_attitude.ros.common.trail import Trail
from quat_attitude.ros.demo import sim_sources
from quat_attitude.ros.demo.sim_receiver import SimReceiver
from quat_attitude.ros.demo.sim_sources import Sample
from quat_attitude.ros.settings import RECORDING_PREFIX, NodeSettings, PlayerSettings
from quat_attitude.ros.tf.static import StaticPublisher
from quat_attitude.ros.transport.imu_fields import NO_ORIENTATION, NO_VECTOR, diagonal
from quat_attitude.ros.transport.route import WAKE_PERIOD
from quat_attitude.simulation.receiver import Receiver, ReceiverSettings
from quat_attitude.simulation.simulator import SimSettings

_SETTLE = 1.0  # s for subscribers to match this node in turn, and at the end to take what it sent
_LONGEST_STEP_NS = 5 * NS_PER_S  # of a longer gap only this is sat out: a wild stamp cannot stall
_CATCH_UP = 0.05  # s of lateness made up in a burst; any more would overflow a subscriber's queue
_STAMP_RANGE_NS = 2**31 * NS_PER_S  # what a header holds; a recording's wild stamps wrap around
_SHORTEST_STEP_NS = 200_000  # `speed` stops at 5 kHz, where a best-effort subscriber keeps up

_UNKNOWN_COVARIANCE = (0.0,) * 36
# Odometry has no mark for a pose that it lacks; by custom, that is a huge variance.
_NO_POSE = (0.0,) * 6 + (1.0,) + tuple(1e9 * (index % 7 == 0) for index in range(36))


class ImuSimNode(RoutedNode):
    """Publishes the readings and their truth at the pace of the samples' own times."""

    def __init__(self) -> None:
        super().__init__('imu_sim')
        self._settings = self.parameters.declare(PlayerSettings, self._on_settings)
        model = self.parameters.declare(SimSettings)
        gnss = self.parameters.declare(ReceiverSettings)
        options = self.parameters.declare(ReadOptions, prefix=RECORDING_PREFIX)
        self.parameters.overlook(NodeSettings, FilterSettings)
        self._recording: Recording | None = None
        if self._settings.recording:
            self._recording = open_recording(self._settings.recording, options)
            self._source = sim_sources.recorded(
                self._recording, model.gyro_only, self._settings.base_frame
            )
            self._announce(self._recording)
        else:
            self._source = sim_sources.simulated(model, self._settings.velocity_rate)
        self._imu = self.route.outlet(Imu, 'imu/data_raw')
        self._mag = self.route.outlet(MagneticField, 'imu/mag')
        self._odometry = self.route.outlet(Odometry, 'attitude/velocity')
        self._truth = self.route.outlet(PoseStamped, 'sim/truth')
        is_rover = model.motion == 'rover' and not self._recording
        topics = ('sim/true_path', 'sim/wheel_path') if is_rover else ()
        self._trails = [Trail(self.route, topic, self._settings.fixed_frame) for topic in topics]
        has_receiver = is_rover and gnss.gnss_rate
        self._receiver = SimReceiver(self, Receiver(gnss, model.seed)) if has_receiver else None

    def work(self) -> None:
        source = self._source
        frame_id = self._settings.frame_id or source.frame_id
        gyr_covariance, acc_covariance, mag_covariance = map(
            diagonal, (source.gyr_variance, source.acc_variance, source.mag_variance)
        )
        base_frame = self._settings.base_frame or source.base_frame
        base_frame = frame_id if base_frame is None else base_frame
        encode_odometry = self._odometry.encoder(self._settings.fixed_frame, base_frame)
        self._await_subscribers()
        start_ns, count = self.now_ns(), 0
        for elapsed_ns, sample in self._paced(source.samples):
            _, gyr, acc, mag, truth, twist, position, wheel_pose = sample
            stamp_ns = (start_ns + elapsed_ns) % _STAMP_RANGE_NS
            sec, nanosec = divmod(stamp_ns, NS_PER_S)
            if mag:  # first, so that a filter has it in hand when the Imu arrives
                self._mag.send(sec, nanosec, frame_id, (*mag, *mag_covariance))
            if twist and self._settings.velocity_rate:
                pose = (*wheel_pose, *_UNKNOWN_COVARIANCE) if wheel_pose else _NO_POSE
                odometry = (*pose, *twist, *_UNKNOWN_COVARIANCE)
                self._odometry.publish(encode_odometry(sec, nanosec, odometry))
            if gyr:
                force = (*acc, *acc_covariance) if acc else NO_VECTOR
                self._imu.send(
                    sec, nanosec, frame_id, (*NO_ORIENTATION, *gyr, *gyr_covariance, *force)
                )
            if truth:
                w, x, y, z = truth
                pose = (*(position or ZERO), x, y, z, w)
                if self._truth.listeners():
                    self._truth.send(sec, nanosec, self._settings.fixed_frame, pose)
                for trail, shown in zip(self._trails, (pose, wheel_pose or pose), strict=False):
                    trail.follow(stamp_ns, shown)
            if self._receiver and position:
                self._receiver.follow(elapsed_ns, stamp_ns, base_frame, position)
            count += 1
        self.get_logger().info(f'Published {count} samples')
        self._sleep_until(time.monotonic() + _SETTLE)

    def finish(self) -> None:
        for warning in self._recording.warnings if self._recording else ():
            self.get_logger().warning(warning)

    def _announce(self, recording: Recording) -> None:
        """Say how the recording is read, and publish the static links that it holds."""
        for note in recording.notes:
            self.get_logger().info(note)
        if recording.static_links:
            StaticPublisher(self).latch(recording.static_links)

    def _on_settings(self, settings: PlayerSettings) -> None:
        self._settings = settings

    def _await_subscribers(self) -> None:
        wanted = max(self._settings.wait_for_subscribers, 1 if self._recording else 0)
        if wanted:
            topic = self._imu.publisher.topic_name
            self.get_logger().info(f'Waiting for {wanted} subscriber(s) of {topic}')
            while self.route.running and self._imu.listeners() < wanted:
                time.sleep(WAKE_PERIOD)
            self._sleep_until(time.monotonic() + _SETTLE)

    def _paced(self, samples: Iterator[Sample]) -> Iterator[tuple[int, Sample]]:
        """Yield each sample when it is due, with its time since the first in nanoseconds."""
        first = next(samples)
        last_ns, played_ns, due = first.time_ns, 0, time.monotonic()
        for sample in chain([first], samples):
            step_ns = min(max(sample.time_ns - last_ns, 0), _LONGEST_STEP_NS)
            last_ns, played_ns = sample.time_ns, played_ns + step_ns
            due += max(step_ns / self._settings.speed, min(step_ns, _SHORTEST_STEP_NS)) / NS_PER_S
            due = max(due, time.monotonic() - _CATCH_UP)
            self._sleep_until(due)
            if not self.route.running or 0.0 < self._settings.duration <= played_ns / NS_PER_S:
                return
            yield last_ns - first.time_ns, sample

    def _sleep_until(self, due: float) -> None:
        while self.route.running and (left := due - time.monotonic()) > 0.0:
            time.sleep(min(left, WAKE_PERIOD))


def main() -> None:
    """Run the node."""
    run(ImuSimNode, RecordingError, MissingExtraError, OSError)


if __name__ == '__main__':
    main()
