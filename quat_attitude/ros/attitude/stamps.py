"""What the IMU's stamps show of its driver: no clock, the wrong one, or samples that are lost."""

from __future__ import annotations

import time
from array import array

from quat_attitude.estimation import AttitudeFilter
from quat_attitude.ros.attitude.loss import missing_samples
from quat_attitude.ros.common.node import NS_PER_S, RoutedNode

_WINDOW = 50  # stamps that are needed to tell the period from the gaps
_SAME_CLOCK_NS = 10 * NS_PER_S  # stamps nearer than this to a clock may have come from it


class Stamps:
    """Stands in for stamps that are zero, and counts the faults of the others."""

    def __init__(self, node: RoutedNode, estimator: AttitudeFilter) -> None:
        self._node = node
        self._filter = estimator
        self._zero_since: int | None = None  # arrival of the first in a run of zero stamps, ns
        self._window = array('q')  # stamps not yet searched for gaps, ns
        self._zero = self._overflowing = self._missing = 0
        self._simulated_ns = 0  # /clock at the last look
        self._shed = 0  # as the middleware counted when the window began

    def read(self, sec: int, nanosec: int) -> tuple[int, int, int, int]:
        """Return sec and nanosec for the outputs, and then for the estimator."""
        if not (sec or nanosec):
            return self._by_arrival()
        self._zero_since = None
        if nanosec < NS_PER_S:
            self._window.append(sec * NS_PER_S + nanosec)
        else:
            self._overflowing += not self._filter.settings.constant_dt
        return sec, nanosec, sec, nanosec

    def simulation_restarted(self) -> bool:
        """Return whether a simulator's /clock has gone back since the last call."""
        if not self._node.get_clock().ros_time_is_active:
            return False
        before, self._simulated_ns = self._simulated_ns, self._node.now_ns()
        return self._simulated_ns < before - NS_PER_S

    def review(self, shed: int) -> dict[str, str]:
        """Look for gaps that `shed`, the middleware's count, does not explain; return problems."""
        trusted = not self._filter.settings.constant_dt
        wrong_clock = trusted and bool(self._window) and self._on_wall_clock(self._window[-1])
        if len(self._window) >= _WINDOW:
            if trusted and shed == self._shed:
                self._missing += missing_samples(self._window)
            self._window, self._shed = self._window[-1:], shed
        if not wrong_clock:
            return {}
        return {
            'wall_clock': "The IMU's stamps follow the wall clock and not /clock, so turns come "
            'out wrong unless the simulation runs in real time. Set use_sim_time on the driver, '
            "or set constant_dt to the sensor's period in simulated time."
        }

    def counts(self) -> dict[str, int]:
        """Return the number of each fault."""
        return {
            'zero_stamp': self._zero,
            'nanosec_overflow': self._overflowing,
            'missing': self._missing,
        }

    def _by_arrival(self) -> tuple[int, int, int, int]:
        """A lone zero stays, since a simulator starts there.

        For the rest of a run of zeros the estimator gets the time since that first one, so that it
        sees no jump.
        """
        now = self._node.now_ns()
        if self._zero_since is None:
            self._zero_since = now
            return 0, 0, 0, 0
        self._zero += not self._filter.settings.constant_dt
        return *divmod(now, NS_PER_S), *divmod(now - self._zero_since, NS_PER_S)

    def _on_wall_clock(self, stamp_ns: int) -> bool:
        """Tell whether a stamp is the wall's time while the node follows a simulated one."""
        ros_ns = self._node.now_ns()  # zero until /clock is heard
        on_wall = abs(stamp_ns - time.time_ns()) < _SAME_CLOCK_NS
        return on_wall and ros_ns > 0 and abs(stamp_ns - ros_ns) > 2 * _SAME_CLOCK_NS
