"""The position's covariance."""

import math
from dataclasses import dataclass

from quat_attitude.geometry.algebra import ZERO, Vector, add, length

# Standard deviations
SCALE = 0.02  # of the wheels' size, and in rad of the mount's yaw
SLIP = 0.02  # m/sqrt(m)
LEAST = 0.001  # m

DRIFT = 1.5  # times yaw's variance, as a bias adds up faster than a random walk


@dataclass(slots=True)
class Covariance:
    """The sum of what each error does to the way so far. With d a step and J a quarter turn:

        yaw's error, a random walk of variance Y    P <- P + c (J d)^T + J d c^T + Y J d (J d)^T
                                                    c <- c + Y J d
        the wheels' scale and the mount's yaw       (SCALE |the sum of d|)^2
        slip                                        SLIP^2 (the sum of |d|)
        tilt's error, upwards                       (the sum of its deviation times |d|)^2
        a velocity that is in doubt                 (the sum of that doubt times dt)^2

    When Y falls, the way behind keeps its error, and c shrinks with yaw's deviation.
    """

    xx: float = 0.0  # m^2, P's diagonal
    yy: float = 0.0
    x_yaw: float = 0.0  # m rad, c
    y_yaw: float = 0.0
    yaw: float = 0.0  # rad^2, Y
    moved: Vector = ZERO  # m
    path: float = 0.0  # m
    climb: float = 0.0  # m, tilt's deviation
    unknown: float = 0.0  # m, the doubt's
    gap: float = 0.0  # m of that from the last gap
    start: Vector = ZERO  # m^2, as `set_pose` gave it

    def begin(self, start: Vector) -> None:
        """Begin from a position of these variances."""
        self.xx = self.yy = self.x_yaw = self.y_yaw = self.yaw = 0.0
        self.path = self.climb = self.unknown = self.gap = 0.0
        self.moved, self.start = ZERO, start

    def move(self, step: Vector, tilt: float, yaw: float) -> None:
        """Take a step that was made with these variances of the attitude."""
        distance = length(step)
        if distance == 0.0:
            return
        yaw = -2.0 * math.expm1(-0.5 * DRIFT * yaw)  # the chord's mean square
        if yaw < self.yaw:
            kept = (yaw / self.yaw) ** 0.5
            self.x_yaw, self.y_yaw = kept * self.x_yaw, kept * self.y_yaw
        self.yaw = yaw
        x, y = -step[1], step[0]
        self.xx += x * (2.0 * self.x_yaw + yaw * x)
        self.yy += y * (2.0 * self.y_yaw + yaw * y)
        self.x_yaw += yaw * x
        self.y_yaw += yaw * y
        self.moved = add(self.moved, step)
        self.path += distance
        self.climb += tilt**0.5 * distance

    def lose(self, distance: float) -> None:
        """Take a distance that may have been made in any direction."""
        self.unknown += distance

    def find(self, distance: float) -> None:
        """Let only so much of all those remain, as the way has become known."""
        self.unknown, self.gap = distance, 0.0

    def skip(self, distance: float) -> None:
        """The same for a gap in the stamps. A step back undoes as much of the last."""
        distance = max(distance, -self.gap)
        self.unknown, self.gap = self.unknown + distance, max(distance, 0.0)

    def diagonal(self, owed: Vector) -> Vector:
        """Return the variances along the world's axes, while a correction is still `owed`."""
        (x, y, z), (a, b, c) = self.moved, self.start
        level = LEAST**2 + SCALE**2 * (x * x + y * y) + SLIP**2 * self.path + self.unknown**2
        upward = LEAST**2 + (SCALE * z) ** 2 + self.climb**2 + self.unknown**2
        return (
            a + level + self.xx + owed[0] ** 2,
            b + level + self.yy + owed[1] ** 2,
            c + upward + owed[2] ** 2,
        )
