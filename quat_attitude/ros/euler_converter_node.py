"""euler_converter_node: quaternions to Euler angles, and back."""

from __future__ import annotations

import math

from geometry_msgs.msg import PoseStamped, QuaternionStamped, Vector3Stamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu

from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.geometry.algebra import IDENTITY, Vector, same_side, scale
from quat_attitude.geometry.euler import from_euler, to_euler, wrap
from quat_attitude.ros.common.node import RoutedNode, run
from quat_attitude.ros.common.notices import INLET_NOTICES, Notices
from quat_attitude.ros.settings import ConverterSettings, NodeSettings
from quat_attitude.ros.transport.imu_fields import ABSENT, ORIENTATION_MARK
from quat_attitude.ros.transport.messages import Flat, spans

# input_type: the message, and the field that holds its quaternion
_INPUTS = {
    'quaternion': (QuaternionStamped, 'quaternion'),
    'imu': (Imu, 'orientation'),
    'pose': (PoseStamped, 'pose.orientation'),
    'odometry': (Odometry, 'pose.pose.orientation'),
}
_SMALLEST_NORM = 1e-9  # below this a quaternion is an unset one, plus rounding
_WARN_PERIOD = 1.0  # s between looks at what the inputs lost

_TEXTS = {
    'bad_quaternion': 'Dropped a zero or non-finite quaternion. Check the source of quaternion_in.',
    'no_orientation': (
        'Dropped an Imu whose orientation is marked absent. '
        "Remap quaternion_in to a filter's output, such as imu/data."
    ),
    'bad_angles': 'Dropped non-finite angles. Check the source of euler_in.',
}


class EulerConverterNode(RoutedNode):
    """Converts quaternion_in to euler_out and euler_in to quaternion_out, keeping the headers."""

    def __init__(self) -> None:
        super().__init__('euler_converter')
        self._settings = self.parameters.declare(ConverterSettings, self._on_settings)
        self.parameters.overlook(NodeSettings, FilterSettings)
        self._last_angles: Vector | None = None
        self._last_wxyz = IDENTITY
        self._notices = Notices(self.get_logger())

        kind, field = _INPUTS[self._settings.input_type]
        self._quaternion = spans(kind)[field]
        self._euler_out = self.route.outlet(Vector3Stamped, 'euler_out')
        self._quaternion_out = self.route.outlet(QuaternionStamped, 'quaternion_out')
        self._inlets = (
            self.route.stream(kind, 'quaternion_in', self._on_quaternion),
            self.route.stream(Vector3Stamped, 'euler_in', self._on_angles),
        )
        self.route.every(_WARN_PERIOD, self._warn_of_losses)

    def _on_quaternion(self, message: Flat) -> None:
        sec, nanosec, frame_id, values = message
        settings = self._settings
        x, y, z, w = values[self._quaternion]
        norm = math.hypot(w, x, y, z)
        if settings.input_type == 'imu' and values[ORIENTATION_MARK] == ABSENT:
            self._drop('no_orientation')
        elif not _SMALLEST_NORM < norm < math.inf:
            self._drop('bad_quaternion')
        else:
            angles = to_euler((w / norm, x / norm, y / norm, z / norm), settings.axes)
            if settings.unwrap and self._last_angles:
                angles = _unwrap(angles, self._last_angles)
            self._last_angles = angles
            if settings.degrees:
                angles = scale(angles, math.degrees(1.0))
            self._euler_out.send(sec, nanosec, frame_id, angles)

    def _on_angles(self, message: Flat) -> None:
        sec, nanosec, frame_id, angles = message
        if not all(map(math.isfinite, angles)):
            self._drop('bad_angles')
            return
        first, second, third = map(math.radians, angles) if self._settings.degrees else angles
        wxyz = from_euler(first, second, third, self._settings.axes)
        w, x, y, z = self._last_wxyz = same_side(wxyz, self._last_wxyz)
        self._quaternion_out.send(sec, nanosec, frame_id, (x, y, z, w))

    def _on_settings(self, settings: ConverterSettings) -> None:
        if settings.axes != self._settings.axes:
            self._last_angles = None
        self._settings = settings

    def _drop(self, cause: str) -> None:
        self.count(cause)
        self._notices.warn(cause, _TEXTS[cause], self.faults[cause])

    def _warn_of_losses(self) -> None:
        for cause, text in INLET_NOTICES.items():
            self._notices.warn(cause, text, sum(inlet.counts()[cause] for inlet in self._inlets))


def _unwrap(angles: Vector, last: Vector) -> Vector:
    """Return the same angles, each plus the whole turns that bring it nearest to its last value."""
    first, second, third = (old + wrap(new - old) for new, old in zip(angles, last, strict=True))
    return first, second, third


def main() -> None:
    """Run the node."""
    run(EulerConverterNode)


if __name__ == '__main__':
    main()
