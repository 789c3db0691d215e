"""Keep the pose going by the wheels while the IMU is silent."""

from __future__ import annotations

from collections.abc import Callable

from quat_attitude.estimation import AttitudeFilter
from quat_attitude.ros.attitude.side_topics import Odometer
from quat_attitude.ros.common.node import NS_PER_S

_SILENCE_NS = 80_000_000  # by which the wheels must be ahead; Nav2 wants a pose every 0.1 s ...
_SILENT_STEPS = 2.5  # ... and by so many of the IMU's steps


class Silence:
    """Times are the IMU's stamps. The readings stay queued, in case its samples are only late."""

    def __init__(
        self, estimator: AttitudeFilter, odometer: Odometer, publish: Callable[[int], None]
    ) -> None:
        self._filter, self._odometer, self._publish = estimator, odometer, publish
        self.last = 0, 0, 0, 0  # the accepted sample's stamp for the outputs, and the estimator's

    def pass_dropped(self) -> None:
        """Follow a sample that was dropped. If it lacked only a rate, the pose has gone on."""
        sec, nanosec, _, _ = self.last
        if self._filter.lead:
            self._publish(sec * NS_PER_S + nanosec + round(self._filter.lead * NS_PER_S))
        self.follow_wheels()

    def follow_wheels(self) -> None:
        """Take the readings that the pose has yet to reach, if they are far enough ahead."""
        sec, nanosec, own_sec, own_nanosec = self.last
        last_ns, estimator = sec * NS_PER_S + nanosec, self._filter
        if self._odometer.latest is None:  # they have not shown that they share the IMU's clock
            return
        readings = self._odometer.after(last_ns + round(estimator.lead * NS_PER_S))
        if readings and not estimator.lead:
            step_ns = NS_PER_S / (estimator.status.rate or 1.0)
            if readings[-1][0] - last_ns < max(_SILENCE_NS, _SILENT_STEPS * step_ns):
                return
        for stamp_ns, (velocity, yaw_rate) in readings:
            own = own_sec, own_nanosec + stamp_ns - last_ns
            if estimator.follow_wheels(*own, velocity, yaw_rate):
                self._publish(stamp_ns)
