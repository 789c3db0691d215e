"""The topics beside a bag's IMU, placed and put on the time line as the live node would."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

from quat_attitude.geometry import Transform
from quat_attitude.recordings.bags import messages
from quat_attitude.recordings.bags.streams import Stream
from quat_attitude.recordings.recording import MARKED_BUT_REAL, Recording
from quat_attitude.robot.absence import ABSENT
from quat_attitude.robot.sensors import Sensor
from quat_attitude.robot.timeline.line import Timeline
from quat_attitude.robot.timeline.queue import Queue
from quat_attitude.robot.wheels import Wheels


class Companion(ABC):
    """Feeds a queue in one pass over a stream, and counts its faults."""

    def __init__(
        self, recording: Recording, stream: Stream, timeline: Timeline, queue: Queue
    ) -> None:
        self._recording, self._stream = recording, stream
        self._timeline, self._queue = timeline, queue

    def push(self, message: Any, arrival: int, position: int) -> None:
        """Take a message that has come before the IMU's at this position."""
        stamp = messages.stamp_ns(message) or self._timeline.due_stamp(arrival)
        self._push(stamp, arrival, message, position)

    def take(self) -> Any:
        """The reading that goes with the time line's last sample."""
        reading = self._queue.take(self._timeline.time)
        if self._queue.apart:
            self._recording.warn(
                f"the stamps on {self._stream.name} are on another clock than the IMU's, or the "
                'messages came very late; they are used as they were recorded'
            )
        return reading

    @abstractmethod
    def _push(self, stamp: int, arrival: int, message: Any, position: int) -> None: ...


class _Beside(Companion):
    """A sensor beside the gyro."""

    def __init__(
        self, recording: Recording, stream: Stream, timeline: Timeline, queue: Queue
    ) -> None:
        super().__init__(recording, stream, timeline, queue)
        self._sensor = Sensor(queue)
        self._sensor.place(self._on_imu)

    def _on_imu(self, frame: str) -> Transform | None:
        recording, imu = self._recording, self._recording.frame_id
        if frame.lstrip('/') in ('', imu.lstrip('/')):
            return Transform()
        xi_base_imu, xi_base_frame = recording.locate(imu), recording.locate(frame)
        if xi_base_imu and xi_base_frame:
            return xi_base_imu.inverse() @ xi_base_frame
        recording.warn(
            f'{self._stream.name} is in frame {frame!r} and the IMU in {imu!r}, which /tf_static '
            'does not link; their axes are taken to be the same'
        )
        return None


class Fields(_Beside):
    """A magnetometer."""

    def __init__(self, recording: Recording, stream: Stream, timeline: Timeline) -> None:
        super().__init__(recording, stream, timeline, timeline.fields)

    def _push(self, stamp: int, arrival: int, message: Any, position: int) -> None:
        self._sensor.push(stamp, arrival, message.header.frame_id, messages.field(message))


class Accelerations(_Beside):
    """An accelerometer that has a topic to itself."""

    def __init__(self, recording: Recording, stream: Stream, timeline: Timeline) -> None:
        super().__init__(recording, stream, timeline, timeline.accelerations)

    def _push(self, stamp: int, arrival: int, message: Any, position: int) -> None:
        reading, mark = messages.acceleration(message)
        frame = message.header.frame_id
        if self._sensor.push(stamp, arrival, frame, reading, mark) and mark == ABSENT:
            self._recording.count(MARKED_BUT_REAL, [position])


class Velocities(Companion):
    """Odometry, or any other twist of the robot."""

    def __init__(self, recording: Recording, stream: Stream, timeline: Timeline) -> None:
        super().__init__(recording, stream, timeline, timeline.wheels)
        self._wheels = Wheels(timeline.wheels)
        self._wheels.place(recording.locate_wheels)

    def _push(self, stamp: int, arrival: int, message: Any, position: int) -> None:
        frame, pose, twist = messages.odometry(message)
        cause = self._wheels.push(stamp, arrival, frame, pose, twist)
        if cause == 'not_finite':
            self._ignore('not finite', position)
        elif cause == 'unplaced':
            cure = (
                f". If that frame moves with the robot, give --base-frame {frame}, and the IMU's "
                'place in it with --mount-rpy and --mount-xyz'
            )
            self._ignore(f'in a frame {frame!r} that /tf_static does not place', position, cure)

    def _ignore(self, why: str, position: int, cure: str = '') -> None:
        words = f'velocities on {self._stream.name} left unused, {why}: {{}}{cure}'
        self._recording.count(words, [position])
