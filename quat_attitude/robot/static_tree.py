"""The static TF tree, as a bag holds it or a node hears it."""

from __future__ import annotations

from typing import NamedTuple

from quat_attitude.geometry import Quaternion, Transform
from quat_attitude.geometry.algebra import Vector, Wxyz

_NORM_TOLERANCE = 0.01  # tf2's, on a quaternion's squared norm


class Link(NamedTuple):
    """One edge of a TF tree."""

    parent: str
    child: str
    xi: Transform  # xi_parent_child


class StaticTree:
    """The links heard on /tf_static. As in tf2, a child's latest parent replaces the one before."""

    def __init__(self) -> None:
        self.links: dict[str, Link] = {}  # by child

    def add(self, parent: str, child: str, xi_parent_child: Transform) -> None:
        """Take in one link; raise ValueError for one that tf2 would refuse."""
        parent, child = parent.lstrip('/'), child.lstrip('/')
        if not parent or not child or parent == child:
            raise ValueError('a link needs two different frame ids')
        self.links[child] = Link(parent, child, xi_parent_child)

    def add_announced(self, parent: str, child: str, xyz: Vector, wxyz: Wxyz) -> None:
        """Take in a link as /tf_static carries it; raise ValueError where tf2 would refuse it."""
        square = sum(part * part for part in wxyz)
        if not abs(square - 1.0) < _NORM_TOLERANCE:
            raise ValueError(f'its quaternion has length {square**0.5:.4g}, where tf2 needs 1')
        self.add(parent, child, Transform(xyz, Quaternion(*wxyz)))

    def ancestry(self, frame: str) -> dict[str, Transform]:
        """Return xi_ancestor_frame by ancestor, from `frame` itself up to the root or a cycle."""
        chain = {frame: Transform()}
        while (link := self.links.get(frame)) and link.parent not in chain:
            chain[link.parent] = link.xi @ chain[frame]
            frame = link.parent
        return chain

    def root(self, frame: str) -> str:
        """Return the top of a frame's ancestry, which has a parent itself only in a cycle."""
        return list(self.ancestry(frame))[-1]

    def lookup(self, target: str, source: str) -> Transform | None:
        """Return xi_target_source, or None if no chain joins the two."""
        above_target = self.ancestry(target)
        for ancestor, xi_ancestor_source in self.ancestry(source).items():
            if ancestor in above_target:
                return above_target[ancestor].inverse() @ xi_ancestor_source
        return None


def locate(
    tree: StaticTree, base: str, imu: str, xi_base_imu: Transform, frame: str
) -> Transform | None:
    """Return xi_base_frame, by the tree or by way of the IMU's mount. No name means the base."""
    if xi_base_frame := tree.lookup(base, frame or base):
        return xi_base_frame
    xi_imu_frame = tree.lookup(imu, frame)
    return xi_base_imu @ xi_imu_frame if xi_imu_frame else None
