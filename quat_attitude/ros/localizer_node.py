"""localizer_node: odometry and absolute aids in; the pose in `map`, and map -> odom, out."""

from __future__ import annotations

import math
from typing import Any

from nav_msgs.msg import Odometry

from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.localization import Localizer
from quat_attitude.robot.odometry import Pace
from quat_attitude.ros.common.diagnostics import REPORT_PERIOD
from quat_attitude.ros.common.node import NS_PER_S, RoutedNode, run
from quat_attitude.ros.common.page_file import PageFile
from quat_attitude.ros.localizer.aids import Aids
from quat_attitude.ros.localizer.health import Health
from quat_attitude.ros.localizer.outputs import MapOutputs
from quat_attitude.ros.settings import LocalizerSettings, NodeSettings
from quat_attitude.ros.transport.messages import BOTH_FRAMES, Flat
from quat_attitude.settings import SettingError

_RATE = 10.0  # Hz of the odometry's time at which the aids are read, and /tf is sent
_KIND = 'quat_attitude map 1'  # of pose_file; then the datum, and the filter's state


class LocalizerNode(RoutedNode):
    """Only the odometry wakes it, and nothing goes back to whoever sends that."""

    def __init__(self) -> None:
        super().__init__('localizer')
        settings = self._settings = self.parameters.declare(LocalizerSettings)
        self.parameters.overlook(NodeSettings, FilterSettings)
        if self.resolve_topic_name('odom') == self.resolve_topic_name('odometry/global'):
            raise SettingError('the input odom and the output odometry/global are the same topic')
        self._file = PageFile(settings.pose_file, _KIND, self._new) if settings.pose_file else None
        self._localizer: Localizer = (self._file and self._file.kept) or self._new(None, None)
        self._map, self._pace = settings.map_frame.lstrip('/'), Pace(_RATE)
        self._frames = self._odom = self._base = ''
        self._accepted, self._time = 0, 0.0
        self._aids = Aids(self, self._localizer, self._map)
        self._outputs = MapOutputs(self, self._localizer, settings)
        topic = self.route.stream(Odometry, 'odom', self._on_odometry, BOTH_FRAMES).topic
        self._health = Health(self, self._localizer, self._aids, topic)
        self.route.every(REPORT_PERIOD, self._review)
        self.get_logger().info(f'Listening to {topic} and {", ".join(self._aids.topics.values())}')

    def _new(self, datum: Any, state: Any) -> Localizer:
        """Return a filter that goes on from what was kept, unless the datum has changed."""
        given, yaw = self._settings.datum, self._settings.initial_yaw
        localizer = Localizer(datum=given or datum, initial_yaw=None if math.isnan(yaw) else yaw)
        if state and (not given or list(given) == datum):
            localizer.set_state(state)
        return localizer

    def _on_odometry(self, message: Flat) -> None:
        sec, nanosec, frames, values = message
        if frames != self._frames:
            self._frames = frames
            self._odom, _, self._base = (name.lstrip('/') for name in frames.partition('\n'))
        stamp_ns, (a, b, c, x, y, z, w) = sec * NS_PER_S + nanosec or self.now_ns(), values[:7]
        self._time, due = stamp_ns * 1e-9, self._pace.admits(stamp_ns)
        if due:
            self._aids.collect(self._time, self._base)
        if self._localizer.update(self._time, (a, b, c), (w, x, y, z)):
            self._accepted += 1
            self._outputs.publish(stamp_ns, self._odom, self._base, values, due)
        elif not (math.isfinite(sum(values[:7])) and any(values[3:7])):
            self.count('bad_odometry')

    def _review(self) -> None:
        localizer = self._localizer
        self._aids.find_poses()
        self._aids.collect(self._time, self._base)  # for a datum before any odometry
        if self._accepted and self._odom in ('', self._map):
            self.count('odometry_frame')
        problems = self._outputs.review()
        if self._file:
            state = None if localizer.waiting == 'odometry' else localizer.get_state()
            self._file.write(localizer.gnss.datum, state)
            problems |= {'pose_file': self._file.problem} if self._file.problem else {}
        self._health.report(self._accepted, problems)


def main() -> None:
    """Run the node."""
    run(LocalizerNode)


if __name__ == '__main__':
    main()
