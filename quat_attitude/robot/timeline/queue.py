"""The readings of a topic beside the IMU's, which wait for their samples."""

from __future__ import annotations

from collections import deque
from itertools import takewhile
from typing import Any

from quat_attitude.robot.timeline.clock import APART, FASTEST, MS, NEVER, Clock

_MAX_WAITING = 4096  # readings; bounds memory while the IMU is silent
_JITTER = 200 * MS  # a reading that is older than usual by more is from a burst, or outdated
_PERSIST = 500 * MS  # for which two clocks must keep their distance, before one is moved
_LONGEST_DELAY = 2000 * MS  # of the IMU's messages, that may last
_ALIKE = 50 * MS  # two offsets that fit within this are one clock's
_LEAD_READINGS, _DRIFT_READINGS = 8, 64  # over which a lead falls, and a clock's drift is followed
_SILENCE = 80 * MS  # by which the wheels must be ahead; Nav2 wants a pose every 0.1 s ...
_SILENT_STEPS = 2.5  # ... and by so many of the IMU's steps


class Queue(Clock):
    """Gives a reading to the first sample that is not older, or to the next one if it comes late.

    It then serves further samples for the time `hold`. The IMU is the first of the `peers`.
    """

    def __init__(self, peers: list[Clock], hold: int = -1, stale: int = APART) -> None:
        super().__init__(peers)
        self._imu, self._hold, self._stale = peers[0], hold, stale

    def restart(self) -> None:
        super().restart()
        self.latest: Any = None  # the last reading that was given out
        self.given = self.followed = NEVER  # the times of that, and of the last that `follow` gave
        self.apart = False  # whether it is on another clock than the IMU, or `stale` late
        self._waiting: deque[tuple[int, Any]] = deque(maxlen=_MAX_WAITING)  # by stamp
        self._compared = NEVER  # the last stamp that was held against a sample's
        self._met = self._together = NEVER  # when its times, and its offset, were near the IMU's
        self._skew = self._skewed = NEVER  # a larger distance of the times, and since when

    def push(self, stamp: int, arrival: int, reading: Any, content: Any = None) -> None:
        """Add a reading. One whose stamp is a stray is due at once."""
        if not self.place(stamp, arrival, content):
            stamp = max(self._imu.time - self.offset, self.stamp)
        while self._waiting and self._waiting[-1][0] > stamp:
            self._waiting.pop()
        self._waiting.append((stamp, reading))

    def take(self, time: int) -> Any:
        """Return the newest reading that is due at a sample's time, if there is one."""
        if self.stamp != self._compared and self._imu.stray == NEVER:
            self._compare(time)
        waiting, due, newest = self._waiting, time - self.offset, None
        while waiting and waiting[0][0] <= due:
            stamp, reading = waiting.popleft()
            if stamp >= due + min(self.lead, 0) - _JITTER:
                newest, self.latest, self.given = reading, reading, time
        return self.latest if time - self.given <= self._hold else newest

    def follow(self, arrival: int) -> list[tuple[int, Any]]:
        """Return the times and readings that the IMU has fallen silent before, each of them once.

        They also stay waiting, in case its samples were only held up.
        """
        imu, since = self._imu, self._imu.time
        ahead = self.time - self.lead - (self._first_time if imu.stamp == NEVER else since)
        is_quiet = self.followed > since or arrival - imu.arrival > _SILENCE / FASTEST
        if ahead < max(_SILENCE, _SILENT_STEPS * imu.step) or not is_quiet:
            return []
        shift = self.offset + max(-self.lead - _SILENCE, 0)  # readings that are always late
        end = self.stamp - max(self.lead - _SILENCE, 0)  # or always early
        start = max(since, self.followed) - shift
        newer = takewhile(lambda one: one[0] > start, reversed(self._waiting))
        found = [(stamp + shift, reading) for stamp, reading in newer if stamp <= end][::-1]
        self.followed = found[-1][0] if found else self.followed
        return found

    def _compare(self, time: int) -> None:
        """Hold the newest stamp against that of the sample which has arrived next."""
        imu, skew, self._compared = self._imu, self.time - time, self.stamp
        if abs(skew) <= APART:
            self._met = time
            if self.offset != imu.offset:
                alike = abs(self.stamp + imu.offset - time) <= min(abs(skew) + _ALIKE, APART)
                self.offset = imu.offset if alike else self.offset - skew // _DRIFT_READINGS
                skew = self.time - time
        if -APART <= skew <= max(APART, self.lead + _JITTER * (self.lead > APART)):
            self._skew = NEVER
        elif abs(skew - self._skew) > _JITTER:
            self._skew, self._skewed = skew, time
        elif time - self._skewed >= _PERSIST:
            self.lead = skew = self._realign(skew, time)
        if self._together == NEVER or (
            abs(self.offset - imu.offset) <= APART and self.lead >= -self._stale
        ):
            self._together = time
        self.apart = time - self._together > _PERSIST
        if self._skew == NEVER or skew < 0:
            self.lead = max(skew, self.lead + (max(skew, -APART) - self.lead) // _LEAD_READINGS)

    def _realign(self, skew: int, time: int) -> int:
        """Take a lasting skew, and return what is left of it.

        If the pose has followed these readings, the IMU has fallen behind. That is a delay if it
        is short and the two have been in step. Otherwise the IMU moves up, as no pose can go back.
        """
        if skew < 0 or self.followed <= self._met:
            self.offset -= skew
        elif skew > _LONGEST_DELAY or self._met == NEVER:
            self._imu.offset += skew
        else:
            return skew
        return 0
