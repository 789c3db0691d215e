"""imu/mag, imu/accel and attitude/velocity: read only when an IMU sample asks for them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from geometry_msgs.msg import TwistStamped, TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, MagneticField

from quat_attitude.estimation import FieldQueue
from quat_attitude.estimation.inputs.field_queue import MAX_AGE_NS
from quat_attitude.geometry import Transform
from quat_attitude.geometry.algebra import (
    IDENTITY,
    Vector,
    Wxyz,
    conjugate,
    length,
    multiply,
    rotate,
    to_rotvec,
)
from quat_attitude.recordings.pairing import AccelerationQueue, VelocityQueue, is_absent
from quat_attitude.ros.common.node import NS_PER_S
from quat_attitude.ros.transport.imu_fields import (
    ACCELERATION,
    ACCELERATION_COVARIANCE,
    ACCELERATION_MARK,
    diagonal,
    turned_covariance,
)
from quat_attitude.ros.transport.messages import spans
from quat_attitude.ros.transport.route import Inlet, Route

Locate = Callable[[str], Transform | None]  # from a message's frame id to that frame's pose

_SILENCE_NS = 2 * NS_PER_S  # a topic has stopped after this long without a reading
_NEW_TURN = 0.05  # rad: the estimator follows a smaller change of axes by itself
_FRAMES = 16  # frame ids per topic whose poses are kept

# velocity_type: the message, and the field that holds its twist
_TWISTS = {
    'odometry': (Odometry, 'twist.twist'),
    'twist': (TwistStamped, 'twist'),
    'twist_with_covariance': (TwistWithCovarianceStamped, 'twist.twist'),
}


class SideTopic:
    """Pairs a topic's messages with IMU stamps. All times here are on the IMU's clock."""

    def __init__(self, inlet: Inlet, queue: FieldQueue) -> None:
        self.inlet = inlet
        self.latest: Vector | None = None  # the last reading given out, while they keep coming
        self.counts: Counter[str] = Counter()  # by fault, as of the last review
        self.unplaced: str | None = None  # a frame id that no static link leads to
        self._queue = queue
        self._locate: Locate = lambda _: None
        self._asked_ns = self._given_ns = -_SILENCE_NS
        self._paused = False  # whether the IMU has been since the last review

    def may_give(self) -> bool:
        """Tell whether to ask it. A publisher that has gone may have left readings behind."""
        return self.latest is not None or self.inlet.publishers() > 0

    def place(self, locate: Locate) -> None:
        """Take up a new tree of frames."""
        self._locate = lru_cache(_FRAMES)(locate)
        if self.unplaced is not None and self._locate(self.unplaced):
            self.unplaced = None

    def at(self, stamp_ns: int) -> Vector | None:
        """Return the reading for this stamp, among all that came before the IMU's message."""
        while message := self.inlet.take():
            sec, nanosec, frame_id, values = message
            self._push(sec * NS_PER_S + nanosec or stamp_ns, frame_id, values)
        if not -MAX_AGE_NS <= stamp_ns - self._asked_ns <= MAX_AGE_NS:
            self._paused = True
        self._asked_ns = stamp_ns
        if reading := self._queue.take(stamp_ns):
            self.latest, self._given_ns = reading, stamp_ns
        return reading

    def review(self, stamp_ns: int) -> None:
        """Update `counts` and `latest`. What piled up while the IMU paused is no fault."""
        if self.latest and abs(stamp_ns - self._given_ns) >= _SILENCE_NS:
            self.latest = None
            self.counts['stopped'] += not self._queue.stale
        if not (self._paused and self.latest):
            self.counts['stale'] += self._queue.stale
        self._queue.stale, self._paused = 0, False
        self.counts['unreadable'] = self.inlet.counts()['unreadable']

    def _push(self, stamp_ns: int, frame_id: str, values: Any) -> None:
        raise NotImplementedError


class Sensor(SideTopic):
    """A sensor beside the gyro. Without a static link between them, their axes are the same."""

    def __init__(self, inlet: Inlet, queue: FieldQueue, on_turn: Callable[[], None]) -> None:
        super().__init__(inlet, queue)
        self._on_turn = on_turn  # called if earlier readings turn out to have had the wrong axes
        self._frame_id: str | None = None
        self._q_imu_sensor: Wxyz | None = None  # None for no turn

    def place(self, locate: Locate) -> None:
        super().place(locate)
        if self._frame_id is not None:
            before = self._q_imu_sensor or IDENTITY
            self._find_turn(self._frame_id)
            change = multiply(conjugate(before), self._q_imu_sensor or IDENTITY)
            if length(to_rotvec(change)) > _NEW_TURN:
                self._queue = type(self._queue)()
                self._on_turn()

    def _in_imu_axes(self, frame_id: str, reading: Vector) -> Vector:
        if frame_id != self._frame_id:
            self._find_turn(frame_id)
        return rotate(self._q_imu_sensor, reading) if self._q_imu_sensor else reading

    def _find_turn(self, frame_id: str) -> None:
        xi_imu_sensor = self._locate(frame_id)
        turn = xi_imu_sensor.rotation.wxyz if xi_imu_sensor else IDENTITY
        self._frame_id, self._q_imu_sensor = frame_id, None if turn == IDENTITY else turn
        self.unplaced = None if xi_imu_sensor else frame_id


class Magnetometer(Sensor):
    """Gives each field once, in the IMU's axes."""

    def __init__(self, route: Route, on_turn: Callable[[], None]) -> None:
        super().__init__(route.inlet(MagneticField, 'imu/mag'), FieldQueue(), on_turn)

    def _push(self, stamp_ns: int, frame_id: str, values: Any) -> None:
        self._queue.push(stamp_ns, self._in_imu_axes(frame_id, values[:3]))


class Accelerometer(Sensor):
    """Gives the newest acceleration while it is fresh, in the IMU's axes."""

    def __init__(self, route: Route, on_turn: Callable[[], None]) -> None:
        super().__init__(route.inlet(Imu, 'imu/accel'), AccelerationQueue(), on_turn)
        self.covariance: Sequence[float] = diagonal(0.0)
        self.marked = False  # whether a real reading has come marked absent

    def _push(self, stamp_ns: int, frame_id: str, values: Any) -> None:
        if is_absent(values[ACCELERATION], values[ACCELERATION_MARK]):
            return
        self._queue.push(stamp_ns, self._in_imu_axes(frame_id, values[ACCELERATION]))
        self.covariance = values[ACCELERATION_COVARIANCE]
        if self.covariance[0] < 0.0:
            self.covariance, self.marked = diagonal(0.0), True
        elif self._q_imu_sensor:
            self.covariance = turned_covariance(self._q_imu_sensor, self.covariance)


class Odometer(SideTopic):
    """Gives each twist once, as the base's velocity in its own axes."""

    def __init__(self, route: Route, velocity_type: str) -> None:
        kind, twist = _TWISTS[velocity_type]
        self._twists = VelocityQueue()
        super().__init__(route.inlet(kind, 'attitude/velocity', by_child=True), self._twists)
        self._linear, self._angular = (spans(kind)[f'{twist}.{p}'] for p in ('linear', 'angular'))

    def review(self, stamp_ns: int) -> None:
        super().review(stamp_ns)
        self.counts['not_finite'] = self._twists.not_finite
        if self.unplaced is not None:  # else its link has come since, as it may at the start
            self.counts['unplaced'] += self._twists.unplaced
        self._twists.unplaced = 0

    def _push(self, stamp_ns: int, frame_id: str, values: Any) -> None:
        xi_base_frame = self._locate(frame_id)
        if xi_base_frame is None:
            self.unplaced = frame_id
        linear, angular = values[self._linear], values[self._angular]
        self._twists.push_twist(stamp_ns, linear, angular, xi_base_frame)
