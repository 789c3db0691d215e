"""The base's pose in the fixed frame, and the link of /tf that carries it."""

from __future__ import annotations

from quat_attitude.estimation.position.planar import yaw_only
from quat_attitude.geometry import Transform
from quat_attitude.geometry.algebra import (
    IDENTITY,
    ZERO,
    Vector,
    Wxyz,
    add,
    conjugate,
    multiply,
    rotate,
)
from quat_attitude.robot.frames import Frames

# A position and then an xyzw quaternion: the numbers of a Pose or a Transform message.
FlatPose = tuple[float, ...]


def flatten(xi: Transform) -> FlatPose:
    """Return a transform as a message holds it."""
    w, x, y, z = xi.rotation.wxyz
    return *xi.translation, x, y, z, w


class BasePose:
    """xi_fixed_base = xi(position, q_fixed_imu q_imu_base), from one estimate to the next.

    /tf carries xi_fixed_base @ xi_base_root, or with `reverse_tf` the inverse of xi_fixed_base.
    With `planar` it has no roll or pitch, and the root is on the ground.
    The node does this for every sample, hence tuples in place of `Transform`.
    """

    def __init__(
        self, frames: Frames, *, publish_tf: bool, reverse_tf: bool, planar: bool = False
    ) -> None:
        self.planar = planar
        self.xyz = ZERO
        self.wxyz: Wxyz = IDENTITY
        self.shown = flatten(Transform())  # xi_fixed_base, flat if it is `planar`
        self.tf_link: tuple[str, str] | None = None  # the parent and child on /tf
        if publish_tf and frames.root:
            link = frames.fixed, frames.root
            self.tf_link = (link[1], link[0]) if reverse_tf else link
        q_imu_base = conjugate(frames.xi_base_imu.rotation.wxyz)
        self._q_imu_base = None if q_imu_base == IDENTITY else q_imu_base
        self._xi_base_root = None if frames.root == frames.base else frames.xi_base_root
        self._reverse = reverse_tf
        self.height = -frames.xi_base_root.translation[2] if planar else 0.0  # of the base

    def follow(self, q_fixed_imu: Wxyz, xyz: Vector) -> FlatPose:
        """Take up an estimate, and return the transform of `tf_link`; empty if there is none."""
        self.turn(q_fixed_imu, xyz)
        (tx, ty, tz), (w, x, y, z) = self.xyz, self.wxyz
        if self.planar:
            w, x, y, z = yaw_only(self.wxyz)
        self.shown = tx, ty, tz, x, y, z, w
        if not self.tf_link:
            return ()
        if self._reverse:
            return *rotate((w, -x, -y, -z), (-tx, -ty, -tz)), -x, -y, -z, w
        if self._xi_base_root:
            tx, ty, tz, x, y, z, w = _composed(self.xyz, (w, x, y, z), self._xi_base_root)
        return tx, ty, tz, x, y, z, w

    def turn(self, q_fixed_imu: Wxyz, xyz: Vector) -> None:
        """Take up an estimate for `wxyz` and `place` alone."""
        q_imu_base, self.xyz = self._q_imu_base, (xyz[0], xyz[1], xyz[2] + self.height)
        self.wxyz = multiply(q_fixed_imu, q_imu_base) if q_imu_base else q_fixed_imu

    def place(self, xi_base_frame: Transform) -> FlatPose:
        """Return xi_fixed_base @ xi_base_frame."""
        return _composed(self.xyz, self.wxyz, xi_base_frame)


def _composed(xyz: Vector, wxyz: Wxyz, xi: Transform) -> FlatPose:
    w, x, y, z = multiply(wxyz, xi.rotation.wxyz)
    return *add(xyz, rotate(wxyz, xi.translation)), x, y, z, w
