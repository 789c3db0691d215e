"""The sensors on other topics than the gyro's, in the IMU's axes."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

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
from quat_attitude.robot.timeline.queue import Queue

Locate = Callable[[str], Transform | None]  # from a message's frame id to that frame's pose

_NEW_TURN = 0.05  # rad: the estimator follows a smaller change of axes by itself
_FRAMES = 16  # frame ids per topic whose poses are kept


class Mounted:
    """Something on the robot whose readings go to a queue of the time line."""

    def __init__(self, queue: Queue) -> None:
        self.queue = queue
        self.unplaced: str | None = None  # a frame id that no static link leads to
        self._locate: Locate = lambda _: None

    def place(self, locate: Locate) -> None:
        """Take up a new tree of frames."""
        self._locate = lru_cache(_FRAMES)(locate)
        if self.unplaced is not None and self._locate(self.unplaced):
            self.unplaced = None


class Sensor(Mounted):
    """A magnetometer or an accelerometer. `locate` gives xi_imu_sensor.

    Without a static link between the two, their axes are the same. `on_turn` is called if earlier
    readings turn out to have had the wrong axes.
    """

    def __init__(self, queue: Queue, on_turn: Callable[[], None] = lambda: None) -> None:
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
                self.queue.restart()
                self._on_turn()

    def push(
        self, stamp: int, arrival: int, frame_id: str, reading: Vector, mark: float = 0.0
    ) -> bool:
        """Add a reading; return False if it is absent. `mark` is its covariance's first element."""
        if mark == ABSENT and is_absent(reading, mark):
            return False
        if frame_id != self._frame_id:
            self._find_turn(frame_id)
        turn = self.q_imu_sensor
        self.queue.push(stamp, arrival, rotate(turn, reading) if turn else reading)
        return True

    def _find_turn(self, frame_id: str) -> None:
        xi_imu_sensor = self._locate(frame_id)
        turn = xi_imu_sensor.rotation.wxyz if xi_imu_sensor else IDENTITY
        self._frame_id, self.q_imu_sensor = frame_id, None if turn == IDENTITY else turn
        self.unplaced = None if xi_imu_sensor else frame_id
