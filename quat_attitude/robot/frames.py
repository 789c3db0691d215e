"""The frames that an estimate is given in."""

from __future__ import annotations

from dataclasses import dataclass, field

from quat_attitude.geometry import Transform
from quat_attitude.robot.static_tree import Link


@dataclass
class Frames:
    """The frames of one IMU. `root` is the frame that /tf ties to `fixed`; empty if none may be."""

    fixed: str
    base: str
    imu: str
    xi_base_imu: Transform = field(default_factory=Transform)
    root: str = ''
    xi_base_root: Transform = field(default_factory=Transform)
    mount: Link | None = None  # the static link that the tree lacks
    problems: dict[str, str] = field(default_factory=dict)  # cause -> what to tell the user
