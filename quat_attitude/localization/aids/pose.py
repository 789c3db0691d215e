"""The base's pose in `map`, or any part of it: motion capture, tags, UWB, lidar, a depth gauge."""

import math
from collections.abc import Sequence

from quat_attitude.geometry import euler
from quat_attitude.localization.aids.aid import Aid
from quat_attitude.localization.aids.channel import Channel, Errors
from quat_attitude.localization.states import HEIGHT, OUTLIER, POSE_ERROR, POSE_LAG, YAW, X, Y

POSITION = Errors(unknown=0.1, memory=10.0, white=0.5, floor=1.0)
ANGLE = Errors(unknown=0.02, memory=10.0, white=0.5, floor=0.01)
USELESS = 30.0, 30.0, 30.0, 1.0  # m and rad


class Pose(Aid):
    """Its roll and pitch are not used: the odometry has them from gravity."""

    fault = OUTLIER

    def __init__(self) -> None:
        kinds = {YAW: ANGLE, X: POSITION, Y: POSITION, HEIGHT: POSITION}  # yaw first: it starts z
        super().__init__(POSE_LAG, [Channel(i, POSE_ERROR + i, kinds[i]) for i in kinds])

    def take(
        self, t: float, position: Sequence[float], wxyz: Sequence[float], sigma: Sequence[float]
    ) -> float:
        """Keep x, y, z and yaw, and return the usual deviation. A huge one marks a part absent."""
        (w, x, y, z), sigma = wxyz, (*sigma, math.nan)
        yaw = euler.to_rpy((w, x, y, z))[2] if 0.0 < math.hypot(*wxyz) < math.inf else math.nan
        for channel in [c for c in self.channels if not sigma[c.axis] >= USELESS[c.axis]]:
            channel.offer(t, (*position[:3], yaw)[channel.axis], sigma[channel.axis])
        return self.channels[1].deviation
