"""What the IMU's stamps show of its driver: no clock, the wrong one, or samples that are lost."""

from __future__ import annotations

import time
from array import array

from quat_attitude.estimation import AttitudeFilter
from quat_attitude.robot.timeline.line import Timeline
from quat_attitude.ros.attitude.loss import missing_samples
from quat_attitude.ros.common.node import NS_PER_S, RoutedNode

_WINDOW = 50  # stamps that are needed to tell the period from the gaps
_SAME_CLOCK_NS = 10 * NS_PER_S  # stamps nearer than this to a clock may have come from it


class Stamps:
    """Stands in for stamps that are zero, and counts the faults of the others."""

    def __init__(self, node: RoutedNode, estimator: AttitudeFilter, timeline: Timeline) -> None:
        self._node, self._filter, self._timeline = node, estimator, timeline
        self._zero_since: int | None = None  # arrival of the first in a run of zero stamps, ns
        self._window = array('q')  # times not yet searched for gaps, ns
        self._reviewed_ns = 0  # the ROS time at the last report
        self._shed = 0  # as the middleware counted when the window began

    def read(self, sec: int, nanosec: int) -> tuple[int, int]:
        """Return sec and nanosec for the outputs and the time line."""
        if not (sec or nanosec):
            return self._by_arrival()
        if self._zero_since is not None:
            self._zero_since, self._timeline.origin = None, 0
        if nanosec < NS_PER_S:
            self._window.append(sec * NS_PER_S + nanosec + self._timeline.imu.offset)
        else:
            self._node.count('nanosec_overflow', times=not self._filter.settings.constant_dt)
        return sec, nanosec

    def is_paused(self) -> bool:
        """Return whether a simulator's /clock has stood since the last call."""
        before, self._reviewed_ns = self._reviewed_ns, self._node.now_ns()
        return before == self._reviewed_ns and self._node.count_publishers('/clock') > 0

    def review(self, shed: int) -> dict[str, str]:
        """Look for gaps that `shed`, the middleware's count, does not explain; return problems."""
        trusted = not self._filter.settings.constant_dt
        if len(self._window) >= _WINDOW:
            if trusted and shed == self._shed:
                self._node.count('missing', times=missing_samples(self._window))
            self._window, self._shed = self._window[-1:], shed
        if not (trusted and self._on_wall_clock()):
            return {}
        return {
            'wall_clock': "The IMU's stamps follow the wall clock and not /clock, so turns come "
            'out wrong unless the simulation runs in real time. Set use_sim_time on the driver, '
            "or set constant_dt to the sensor's period in simulated time."
        }

    def _by_arrival(self) -> tuple[int, int]:
        """A lone zero stays, since a simulator starts there. The rest of a run count from it."""
        now = self._node.now_ns()
        if self._zero_since is None:
            self._zero_since = now
            return 0, 0
        if self._timeline.origin != self._zero_since:
            self._timeline.count_from(self._zero_since)
        self._node.count('zero_stamp', times=not self._filter.settings.constant_dt)
        return divmod(now, NS_PER_S)

    def _on_wall_clock(self) -> bool:
        """Tell whether the last stamp is the wall's time while the node follows a simulated one."""
        stamp_ns = self._window[-1] - self._timeline.imu.offset if self._window else 0
        ros_ns = self._node.now_ns()  # zero until /clock is heard
        on_wall = abs(stamp_ns - time.time_ns()) < _SAME_CLOCK_NS
        return on_wall and ros_ns > 0 and abs(stamp_ns - ros_ns) > 2 * _SAME_CLOCK_NS
