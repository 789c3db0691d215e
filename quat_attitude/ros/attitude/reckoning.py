"""What `attitude_node` gains with `dead_reckoning`: odometry, a path, and a pose to set."""

from __future__ import annotations

import importlib
import math
from contextlib import suppress
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry

from quat_attitude.estimation import AttitudeFilter
from quat_attitude.geometry import Quaternion, Transform
from quat_attitude.robot.frames import Frames
from quat_attitude.robot.odometry import Pace, odometry_values
from quat_attitude.robot.pose import BasePose
from quat_attitude.robot.timeline.clock import NEVER
from quat_attitude.robot.timeline.line import Timeline
from quat_attitude.ros.attitude.pose_file import PoseFile
from quat_attitude.ros.common.node import NS_PER_S, RoutedNode
from quat_attitude.ros.common.trail import Trail
from quat_attitude.ros.settings import NodeSettings
from quat_attitude.ros.transport import messages

_REFRESH = 1.0  # s for which the rate's variance serves, as it is costly and changes slowly
_LEAST_NORM = 1e-6  # of a quaternion that still has a direction


class Reckoning:
    """Call `arrange` before the first `publish`."""

    def __init__(
        self,
        node: RoutedNode,
        estimator: AttitudeFilter,
        timeline: Timeline,
        settings: NodeSettings,
    ) -> None:
        self._timeline, self.pace = timeline, Pace(settings.odometry_rate)
        self._node, self._filter, self._settings = node, estimator, settings
        self._rate_variance, self._corrected_time = 0.0, math.nan  # and when that was read
        self._odometry = node.route.outlet(Odometry, 'attitude/odometry')
        self._trail = Trail(node.route, 'attitude/path')
        self._file = PoseFile(settings.pose_file, estimator) if settings.pose_file else None
        self._simulated_ns, self._wheels_stopped = 0, False  # at the last look
        node.create_subscription(PoseWithCovarianceStamped, 'attitude/set_pose', self._on_pose, 10)
        with suppress(ImportError):  # the type is robot_localization's own
            service = importlib.import_module('robot_localization.srv').SetPose
            node.create_service(service, 'attitude/set_pose', self._on_request)

    def arrange(self, frames: Frames, settings: NodeSettings) -> None:
        """Take up new frames or settings."""
        self._settings, self.pace = settings, Pace(settings.odometry_rate)
        self._encode = self._odometry.encoder(frames.fixed, frames.base)
        if frames.fixed != self._trail.frame_id:
            self._trail.start(frames.fixed)

    def is_ready(self, now: float) -> bool:
        """Take up any pose that was kept, and return whether the outputs may begin."""
        line, file = self._timeline, self._file
        time = max(line.time, line.wheels.time)
        return not (file and file.kept) or (
            time != NEVER and file.take_up(now, line.pose_stamp(time))
        )

    def look(self, now: float) -> bool:
        """Do what is too urgent for `review`. Return whether the wheels have stopped, or begun."""
        if self._node.get_clock().ros_time_is_active:
            before, self._simulated_ns = self._simulated_ns, self._node.now_ns()
            if self._simulated_ns < before - NS_PER_S:
                self._timeline.restart()
        if self._file and self.pace.last != NEVER:
            self._file.keep(now, self._timeline.pose_stamp(self.pace.last))
        before, self._wheels_stopped = self._wheels_stopped, self._filter.wheels_stopped
        return before != self._wheels_stopped

    def stamp_if_due(self, time: int) -> tuple[int, int] | None:
        """Return sec and nanosec for a pose at this time on the line, unless it is too soon."""
        if time < self.pace.due or not self.pace.admits(time):
            return None
        return divmod(self._timeline.pose_stamp(time) % (2**31 * NS_PER_S), NS_PER_S)

    def publish(self, stamp: tuple[int, int], pose: BasePose) -> None:
        """Publish the estimate, which `pose` has followed."""
        estimator = self._filter
        if estimator.lead or not abs(estimator.corrected_time - self._corrected_time) < _REFRESH:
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
        self._odometry.publish(self._encode(*stamp, values))
        self._trail.follow(stamp[0] * NS_PER_S + stamp[1], values[:7])

    def forget_path(self) -> None:
        """Begin it anew, as the pose has jumped."""
        self._trail.start(self._trail.frame_id)
        self.pace = Pace(self._settings.odometry_rate)

    def review(self) -> dict[str, str]:
        """Return the standing problems."""
        status, problems = self._filter.status, {}
        if self._filter.on_wheels_alone and status.position_source != 'none':
            problems['wheels_alone'] = (
                'The IMU gives no rate, so the pose follows the wheels alone and drifts faster.'
            )
        if self._filter.wheels_stopped or (
            status.counts['no_odometry'] and status.position_source == 'none'
        ):
            topic = self._node.resolve_topic_name('attitude/velocity')
            problems['no_odometry'] = (
                f'No usable odometry on {topic}, so the position coasts for 10 s at most and then '
                "stands. Start the wheels' controller, or remap attitude/velocity to its topic."
            )
        return problems | (
            {'pose_file': self._file.problem} if self._file and self._file.problem else {}
        )

    def _on_request(self, request: Any, response: Any) -> Any:
        self._on_pose(request.pose)
        return response

    def _on_pose(self, message: Any) -> None:
        _, _, frame_id, values = messages.flatten(message)
        (*xyz, x, y, z, w), variance = values[:7], [values[7 + 7 * i] for i in (0, 1, 2, 5)]
        fixed = self._settings.frame(self._settings.fixed_frame)
        if self._settings.frame(frame_id) not in ('', fixed):
            self._node.count(
                'set_pose_frame',
                f'It is in {frame_id!r}, and fixed_frame is {fixed!r}. A pose in map belongs on '
                'localizer/pose, or with AMCL or SLAM.',
            )
        elif not all(map(math.isfinite, (*values[:7], *variance))):
            self._node.count('set_pose_not_finite')
        elif math.hypot(w, x, y, z) < _LEAST_NORM:
            self._node.count('set_pose_zero_quaternion')
        else:
            try:
                self._filter.set_pose(Transform(xyz, Quaternion(w, x, y, z)), variance=variance)
                self._trail.start(fixed)
            except ValueError as error:
                self._node.count('set_pose_out_of_range', f'The cause: {error}.')
