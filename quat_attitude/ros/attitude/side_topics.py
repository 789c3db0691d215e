"""imu/mag, imu/accel and attitude/velocity: read only when an IMU sample asks for them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from geometry_msgs.msg import TwistStamped, TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, MagneticField

from quat_attitude.estimation.field_queue import MAX_AGE_NS, FieldQueue
from quat_attitude.robot.pairing import AccelerationQueue, Pairing, SensorPairing, TwistPairing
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

_Pairing = TypeVar('_Pairing', bound=Pairing)

_SILENCE_NS = 2 * NS_PER_S  # a topic has stopped after this long without a reading

# velocity_type: the message, and the field that holds its twist
_TWISTS = {
    'odometry': (Odometry, 'twist.twist'),
    'twist': (TwistStamped, 'twist'),
    'twist_with_covariance': (TwistWithCovarianceStamped, 'twist.twist'),
}


class SideTopic(Generic[_Pairing]):
    """Feeds a pairing from a topic, and counts its faults. Times are on the IMU's clock."""

    def __init__(self, inlet: Inlet, pairing: _Pairing) -> None:
        self.inlet = inlet
        self.pairing = pairing
        self.latest: Any = None  # the last reading given out, while they keep coming
        self.counts: Counter[str] = Counter()  # by fault, as of the last review
        self._asked_ns = self._given_ns = -_SILENCE_NS
        self._paused = False  # whether the IMU has been since the last review

    def may_give(self) -> bool:
        """Tell whether to ask it. A publisher that has gone may have left readings behind."""
        return self.latest is not None or self.inlet.publishers() > 0

    def at(self, stamp_ns: int) -> Any:
        """Return the reading for this stamp, among all that came before the IMU's message."""
        self._collect(stamp_ns)
        if not -MAX_AGE_NS <= stamp_ns - self._asked_ns <= MAX_AGE_NS:
            self._paused = True
        self._asked_ns = stamp_ns
        if reading := self.pairing.queue.take(stamp_ns):
            self.latest, self._given_ns = reading, stamp_ns
        return reading

    def after(self, stamp_ns: int) -> list[tuple[int, Any]]:
        """Return the stamps and readings that have come for later samples, and keep them."""
        self._collect(self._asked_ns)
        return self.pairing.queue.after(stamp_ns)

    def _collect(self, stamp_ns: int) -> None:
        while message := self.inlet.take():
            sec, nanosec, frame_id, values = message
            self._push(sec * NS_PER_S + nanosec or stamp_ns, frame_id, values)

    def review(self, stamp_ns: int) -> None:
        """Update `counts` and `latest`. What piled up while the IMU paused is no fault."""
        queue = self.pairing.queue
        if self.latest and abs(stamp_ns - self._given_ns) >= _SILENCE_NS:
            self.latest = None
            self.counts['stopped'] += not queue.stale
        if not (self._paused and self.latest):
            self.counts['stale'] += queue.stale
        queue.stale, self._paused = 0, False
        self.counts['unreadable'] = self.inlet.counts()['unreadable']

    def _push(self, stamp_ns: int, frame_id: str, values: Any) -> None:
        raise NotImplementedError


class Magnetometer(SideTopic[SensorPairing]):
    """Gives each field once, in the IMU's axes."""

    def __init__(self, route: Route, on_turn: Callable[[], None]) -> None:
        pairing = SensorPairing(FieldQueue(), on_turn)
        super().__init__(route.inlet(MagneticField, 'imu/mag'), pairing)

    def _push(self, stamp_ns: int, frame_id: str, values: Any) -> None:
        self.pairing.push(stamp_ns, frame_id, values[:3])


class Accelerometer(SideTopic[SensorPairing]):
    """Gives the newest acceleration while it is fresh, in the IMU's axes."""

    def __init__(self, route: Route, on_turn: Callable[[], None]) -> None:
        super().__init__(route.inlet(Imu, 'imu/accel'), SensorPairing(AccelerationQueue(), on_turn))
        self.covariance: Sequence[float] = diagonal(0.0)
        self.marked = False  # whether a real reading has come marked absent

    def _push(self, stamp_ns: int, frame_id: str, values: Any) -> None:
        pairing = self.pairing
        if not pairing.push(stamp_ns, frame_id, values[ACCELERATION], values[ACCELERATION_MARK]):
            return
        self.covariance = values[ACCELERATION_COVARIANCE]
        if self.covariance[0] < 0.0:
            self.covariance, self.marked = diagonal(0.0), True
        elif pairing.q_imu_sensor:
            self.covariance = turned_covariance(pairing.q_imu_sensor, self.covariance)


class Odometer(SideTopic[TwistPairing]):
    """Gives each twist once, as the base's velocity in its own axes and its rate about its z."""

    def __init__(self, route: Route, velocity_type: str) -> None:
        kind, twist = _TWISTS[velocity_type]
        super().__init__(route.inlet(kind, 'attitude/velocity', by_child=True), TwistPairing())
        self._linear, self._angular = (spans(kind)[f'{twist}.{p}'] for p in ('linear', 'angular'))
        self._refused = {'not_finite': 0, 'unplaced': 0}

    def review(self, stamp_ns: int) -> None:
        super().review(stamp_ns)
        self.counts['not_finite'] = self._refused['not_finite']
        if self.pairing.unplaced is not None:  # else its link has come, as it may at the start
            self.counts['unplaced'] += self._refused['unplaced']
        self._refused['unplaced'] = 0

    def _push(self, stamp_ns: int, frame_id: str, values: Any) -> None:
        linear, angular = values[self._linear], values[self._angular]
        if cause := self.pairing.push(stamp_ns, frame_id, linear, angular):
            self._refused[cause] += 1
