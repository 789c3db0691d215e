"""What the accelerometer has shown of the wheels' errors."""

import math
from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.tilt.odometry import AGREEMENT, Odometry
from quat_attitude.geometry.algebra import Vector, Wxyz

TELLING_SPEED = 5.0  # m/s from which the scale and the angles are believed
ALIGNED = 0.99  # cosine; with less, the mount was not given
TIME = 0.5  # s over which they are followed
MISALIGNMENT = 0.01  # rad, the mount's standard deviation


@dataclass(slots=True)
class Correction:
    """For a reading r:

        v = (r + (0, yaw, pitch) r_x) / (1 + scale)

    At a robot's speeds the accelerometer shows none of these: it makes real wheels up to 15 % too
    large, and takes part of a ramp for the mount. So they are applied at a car's speeds only.

    A way ahead that is far from the base's x axis means reversed wheels, or a mount that was not
    given. Nothing tells the two apart, so the reading is followed, and `astray` is its doubt.
    """

    lag: float = 0.0  # s by which the readings trail the motion
    scale: float = 0.0
    yaw: float = 0.0  # rad by which the way ahead lies to the left of the base's x axis
    pitch: float = 0.0  # and above it
    pitch_variance: float = MISALIGNMENT**2  # rad^2, of what that leaves
    astray: float = 0.0  # the distance between those two unit vectors

    def learn(self, odometry: Odometry, mount: Wxyz, speed: float, dt: float) -> None:
        """Follow the odometry's model through a window."""
        if not odometry.trusted or speed == 0.0:
            return
        self.lag = odometry.lag()
        (ahead, left, up), variance = odometry.way_ahead(mount)
        if speed > TELLING_SPEED and ahead > ALIGNED:
            weight = lowpass.weight(dt, TIME)
            self.scale += (odometry.scale_error() - self.scale) * weight
            self.yaw += (_shrunk(left, variance[1]) - self.yaw) * weight
            self.pitch += (_shrunk(up, variance[2]) - self.pitch) * weight
        self.astray = math.sqrt(2.0 - 2.0 * ahead) if ahead < AGREEMENT else 0.0
        self.pitch_variance = MISALIGNMENT**2 + (up - self.pitch) ** 2

    def apply(self, reading: Vector) -> Vector:
        """Return a reading with its errors taken out."""
        (x, y, z), factor = reading, 1.0 / (1.0 + self.scale)
        return x * factor, (y + self.yaw * x) * factor, (z + self.pitch * x) * factor


def _shrunk(angle: float, variance: float) -> float:
    return angle * MISALIGNMENT**2 / (MISALIGNMENT**2 + variance)
