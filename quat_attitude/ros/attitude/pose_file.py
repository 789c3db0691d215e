"""The node's `pose_file`, which carries the reckoned pose across a kill."""

from __future__ import annotations

import math
import time

from quat_attitude.estimation import AttitudeFilter, resume
from quat_attitude.ros.common.page_file import MAX_AGE, PageFile
from quat_attitude.ros.tf.settling import BRIEF

_PERIOD = 0.1  # s between writes
_KIND = 'quat_attitude pose 1'  # then origin_xyz, the pose's stamp, and its numbers


class PoseFile(PageFile):
    """`kept` is the numbers of an earlier run's recent pose."""

    def __init__(self, name: str, estimator: AttitudeFilter) -> None:
        super().__init__(name, _KIND, lambda xyz, ns, row: (xyz, int(ns), resume.checked(row)))
        origin, stamp, numbers = self.kept or ([], 0, [])
        self._stamp: int = stamp
        self.kept = numbers if origin == list(estimator.settings.origin_xyz) else []
        self._filter, self._due, self._deadline = estimator, 0.0, math.inf

    def take_up(self, now: float, stamp: int) -> bool:
        """Go on from `kept`. Return True once the wheels have shown the way since, or failed to.

        The time away is the wall clock's, or that of the stamps if they have run faster.
        """
        if self._deadline == math.inf:
            self._deadline, by_stamps = now + BRIEF, (stamp - self._stamp) * 1e-9
            away = max(time.time() - self.time, by_stamps * (by_stamps <= MAX_AGE), 0.0)
            self._filter.resume_pose(self.kept, away)
        return self._filter.rejoin() or now >= self._deadline

    def keep(self, now: float, stamp: int) -> None:
        """Write, if that is due."""
        if now >= self._due:
            self._due = now + _PERIOD
            self.write(self._filter.settings.origin_xyz, stamp, self._filter.keep_pose())
