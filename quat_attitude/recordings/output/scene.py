"""Where an estimate stands in a TF tree."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from quat_attitude.geometry import Transform
from quat_attitude.geometry.algebra import Vector
from quat_attitude.recordings.recording import Link


@dataclass(frozen=True)
class Scene:
    """The frames that the messages are in."""

    imu_frame: str
    fixed_frame: str
    root_frame: str  # the frame that /tf ties to the fixed one; empty for no /tf
    reverse_tf: bool
    origin_xyz: Vector  # of the base
    xi_base_imu: Transform
    xi_base_root: Transform
    static_links: Sequence[Link]
