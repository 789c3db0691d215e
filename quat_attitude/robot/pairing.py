"""What goes with an IMU sample from other topics, by the same rules live and from a recording.

Push each message that came before the IMU's, then take the sample's reading from `queue`.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from quat_attitude.estimation.field_queue import FieldQueue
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
from quat_attitude.robot.absence import ABSENT, is_absent
from quat_attitude.robot.twist import base_velocity

Locate = Callable[[str], Transform | None]  # from a message's frame id to that frame's pose

NO_TWIST = None, math.nan  # in place of a velocity and a rate of turn

_MAX_HOLD_NS = 250_000_000  # an acceleration serves this long: 10 Hz, with one message lost
_NEW_TURN = 0.05  # rad: the estimator follows a smaller change of axes by itself
_FRAMES = 16  # frame ids per topic whose poses are kept


class Pairing:
    """One topic's readings, which wait for their IMU samples."""

    def __init__(self, queue: FieldQueue[Any]) -> None:
        self.queue = queue
        self.unplaced: str | None = None  # a frame id that no static link leads to
        self._locate: Locate = lambda _: None

    def place(self, locate: Locate) -> None:
        """Take up a new tree of frames."""
        self._locate = lru_cache(_FRAMES)(locate)
        if self.unplaced is not None and self._locate(self.unplaced):
            self.unplaced = None


class SensorPairing(Pairing):
    """A sensor beside the gyro, in the IMU's axes. `locate` gives xi_imu_sensor.

    Without a static link between the two, their axes are the same. `on_turn` is called if earlier
    readings turn out to have had the wrong axes.
    """

    def __init__(
        self, queue: FieldQueue[Vector], on_turn: Callable[[], None] = lambda: None
    ) -> None:
        super().__init__(queue)
        self.q_imu_sensor: Wxyz | None = None  # None for no turn
        self._on_turn = on_turn
        self._frame_id: str | None = None

    def place(self, locate: Locate) -> None:
        super().place(locate)
        if self._frame_id is not None:
            before = self.q_imu_sensor or IDENTITY
            self._find_turn(self._frame_id)
            change = multiply(conjugate(before), self.q_imu_sensor or IDENTITY)
            if length(to_rotvec(change)) > _NEW_TURN:
                self.queue = type(self.queue)()
                self._on_turn()

    def push(self, stamp_ns: int, frame_id: str, reading: Vector, mark: float = 0.0) -> bool:
        """Add a reading; return False if it is absent. `mark` is its covariance's first element."""
        if mark == ABSENT and is_absent(reading, mark):
            return False
        if frame_id != self._frame_id:
            self._find_turn(frame_id)
        turn = self.q_imu_sensor
        self.queue.push(stamp_ns, rotate(turn, reading) if turn else reading)
        return True

    def _find_turn(self, frame_id: str) -> None:
        xi_imu_sensor = self._locate(frame_id)
        turn = xi_imu_sensor.rotation.wxyz if xi_imu_sensor else IDENTITY
        self._frame_id, self.q_imu_sensor = frame_id, None if turn == IDENTITY else turn
        self.unplaced = None if xi_imu_sensor else frame_id


class TwistPairing(Pairing):
    """Gives each twist once, as the base's velocity in its own axes and its rate about its z.

    `locate` gives xi_base_frame.
    """

    def __init__(self) -> None:
        super().__init__(FieldQueue())

    def push(self, stamp_ns: int, frame_id: str, linear: Vector, angular: Vector) -> str | None:
        """Add a twist, or return why it is of no use: 'unplaced' or 'not_finite'."""
        xi_base_frame = self._locate(frame_id)
        if xi_base_frame is None:
            self.unplaced = frame_id
            return 'unplaced'
        velocity = base_velocity(linear, angular, xi_base_frame)
        if not all(map(math.isfinite, velocity)):
            return 'not_finite'
        self.queue.push(stamp_ns, (velocity, rotate(xi_base_frame.rotation.wxyz, angular)[2]))
        return None


class AccelerationQueue(FieldQueue[Vector]):
    """Gives every IMU sample the newest acceleration not newer than it, while that is fresh."""

    def __init__(self) -> None:
        super().__init__()
        self._held: Vector | None = None
        self._held_since = 0

    def take(self, stamp_ns: int) -> Vector | None:
        """Return the acceleration for an IMU stamp, if there is one."""
        if newest := super().take(stamp_ns):
            self._held, self._held_since = newest, stamp_ns
        return self._held if abs(stamp_ns - self._held_since) <= _MAX_HOLD_NS else None
