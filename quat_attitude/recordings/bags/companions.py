"""The topics beside a bag's IMU, placed and paired with its samples as the live node would."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from typing import Any

from quat_attitude.estimation.field_queue import FieldQueue
from quat_attitude.geometry import Transform
from quat_attitude.geometry.algebra import Vector
from quat_attitude.recordings.bags import messages
from quat_attitude.recordings.bags.streams import Stream
from quat_attitude.recordings.recording import MARKED_BUT_REAL, Recording
from quat_attitude.robot.absence import ABSENT
from quat_attitude.robot.pairing import AccelerationQueue, Pairing, SensorPairing, TwistPairing

_MAX_ARRIVED = 4096  # messages held while the IMU is silent
_PAUSE_NS = 250_000_000  # of the IMU: what grew stale during a longer one is no fault of its own


class Companion(ABC):
    """Feeds a pairing in one pass over a stream, and counts its faults."""

    what: str  # its readings, in a warning

    def __init__(self, recording: Recording, stream: Stream, pairing: Pairing) -> None:
        self.stream = stream
        self.arrived: deque[Any] = deque(maxlen=_MAX_ARRIVED)  # since the IMU's last message
        self._recording, self._pairing = recording, pairing
        self._last_ns: int | None = None

    def take(self, stamp_ns: int, position: int) -> Any:
        """The reading that goes with an IMU sample."""
        self._collect(stamp_ns, position)
        queue = self._pairing.queue
        reading = queue.take(stamp_ns)
        stale, queue.stale = queue.stale, 0
        if stale and self._last_ns is not None and abs(stamp_ns - self._last_ns) < _PAUSE_NS:
            self._ignore("their stamps far from the IMU's", [position] * stale)
        self._last_ns = stamp_ns
        return reading

    def in_pause(self, stamp_ns: int, position: int) -> list[tuple[int, Any]]:
        """The stamps and readings since the IMU's last sample, if it has paused until this one."""
        if self._last_ns is None or stamp_ns - self._last_ns < _PAUSE_NS:
            return []
        self._collect(stamp_ns, position)
        return [one for one in self._pairing.queue.after(self._last_ns) if one[0] < stamp_ns]

    def _collect(self, stamp_ns: int, position: int) -> None:
        while self.arrived:
            message = self.arrived.popleft()
            self._push(messages.stamp_ns(message) or stamp_ns, message, position)

    @abstractmethod
    def _push(self, stamp_ns: int, message: Any, position: int) -> None: ...

    def _ignore(self, why: str, positions: list[int], cure: str = '') -> None:
        words = f'{self.what} on {self.stream.name} left unused, {why}: {{}}{cure}'
        self._recording.count(words, positions)


class Sensor(Companion):
    """A sensor beside the gyro."""

    def __init__(self, recording: Recording, stream: Stream, queue: FieldQueue[Vector]) -> None:
        self._sensor = SensorPairing(queue)
        self._sensor.place(self._on_imu)
        super().__init__(recording, stream, self._sensor)

    def _on_imu(self, frame: str) -> Transform | None:
        recording, imu = self._recording, self._recording.frame_id
        if frame.lstrip('/') in ('', imu.lstrip('/')):
            return Transform()
        xi_base_imu, xi_base_frame = recording.locate(imu), recording.locate(frame)
        if xi_base_imu and xi_base_frame:
            return xi_base_imu.inverse() @ xi_base_frame
        recording.warn(
            f'{self.stream.name} is in frame {frame!r} and the IMU in {imu!r}, which /tf_static '
            'does not link; their axes are taken to be the same'
        )
        return None


class Fields(Sensor):
    """A magnetometer."""

    what = 'magnetic fields'

    def __init__(self, recording: Recording, stream: Stream) -> None:
        super().__init__(recording, stream, FieldQueue())

    def _push(self, stamp_ns: int, message: Any, position: int) -> None:
        self._sensor.push(stamp_ns, message.header.frame_id, messages.field(message))


class Accelerations(Sensor):
    """An accelerometer that has a topic to itself."""

    what = 'accelerations'

    def __init__(self, recording: Recording, stream: Stream) -> None:
        super().__init__(recording, stream, AccelerationQueue())

    def _push(self, stamp_ns: int, message: Any, position: int) -> None:
        reading, mark = messages.acceleration(message)
        if self._sensor.push(stamp_ns, message.header.frame_id, reading, mark) and mark == ABSENT:
            self._recording.count(MARKED_BUT_REAL, [position])


class Velocities(Companion):
    """Odometry, or any other twist of the robot."""

    what = 'velocities'

    def __init__(self, recording: Recording, stream: Stream) -> None:
        self._twists = TwistPairing()
        self._twists.place(recording.locate)
        super().__init__(recording, stream, self._twists)

    def _push(self, stamp_ns: int, message: Any, position: int) -> None:
        linear, angular, frame = messages.twist(message)
        cause = self._twists.push(stamp_ns, frame, linear, angular)
        if cause == 'not_finite':
            self._ignore('not finite', [position])
        elif cause == 'unplaced':
            cure = (
                f". If that frame moves with the robot, give --base-frame {frame}, and the IMU's "
                'place in it with --mount-rpy and --mount-xyz'
            )
            self._ignore(f'in a frame {frame!r} that /tf_static does not place', [position], cure)
