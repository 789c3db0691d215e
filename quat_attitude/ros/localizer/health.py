"""The localizer's health, told in the log and on /diagnostics."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Mapping

from quat_attitude.localization import Localizer
from quat_attitude.localization.status import Status
from quat_attitude.ros.common.diagnostics import MEMORY, Diagnostics
from quat_attitude.ros.common.node import RoutedNode
from quat_attitude.ros.common.notices import Notices
from quat_attitude.ros.localizer.aids import Aids

_SILENCE = 3.0  # s without odometry that make an error

# By what the filter lacks. That is no fault, so the log has it as information.
_WAITING = {
    'odometry': 'Waiting for odometry on {odom}.',
    'position': 'Waiting for a position on {fix} or {pose}; no transform is sent yet.',
    'heading': (
        'Waiting for the heading, which shows once the robot has driven some metres; no transform '
        'is sent yet. initial_yaw or a pose gives it at once.'
    ),
}

# By an aid's state
_STATES = {
    'silent': 'Nothing usable comes on {} any more, so the odometry carries on without it.',
    'multipath': (
        'The fixes on {} have jumped, and are left out: multipath, or the robot was moved. If they '
        'stay there, they are believed.'
    ),
    'outlier': 'A pose on {} is far from the estimate, and is left out. The third is believed.',
    'off_clock': (
        "The stamps on {} are on another clock than the odometry's, or come very late, so each "
        'reading counts as of its arrival. Check use_sim_time and the clocks.'
    ),
}

# By the cause that the node counts
TEXTS = {
    'no_fix': 'The receiver has no fix: its status is NO_FIX, or its position NaN or (0, 0).',
    'no_heading': 'The Imu on localizer/heading has no orientation.',
    'pose_frame': 'Dropped a pose in a frame that /tf_static does not link to map_frame.',
    'pose_type': 'localizer/pose must be PoseWithCovarianceStamped, PoseStamped or Odometry.',
    'bad_odometry': 'Dropped odometry that is not finite or has a quaternion of zero.',
    'odometry_frame': 'No transform is sent, as the odometry has no frame id, or is in map_frame.',
    'bad_static_link': 'Ignored a link on /tf_static that tf2 would refuse.',
}


class Health:
    """Call `report` once a second."""

    def __init__(self, node: RoutedNode, localizer: Localizer, aids: Aids, odom: str) -> None:
        self._node, self._localizer, self._aids, self._odom = node, localizer, aids, odom
        self._diagnostics = Diagnostics(node, 'pose in map', aids.topics['fix'])
        self._notices = Notices(node.get_logger())
        self._onsets: Counter[str] = Counter()  # of each problem
        self._problems: Mapping[str, str] = {}
        self._faults: dict[str, tuple[int, float]] = {}  # each count, and when it last grew
        self._waiting, self._accepted, self._accept_time = 'odometry', 0, time.monotonic()

    def report(self, accepted: int, problems: Mapping[str, str]) -> None:
        """Take the number of odometry messages so far, and the other parts' problems."""
        status, now, topics = self._localizer.status, time.monotonic(), self._aids.topics
        if accepted != self._accepted:
            self._accepted, self._accept_time = accepted, now
        problems = {**problems, **self._recent_faults(now)} | {
            f'{name} {state}': _STATES[state].format(topics[name])
            for name, state in status.aids.items()
            if state in _STATES
        }
        if failed := now - self._accept_time > _SILENCE:
            cure = 'Start attitude_node with dead_reckoning, or remap odom to your odometry.'
            problems = {'no_odometry': f'No usable odometry on {self._odom}. {cure}', **problems}
        self._onsets.update(problems.keys() - self._problems.keys())
        self._problems = problems
        for cause, text in problems.items():
            self._notices.warn(cause, text, self._onsets[cause])

        waiting = _WAITING.get(status.waiting, '').format(odom=self._odom, **topics)
        if status.waiting != self._waiting:
            self._waiting = status.waiting
            self._node.get_logger().info(waiting or 'The position and the heading are known.')
        texts = [*filter(None, [waiting]), *problems.values()]
        self._diagnostics.publish(texts, self._values(status), failed)

    def _recent_faults(self, now: float) -> dict[str, str]:
        for cause, count in self._node.faults.items():
            if count != self._faults.get(cause, (0, 0.0))[0]:
                self._faults[cause] = count, now
        return {
            cause: f'{TEXTS[cause]} {self._node.details[cause]}'.rstrip()
            for cause, (_, when) in self._faults.items()
            if now - when < MEMORY
        }

    def _values(self, status: Status) -> dict[str, object]:
        pose, datum = self._localizer.pose, self._localizer.gnss.datum
        deviations = (f'{math.sqrt(part):.3f}' for part in pose.position_variance)
        heard = [name for name, state in status.aids.items() if state != 'absent']
        return {
            'waiting for': status.waiting or 'nothing',
            **status.aids,
            **{f'{name} lag (s)': f'{status.lags[name]:.2f}' for name in heard},
            'datum': '{:.9f} {:.9f} {:.3f}'.format(*datum) if datum else 'none',
            'antenna': self._aids.antenna,
            'position deviation (m)': ' '.join(deviations),
            'heading deviation (rad)': f'{math.sqrt(pose.yaw_variance):.4f}',
            'wheel scale error (%)': f'{100.0 * (status.wheel_scale - 1.0):.2f}',
            'gyro scale error (%)': f'{100.0 * (status.gyro_scale - 1.0):.2f}',
            'gyro bias left (rad/s)': f'{status.gyro_bias:.6f}',
            'odometry slips': status.slipping,
            **self._node.faults,
        }
