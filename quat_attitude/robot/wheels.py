"""The base's velocity and the wheels' own pose, from the odometry of any frame on the robot."""

from __future__ import annotations

import math
from collections.abc import Sequence

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.checks.wheels import HOLD_INTERVALS, LEAST_HOLD, MAX_HOLD
from quat_attitude.estimation.position.planar import yaw_of
from quat_attitude.estimation.sample import NO_POSE
from quat_attitude.estimation.settings import REACH
from quat_attitude.geometry import Transform
from quat_attitude.geometry.algebra import (
    IDENTITY,
    ZERO,
    Vector,
    Wxyz,
    add,
    blend,
    conjugate,
    cross,
    from_rotvec,
    multiply,
    rotate,
    scale,
    subtract,
    to_rotvec,
)
from quat_attitude.robot.sensors import Mounted
from quat_attitude.robot.timeline.queue import Queue

NO_READING = None, math.nan, NO_POSE  # in place of a velocity, a rate of turn and a pose
AT_ORIGIN = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0  # the pose of a message that has none

_FORWARD = 0.99  # cosine: a frame whose x is within 8 degrees of the base's measures forward speed
_SQUARE = 2e-3  # rad: what a right angle written as 1.57 leaves in the other axes
_SMOOTHING = 0.15  # s; without it, a pose's noise of 1 cm at 10 Hz would pass for slip
_UNIT = 0.1  # by which a quaternion's squared length may differ from one


class Wheels(Mounted):
    """A reading is the base's velocity, its rate about its z, and their x, y and yaw of it.

    `locate` gives xi_base_frame. A twist that has never left zero is taken from the pose's changes.
    A pose that stays at the origin is added up from the twists, and is there again after a break.
    """

    def __init__(self, queue: Queue) -> None:
        super().__init__(queue)
        self._has_twist, self._smooth = False, ZERO  # the latter is the velocity by the poses
        self._stamp, self._dt, self._pose, self._sum = 0, 0.0, (ZERO, IDENTITY), ZERO  # the last

    def push(
        self, stamp: int, arrival: int, frame_id: str, pose: Sequence[float], twist: Sequence[float]
    ) -> str | None:
        """Add a message's flat values, or return why they are of no use."""
        if (xi_base_frame := self._locate(frame_id)) is None:
            self.unplaced = frame_id
            return 'unplaced'
        (px, py, pz, x, y, z, w), (vx, vy, vz, wx, wy, wz) = pose, twist
        is_sound = abs(x * x + y * y + z * z + w * w - 1) < _UNIT and math.hypot(px, py, pz) < REACH
        now = ((px, py, pz), (w, x, y, z)) if is_sound else self._pose
        before, dt = self._pose, (stamp - self._stamp) * 1e-9
        linear, angular, self._pose, self._stamp = (vx, vy, vz), (wx, wy, wz), now, stamp
        hold, self._dt = min(max(HOLD_INTERVALS * self._dt, LEAST_HOLD), MAX_HOLD), dt
        self._has_twist = self._has_twist or any(twist)
        if not self._has_twist and 0.0 < dt < stamp * 1e-9:
            linear, angular = _twist_between(before, now, dt)
            linear = self._smooth = blend(self._smooth, linear, lowpass.weight(dt, _SMOOTHING))
        velocity, rate = _on_base(linear, angular, xi_base_frame)
        if not math.isfinite(sum(velocity)):
            return 'not_finite'
        if is_sound and (px or py or z):
            self._sum = _base_pose(*now, xi_base_frame)
        else:
            self._sum = _moved(self._sum, velocity, rate, dt) if 0.0 <= dt <= hold else ZERO
        self.queue.push(stamp, arrival, (velocity, rate, self._sum), (now, linear, angular))
        return None


def own_frame(frame_id: str, namespace: str) -> str:
    """Return a frame id less any start of this namespace, which controllers put before it."""
    prefix, _, name = frame_id.lstrip('/').rpartition('/')
    return name if f'{namespace}/'.lstrip('/').startswith(f'{prefix}/') else frame_id


def _on_base(linear: Vector, angular: Vector, xi_base_frame: Transform) -> tuple[Vector, float]:
    """Zeros in y and z say that only forward speed is measured, so a slight turn leaves them."""
    q_base_frame, arm = xi_base_frame.rotation.wxyz, xi_base_frame.translation
    if q_base_frame != IDENTITY:
        forward = linear[1] == linear[2] == 0.0
        (x, y, z), angular = rotate(q_base_frame, linear), rotate(q_base_frame, angular)
        ahead = forward and abs(x) > _FORWARD * abs(linear[0])
        linear = (x, 0.0, 0.0) if ahead else (x, y, z)
    x, y, z = add(linear, cross(arm, angular)) if arm != ZERO else linear
    return (x, 0.0, 0.0) if math.hypot(y, z) < _SQUARE * abs(x) else (x, y, z), angular[2]


def _base_pose(xyz: Vector, wxyz: Wxyz, xi_base_frame: Transform) -> Vector:
    """Return x, y and yaw of xi_base_frame @ pose @ xi_frame_base, which keeps the origin."""
    q_base_frame, arm = xi_base_frame.rotation.wxyz, xi_base_frame.translation
    if q_base_frame != IDENTITY or arm[0] or arm[1]:
        wxyz = multiply(multiply(q_base_frame, wxyz), conjugate(q_base_frame))
        xyz = subtract(add(arm, rotate(q_base_frame, xyz)), rotate(wxyz, arm))
    return xyz[0], xyz[1], yaw_of(wxyz)


def _twist_between(
    before: tuple[Vector, Wxyz], after: tuple[Vector, Wxyz], dt: float
) -> tuple[Vector, Vector]:
    turn = to_rotvec(multiply(conjugate(before[1]), after[1]))
    halfway = multiply(before[1], from_rotvec(scale(turn, 0.5)))
    way = rotate(conjugate(halfway), subtract(after[0], before[0]))
    return scale(way, 1.0 / dt), scale(turn, 1.0 / dt)


def _moved(pose: Vector, velocity: Vector, rate: float, dt: float) -> Vector:
    (x, y, yaw), (ahead, left, _) = pose, velocity
    turn = rate * dt if abs(rate * dt) < math.pi else 0.0
    cos, sin = math.cos(yaw + 0.5 * turn) * dt, math.sin(yaw + 0.5 * turn) * dt
    return x + cos * ahead - sin * left, y + sin * ahead + cos * left, yaw + turn
