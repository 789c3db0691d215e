"""Where an estimate stands in a TF tree."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from quat_attitude.robot.frames import Frames
from quat_attitude.robot.pose import BasePose
from quat_attitude.robot.static_tree import Link


class Scene(NamedTuple):
    """The frames that the messages are in."""

    frames: Frames
    pose: BasePose
    static_links: Sequence[Link]
    moving: bool = False  # whether the position is reckoned
    odometry_rate: float = 0.0  # Hz
    mapped: bool = False  # whether there is a pose in `map` too
