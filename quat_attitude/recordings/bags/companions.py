"""The topics beside a bag's IMU, placed and paired with its samples as the live node would."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from typing import Any

from quat_attitude.estimation import FieldQueue
from quat_attitude.geometry import Transform
from quat_attitude.geometry.algebra import IDENTITY, Vector, Wxyz, rotate
from quat_attitude.recordings.bags import messages
from quat_attitude.recordings.bags.streams import Stream
from quat_attitude.recordings.pairing import ABSENT, AccelerationQueue, VelocityQueue, is_absent
from quat_attitude.recordings.recording import MARKED_BUT_REAL, Recording

_MAX_ARRIVED = 4096  # messages held while the IMU is silent
_PAUSE_NS = 250_000_000  # of the IMU: what grew stale during a longer one is no fault of its own


class Companion(ABC):
    """One pass over a stream."""

    what: str  # its readings, in a warning

    def __init__(self, recording: Recording, stream: Stream, queue: FieldQueue) -> None:
        self.stream = stream
        self.arrived: deque[Any] = deque(maxlen=_MAX_ARRIVED)  # since the IMU's last message
        self._recording, self._queue = recording, queue
        self._last_ns: int | None = None
        self._turns: dict[str, Wxyz] = {}

    def take(self, stamp_ns: int, position: int) -> Vector | None:
        """The reading that goes with an IMU sample."""
        while self.arrived:
            message = self.arrived.popleft()
            self._push(messages.stamp_ns(message) or stamp_ns, message, position)
        reading = self._queue.take(stamp_ns)
        stale, self._queue.stale = self._queue.stale, 0
        if stale and self._last_ns is not None and abs(stamp_ns - self._last_ns) < _PAUSE_NS:
            self._ignore("their stamps far from the IMU's", [position] * stale)
        self._last_ns = stamp_ns
        return reading

    @abstractmethod
    def _push(self, stamp_ns: int, message: Any, position: int) -> None: ...

    def _ignore(self, why: str, positions: list[int], cure: str = '') -> None:
        words = f'{self.what} on {self.stream.name} left unused, {why}: {{}}{cure}'
        self._recording.count(words, positions)

    def _in_imu_axes(self, reading: Vector, frame: str) -> Vector:
        if frame not in self._turns:
            self._turns[frame] = self._turn_from(frame)
        turn = self._turns[frame]
        return reading if turn is IDENTITY else rotate(turn, reading)

    def _turn_from(self, frame: str) -> Wxyz:
        recording, imu = self._recording, self._recording.frame_id
        if frame.lstrip('/') in ('', imu.lstrip('/')):
            return IDENTITY
        xi_base_imu, xi_base_frame = recording.locate(imu), recording.locate(frame)
        if xi_base_imu and xi_base_frame:
            return (xi_base_imu.inverse() @ xi_base_frame).rotation.wxyz
        recording.warn(
            f'{self.stream.name} is in frame {frame!r} and the IMU in {imu!r}, which /tf_static '
            'does not link; their axes are taken to be the same'
        )
        return IDENTITY


class Fields(Companion):
    """A magnetometer."""

    what = 'magnetic fields'

    def __init__(self, recording: Recording, stream: Stream) -> None:
        super().__init__(recording, stream, FieldQueue())

    def _push(self, stamp_ns: int, message: Any, position: int) -> None:
        field = self._in_imu_axes(messages.field(message), message.header.frame_id)
        self._queue.push(stamp_ns, field)


class Accelerations(Companion):
    """An accelerometer that has a topic to itself."""

    what = 'accelerations'

    def __init__(self, recording: Recording, stream: Stream) -> None:
        super().__init__(recording, stream, AccelerationQueue())

    def _push(self, stamp_ns: int, message: Any, position: int) -> None:
        reading, mark = messages.acceleration(message)
        if not is_absent(reading, mark):
            if mark == ABSENT:
                self._recording.count(MARKED_BUT_REAL, [position])
            self._queue.push(stamp_ns, self._in_imu_axes(reading, message.header.frame_id))


class Velocities(Companion):
    """Odometry, or any other twist of the robot."""

    what = 'velocities'

    def __init__(self, recording: Recording, stream: Stream) -> None:
        self._twists = VelocityQueue()
        self._places: dict[str, Transform | None] = {}
        super().__init__(recording, stream, self._twists)

    def _push(self, stamp_ns: int, message: Any, position: int) -> None:
        linear, angular, frame = messages.twist(message)
        if frame not in self._places:
            self._places[frame] = self._recording.locate(frame)
        refused = self._twists.not_finite
        self._twists.push_twist(stamp_ns, linear, angular, self._places[frame])
        if self._twists.not_finite > refused:
            self._ignore('not finite', [position])
        elif self._places[frame] is None:
            cure = (
                f". If that frame moves with the robot, give --base-frame {frame}, and the IMU's "
                'place in it with --mount-rpy and --mount-xyz'
            )
            self._ignore(f'in a frame {frame!r} that /tf_static does not place', [position], cure)
