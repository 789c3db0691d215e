"""What goes with an IMU sample from other topics, by the same rules live and from a recording."""

from __future__ import annotations

import math
from collections.abc import Sequence

from quat_attitude.estimation import FieldQueue
from quat_attitude.geometry import Transform
from quat_attitude.geometry.algebra import ZERO, Vector, add, cross, rotate
from quat_attitude.recordings.static_tree import StaticTree

ABSENT = -1.0  # as a covariance's first element: the message does not carry that quantity

_MAX_HOLD_NS = 250_000_000  # an acceleration serves this long: 10 Hz, with one message lost
_FORWARD = 0.99  # cosine: a frame whose x is within 8 degrees of the base's measures forward speed
_SQUARE = 2e-3  # rad: what a right angle written as 1.57 leaves in the other axes


def is_absent(reading: Sequence[float], first_covariance: float) -> bool:
    """Whether a message lacks this reading. Some drivers mark real ones too, meaning "unknown"."""
    return first_covariance == ABSENT and not any(abs(part) > 0.0 for part in reading)


class RateMark:
    """Tells whether messages lack a rate. A gyro whose mark once proved idle may also read zero."""

    def __init__(self) -> None:
        self.overruled = False  # a real rate has come marked absent

    def is_absent(self, rate: Sequence[float], first_covariance: float) -> bool:
        """Return whether this message lacks the rate."""
        if first_covariance != ABSENT:
            return False
        self.overruled = self.overruled or not is_absent(rate, first_covariance)
        return not self.overruled


def locate(
    tree: StaticTree, base: str, imu: str, xi_base_imu: Transform, frame: str
) -> Transform | None:
    """Return xi_base_frame, by the tree or by way of the IMU's mount. No name means the base."""
    if xi_base_frame := tree.lookup(base, frame or base):
        return xi_base_frame
    xi_imu_frame = tree.lookup(imu, frame)
    return xi_base_imu @ xi_imu_frame if xi_imu_frame else None


def base_velocity(linear: Vector, angular: Vector, xi_base_frame: Transform) -> Vector:
    """Return the velocity of the base in its own axes, from the twist of a frame fixed to it.

    Zeros in y and z say that only forward speed is measured, and stay zeros.
    """
    q_base_frame, arm = xi_base_frame.rotation.wxyz, xi_base_frame.translation
    velocity = rotate(q_base_frame, linear)
    if arm != ZERO:
        velocity = add(velocity, cross(arm, rotate(q_base_frame, angular)))
    if linear[1] == linear[2] == 0.0 and abs(rotate(q_base_frame, (1.0, 0.0, 0.0))[0]) > _FORWARD:
        return velocity[0], 0.0, 0.0
    if math.hypot(velocity[1], velocity[2]) < _SQUARE * abs(velocity[0]):
        return velocity[0], 0.0, 0.0
    return velocity


class VelocityQueue(FieldQueue):
    """Gives each twist, as the base's velocity, to the first IMU sample not older than it."""

    def __init__(self) -> None:
        super().__init__()
        self.not_finite = 0
        self.unplaced = 0  # twists in a frame that no static link ties to the base

    def push_twist(
        self, stamp_ns: int, linear: Vector, angular: Vector, xi_base_frame: Transform | None
    ) -> None:
        """Add a twist, or count why it is of no use."""
        if xi_base_frame is None:
            self.unplaced += 1
            return
        velocity = base_velocity(linear, angular, xi_base_frame)
        if all(map(math.isfinite, velocity)):
            self.push(stamp_ns, velocity)
        else:
            self.not_finite += 1


class AccelerationQueue(FieldQueue):
    """Gives every IMU sample the newest acceleration not newer than it, while that is fresh."""

    def __init__(self) -> None:
        super().__init__()
        self._held: Vector | None = None
        self._held_since = 0

    def take(self, stamp_ns: int) -> Vector | None:
        """Return the acceleration for an IMU stamp, if there is one."""
        if newest := super().take(stamp_ns):
            self._held, self._held_since = newest, stamp_ns
        return self._held if abs(stamp_ns - self._held_since) <= _MAX_HOLD_NS else None
