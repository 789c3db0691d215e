"""The frames that an estimate is given in."""

from __future__ import annotations

import math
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
    linked: bool = False  # whether the tree leads from the IMU to another frame as the base
    has_mount: bool = False  # whether that or the settings say how the IMU sits on a base

    def describe_mount(self) -> str:
        """Return the mount in use and where it is from, for a person."""
        if self.base == self.imu:
            return f'none, as {self.imu or "the IMU"} is the base'
        xi = self.xi_base_imu
        xyz = ' '.join(f'{round(part, 3) + 0.0:g}' for part in xi.translation)
        rpy = ' '.join(f'{round(math.degrees(part), 1) + 0.0:g}' for part in xi.rotation.as_rpy())
        source = '/tf_static' if self.linked else 'mount_xyz and mount_rpy'
        return f'{self.imu} on {self.base} at {xyz} m and {rpy} deg, from {source}'
