"""The topics of one robot on the time line."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from quat_attitude.estimation.checks.clock import MAX_LATENESS
from quat_attitude.robot.timeline.clock import MS, NEVER, Clock
from quat_attitude.robot.timeline.queue import Queue

Readings = Sequence[tuple[int, Any]]  # the wheels', with their times

_HOLD = 250 * MS  # for which a field or an acceleration describes a sensor that turns
_FAR = 10**15  # from the last sample, where the estimator is sure to drop one as a stray
_NEARER = 100 * MS  # by which one clock must be nearer to the ROS time than half the other's way


class Timeline:
    """Push each message that arrived before the IMU's, call `sample`, and take from the queues.

    The times that it returns are for the estimator. If that `reckons`, they are the line's, which
    never breaks. Otherwise they are the IMU's stamps, whose breaks the estimator deals with.
    """

    def __init__(
        self,
        reckons: bool,
        ros_time: Callable[[], int],
        on_restart: Callable[[], None] = lambda: None,
    ) -> None:
        self._clocks: list[Clock] = []
        self.imu = Clock(self._clocks)
        self.wheels, self.fields = Queue(self._clocks), Queue(self._clocks, stale=_HOLD)
        self.accelerations = Queue(self._clocks, _HOLD, _HOLD)
        self.time = NEVER  # on the line, of the last sample
        self.origin = 0  # the stamp that is zero for the estimator, unless it reckons
        self._reckons, self._ros_time, self._on_restart = reckons, ros_time, on_restart
        self._offset = 0  # of the clock that the pose is stamped by

    def restart(self) -> None:
        """Begin anew, as a simulation or a bag has."""
        for clock in self._clocks:
            clock.restart()
        self._on_restart()

    def count_from(self, origin: int) -> None:
        """Note that the IMU's last message would have had this stamp by its next one's clock."""
        imu, self.origin = self.imu, origin
        imu.stamp, imu.offset = (NEVER, 0) if imu.stamp == NEVER else (origin, imu.time - origin)

    def sample(self, stamp: int, arrival: int, content: Any) -> tuple[int, Readings]:
        """Take an IMU's message. Return its time, and what `follow` would have given before it.

        A stray's time is one that the estimator will drop.
        """
        imu, wheels = self.imu, self.wheels
        goes_on = 0 <= stamp - imu.stamp <= 2 * imu.step and wheels.followed <= self.time
        before = () if goes_on else self.follow(arrival)
        believed = imu.place(stamp, arrival, content)
        if imu.replayed and self._reckons and (wheels.replayed or wheels.stamp == NEVER):
            self.restart()
            return self.sample(stamp, arrival, content)
        self.time = imu.stamp + imu.offset
        if believed or not self._reckons:
            return stamp + (imu.offset if self._reckons else -self.origin), before
        return self.time + (-1 if 0 < imu.stamp - stamp <= MAX_LATENESS * 1e9 else _FAR), before

    def follow(self, arrival: int) -> Readings:
        """Return the wheels' times and readings for a pose that the IMU has left behind."""
        if not self._reckons and self.imu.stamp == NEVER:
            return ()
        shift = 0 if self._reckons else self.imu.offset + self.origin
        return [(time - shift, reading) for time, reading in self.wheels.follow(arrival)]

    def due_stamp(self, arrival: int) -> int:
        """Return a stamp for a side topic's message that has none."""
        return self.imu.stamp if arrival - self.imu.arrival < _HOLD else self._ros_time()

    def pose_stamp(self, time: int) -> int:
        """Return the stamp of the pose at a time on the line.

        Where the IMU's clock and the wheels' differ, it is by the one that is near the ROS time,
        and if neither is, by the one that has not stepped.
        """
        offsets = [self.imu.offset, self.wheels.offset]
        if offsets[0] == offsets[1] or NEVER in (self.imu.stamp, self.wheels.stamp):
            self._offset = offsets[self.imu.stamp == NEVER]
        else:
            now = self._ros_time()
            (near, best), (far, _) = sorted((abs(time - one - now), one) for one in offsets)
            kept = min(offsets, key=lambda one: abs(one - self._offset))
            self._offset = best if 2 * near + _NEARER < far else kept
        return time - self._offset
