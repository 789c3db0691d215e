"""One topic's stamps, kept continuous on the time line."""

from __future__ import annotations

from collections import Counter
from typing import Any

MS = 1_000_000
NEVER = -(2**62)
APART = 500 * MS  # two topics that differ by more are on two clocks; less may be a delay
FASTEST = 6  # times real time at which a bag or a simulator may run

_PAUSE = 100 * MS  # a longer step needs evidence that so much time has passed
_REORDERED = 50 * MS  # a stamp up to so much older is a late message, and no step of the clock
_IDLE = 250 * MS  # arrivals are too uneven to measure a shorter silence
_BURST = 10 * MS  # messages that arrive closer together may have been held up
_CONFIRM = 1000 * MS  # a second stamp within this of a stray one shows that the clock has stepped


class Clock:
    """`peers` are all the clocks of the line, this one included. The first is the IMU's."""

    def __init__(self, peers: list[Clock]) -> None:
        self._peers = peers
        peers.append(self)
        self.steps: Counter[str] = Counter()  # of the clock, by their cause
        self._first: tuple[int, Any] = NEVER, None  # its stamp and content
        self.restart()

    def restart(self) -> None:
        """Forget every message."""
        self.stamp = self.arrival = NEVER  # of the last message that was believed
        self.stray = self._first_time = NEVER  # a stamp since then that was not
        self.offset = self.step = self._wait = 0  # the last two: between stamps, and arrivals
        self.lead = 0  # by which its messages are usually ahead of the IMU's as they arrive
        self.replayed = False  # whether its first message has come again, as when a bag loops
        self._stall = self._stall_end = 0  # the last silence of all topics that this one ended

    @property
    def time(self) -> int:
        """That of the last message."""
        return self.stamp + self.offset

    def place(self, stamp: int, arrival: int, content: Any) -> bool:
        """Take a message. Return False if its stamp is a stray, which leaves `time` as it was."""
        if stamp == self._first[0] and content == self._first[1] and self.stamp != NEVER:
            self.replayed = self.time - self._first_time > _CONFIRM
        step, wait = stamp - self.stamp, arrival - self.arrival
        if 0 < step <= _PAUSE and wait < _IDLE:
            self.step = step
            self._wait += (wait - self._wait) >> 4
        elif -_REORDERED <= step <= 0:
            return True
        elif self.stamp == NEVER:
            self._begin(stamp, arrival, content)
        elif not self._accept_break(stamp, arrival):
            self.stray = stamp
            return False
        self.stamp, self.arrival, self.stray = stamp, arrival, NEVER
        return True

    def _now(self, arrival: int) -> tuple[int, int]:
        """Return how far the line has come, and for how long every topic has been silent."""
        now = max(one.time - one.lead for one in self._peers)
        idle = arrival - max(one.arrival for one in self._peers)
        return now, idle * (idle > 3 * self._peers[0]._wait)

    def _begin(self, stamp: int, arrival: int, content: Any) -> None:
        """Join the clock of the topics that have spoken, if the stamp fits that."""
        if earlier := [one for one in self._peers if one.stamp != NEVER]:
            now, idle = self._now(arrival)
            now += idle * (idle > _IDLE)
            start, time = min(one._first_time for one in earlier), stamp + earlier[0].offset
            self.offset = earlier[0].offset if start - APART <= time <= now + APART else now - stamp
            self.lead = 0 if self is self._peers[0] else max(stamp + self.offset - now, -APART)
        self._first, self._first_time = (
            (stamp, content) if self._first[0] == NEVER else self._first,
            stamp + self.offset,
        )

    def _accept_break(self, stamp: int, arrival: int) -> bool:
        """Tell a silence from a step of the clock, which the offset then takes up.

        A silence shows in the other topics' stamps, or in the arrivals. That goes for a recent one
        too, as the messages that were held up in it come before those that it has lost.
        """
        (now, idle), step, wait = self._now(arrival), stamp - self.stamp, arrival - self.arrival
        if idle > _IDLE:
            self._stall, self._stall_end = idle, arrival
        stalls = (one._stall for one in self._peers if arrival - one._stall_end < one._stall)
        passed, second = now - (self.time - self.lead), stamp - self.stray
        slack = 2 * self.step + (APART if wait > 3 * self._wait + _BURST else _PAUSE)
        if 0 < step <= passed + FASTEST * max([idle, *stalls]) + slack:
            self.step = min(step, 2 * self.step + _PAUSE)
            self._wait += (min(wait, 3 * self._wait + _IDLE) - self._wait) >> 4
            return True
        if not 0 < second <= _CONFIRM + 3 * self.step:
            return False
        was_silent = passed > 2 * second + _REORDERED and wait > _BURST
        self.offset += max(passed * was_silent + idle * (idle > _IDLE), 2 * second) - step
        self.step = second
        self.steps['restart' if step < 0 else 'clock_step'] += 1
        return True
