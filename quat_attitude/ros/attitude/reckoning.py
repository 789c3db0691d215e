"""What `attitude_node` gains with `dead_reckoning`: odometry, a path, and a pose to set."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry

from quat_attitude.estimation import AttitudeFilter
from quat_attitude.geometry import Quaternion, Transform
from quat_attitude.robot.frames import Frames
from quat_attitude.robot.odometry import Pace, odometry_values
from quat_attitude.robot.pose import BasePose
from quat_attitude.ros.common.node import NS_PER_S, RoutedNode
from quat_attitude.ros.common.trail import Trail
from quat_attitude.ros.settings import NodeSettings
from quat_attitude.ros.transport import messages

_LEAST_NORM = 1e-6  # of a quaternion that still has a direction


class Reckoning:
    """Call `arrange` before the first `publish`."""

    def __init__(self, node: RoutedNode, estimator: AttitudeFilter, settings: NodeSettings) -> None:
        self.refused: Counter[str] = Counter()  # poses, by cause
        self.details: dict[str, str] = {}  # of the last of each
        self._node, self._filter, self._settings = node, estimator, settings
        self._rate_variance, self._corrected_time = 0.0, math.nan  # and when that was read
        self._odometry = node.route.outlet(Odometry, 'attitude/odometry')
        self._trail = Trail(node.route, 'attitude/path')
        self.outlets = self._odometry, self._trail.outlet
        node.create_subscription(PoseWithCovarianceStamped, 'attitude/set_pose', self._on_pose, 10)

    def arrange(self, frames: Frames, settings: NodeSettings) -> None:
        """Take up new frames or settings."""
        self._settings, self.pace = settings, Pace(settings.odometry_rate)
        self._encode = self._odometry.encoder(frames.fixed, frames.base)
        if frames.fixed != self._trail.frame_id:
            self._trail.start(frames.fixed)

    def publish(self, stamp_ns: int, pose: BasePose) -> None:
        """Publish the estimate, which `pose` has followed."""
        estimator = self._filter
        if estimator.corrected_time != self._corrected_time or estimator.lead:
            self._corrected_time = math.nan if estimator.lead else estimator.corrected_time
            self._rate_variance = estimator.rate_variance
        values = odometry_values(
            pose,
            estimator.position_variance,
            estimator.variance,
            estimator.velocity,
            estimator.velocity_variance,
            estimator.rate,
            self._rate_variance,
        )
        self._odometry.publish(self._encode(*divmod(stamp_ns, NS_PER_S), values))
        self._trail.follow(stamp_ns, values[:7])

    def forget_path(self) -> None:
        """Begin it anew, as the pose has jumped."""
        self._trail.start(self._trail.frame_id)

    def review(self) -> dict[str, str]:
        """Return the standing problems."""
        status, problems = self._filter.status, {}
        if status.position_source != 'none':
            if self._filter.on_wheels_alone:
                problems['wheels_alone'] = (
                    'The IMU gives no rate, so the pose follows the wheels alone and drifts faster.'
                )
        elif status.counts['no_odometry'] or status.counts['velocity_stopped']:
            topic = self._node.resolve_topic_name('attitude/velocity')
            problems['no_odometry'] = (
                f'No usable odometry on {topic}, so dead_reckoning leaves the position where it '
                "is. Start the wheels' controller, or remap attitude/velocity to its topic."
            )
        return problems

    def _on_pose(self, message: Any) -> None:
        _, _, frame_id, values = messages.flatten(message)
        (*xyz, x, y, z, w), variance = values[:7], [values[7 + 7 * i] for i in (0, 1, 2, 5)]
        fixed = self._settings.frame(self._settings.fixed_frame)
        if self._settings.frame(frame_id) not in ('', fixed):
            self._refuse('set_pose_frame', f'It is in {frame_id!r}, and fixed_frame is {fixed!r}.')
        elif not all(map(math.isfinite, (*values[:7], *variance))):
            self._refuse('set_pose_not_finite', '')
        elif math.hypot(w, x, y, z) < _LEAST_NORM:
            self._refuse('set_pose_zero_quaternion', '')
        else:
            try:
                self._filter.set_pose(Transform(xyz, Quaternion(w, x, y, z)), variance=variance)
            except ValueError as error:
                self._refuse('set_pose_out_of_range', f'The cause: {error}.')
            else:
                self.forget_path()

    def _refuse(self, cause: str, detail: str) -> None:
        self.refused[cause] += 1
        self.details[cause] = detail
