"""The attitude node's health, told in the log and on /diagnostics."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Mapping

from quat_attitude.estimation import AttitudeFilter
from quat_attitude.estimation.status import DROPS
from quat_attitude.ros.attitude.texts import TEXTS
from quat_attitude.ros.common.diagnostics import MEMORY, Diagnostics
from quat_attitude.ros.common.node import RoutedNode
from quat_attitude.ros.common.notices import Notices
from quat_attitude.ros.transport.route import Inlet

_SILENCE = 2.5  # s without a usable sample that make an error: 25 periods of the slowest IMU


class Health:
    """Collects faults, which are counted, and problems, which stand until they are cured."""

    def __init__(self, node: RoutedNode, estimator: AttitudeFilter, imu: Inlet) -> None:
        self.mount = 'not yet known'  # the one in use, in words
        self._node, self._filter, self._imu = node, estimator, imu
        self._notices = Notices(node.get_logger())
        self._diagnostics = Diagnostics(node, 'attitude filter', imu.topic)
        self._counts: Counter[str] = Counter()
        self._fault_times: dict[str, float] = {}  # when each count last changed
        self._problems: Mapping[str, str] = {}
        self._onsets: Counter[str] = Counter()  # of each problem
        self._accepted = self._dropped = 0
        self._accept_time = self._drop_time = -math.inf
        self._start_time = time.monotonic()

    def warn(self, counts: Mapping[str, int]) -> None:
        """Log the faults that are news: the estimator's, the input's, and these of the node's."""
        counts = {**self._filter.status.counts, **self._imu.counts(), **self._node.faults, **counts}
        for cause, count in counts.items():
            if count > self._counts[cause]:
                self._fault_times[cause] = time.monotonic()
            self._counts[cause] = count
            if count:
                self._notices.warn(cause, self._text(cause), count)

    def report(self, problems: Mapping[str, str], paused: bool) -> None:
        """Log the problems that are news, and publish the diagnostics."""
        if paused:  # a simulator, whose sensors are silent too
            self._start_time = time.monotonic()
        errors = self._input_errors()
        problems = {**errors, **problems}
        self._onsets.update(problems.keys() - self._problems.keys())
        self._problems = problems
        for cause, text in problems.items():
            self._notices.warn(cause, text, self._onsets[cause])

        since = time.monotonic() - MEMORY
        faults = [self._text(cause) for cause, when in self._fault_times.items() if when > since]
        if not self._accepted and not errors:
            faults.append(f'Waiting for {self._imu.topic}.')
        if self._filter.status.magnetic_disturbance and not errors:
            faults.append('The magnetic field is disturbed; the gyro holds the heading meanwhile.')
        self._diagnostics.publish([*problems.values(), *faults], self._values(), bool(errors))

    def _text(self, cause: str) -> str:
        return f'{TEXTS[cause]} {self._node.details.get(cause, "")}'.rstrip()

    def _input_errors(self) -> dict[str, str]:
        """Say why nothing has been published for some seconds, if that is so."""
        now, topic = time.monotonic(), self._imu.topic
        accepted = self._filter.status.accepted
        dropped = sum(self._counts[cause] for cause in (*DROPS, 'unreadable'))
        if accepted != self._accepted:
            self._accepted, self._accept_time = accepted, now
        if dropped != self._dropped:
            self._dropped, self._drop_time = dropped, now
        if now - max(self._accept_time, self._start_time) < _SILENCE:
            return {}
        if now - self._drop_time < _SILENCE:
            return {'no_usable_input': f'Every sample on {topic} is being dropped.'}
        if self._node.count_publishers(topic):
            cure = 'Its publisher is silent, or does not match in type or qos_overrides.'
        else:
            cure = 'Nothing publishes it: start the driver, or remap imu/data_raw to its topic.'
        return {'no_input': f'No input on {topic}. {cure}'}

    def _values(self) -> dict[str, object]:
        status = self._filter.status
        flowing = time.monotonic() - self._accept_time < _SILENCE
        return {
            'input rate (Hz)': f'{status.rate if flowing else 0.0:.1f}',
            'input jitter (ms)': f'{status.jitter * 1e3:.3f}',
            'accepted': status.accepted,
            'dropped': self._dropped,
            'gyro bias (rad/s)': ' '.join(f'{part:.6f}' for part in self._filter.bias),
            'standard deviation (rad)': ' '.join(
                f'{math.sqrt(part):.5f}' for part in self._filter.variance
            ),
            'mount': self.mount,
            'platform': status.platform,
            'vibration (m/s^2)': f'{status.vibration:.3f}',
            'at rest': status.at_rest,
            'using accelerometer': status.using_acc,
            'using magnetometer': status.using_mag,
            'using velocity': status.using_velocity,
            'magnetic disturbance': status.magnetic_disturbance,
            **self._position(status.position_source),
            'fast path': self._node.route.fast,
            **{
                f'dropped: {cause}' if cause in DROPS else cause: count
                for cause, count in (self._counts + self._onsets).items()
            },
        }

    def _position(self, source: str) -> dict[str, object]:
        if not self._filter.settings.dead_reckoning:
            return {}
        deviations = (f'{math.sqrt(part):.3f}' for part in self._filter.position_variance)
        return {'position source': source, 'position deviation (m)': ' '.join(deviations)}
