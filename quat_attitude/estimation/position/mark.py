"""The wheels' own pose, which gives the way across a silence of theirs or a restart of ours."""

import math
from dataclasses import dataclass

from quat_attitude.estimation.checks.wheels import Wheels
from quat_attitude.estimation.sample import NO_POSE
from quat_attitude.estimation.window import NO_TIME, measured_part
from quat_attitude.geometry.algebra import (
    IDENTITY,
    ZERO,
    Vector,
    Wxyz,
    about_z,
    add,
    conjugate,
    length,
    multiply,
    rotate,
)
from quat_attitude.geometry.euler import wrap

LEAST_SPEED = 0.3  # m/s that any robot may have had
HASTE = 1.5  # times its top speed so far, beyond which a change of their pose is no travel
ORIGIN = 0.01  # m and rad, within which their pose is zero
NEARER = 0.5  # of its change; a radian counts as a metre


@dataclass(slots=True)
class Mark:
    """Our pose and theirs, at the last reading that had one."""

    wheels: Vector = NO_POSE  # x, y and yaw
    xyz: Vector = ZERO  # m, with the corrections that were pending
    wxyz: Wxyz = IDENTITY  # the base's attitude
    yaw_variance: float = 0.0  # rad^2
    unknown: float = 0.0  # m, as in `Covariance`
    blind: float = 0.0  # s since then in which the gyro did not measure
    away: float = 0.0  # s since then, if that was in an earlier run
    speed: float = LEAST_SPEED  # m/s, the top one so far

    def set(self, wheels: Vector, xyz: Vector, wxyz: Wxyz, variance: float, unknown: float) -> None:
        """Take both poses."""
        self.wheels, self.xyz, self.wxyz = wheels, xyz, wxyz
        self.yaw_variance, self.unknown, self.blind, self.away = variance, unknown, 0.0, 0.0

    def resume(self, speed: float, away: float) -> None:
        """Note that they are an earlier run's, which had this top speed."""
        self.speed, self.blind, self.away = speed, away, away + NO_TIME

    def forget(self) -> None:
        """Note that our pose has been set."""
        self.wheels = NO_POSE

    def shift(self, offset: Vector) -> None:
        """Move ours."""
        self.xyz = add(self.xyz, offset)

    def wait(self, speed: float, dt: float) -> None:
        """Take a window, in which this speed was believed."""
        self.speed, self.away = max(self.speed, speed), self.away + dt * (self.away > 0.0)

    def miss(self, duration: float) -> None:
        """Take a time in which the gyro did not measure."""
        self.blind += duration

    def way(self, wheels: Wheels) -> Vector:
        """Return their x, y and turn since, in the base's axes then; NaN if that was no travel.

        A controller that has restarted is at its origin, or much nearer to that than to its pose.
        """
        (x, y, yaw), (x0, y0, yaw0) = wheels.pose, self.wheels
        if not math.isfinite(yaw - yaw0):
            return NO_POSE
        speed, hold = length(measured_part(wheels.velocity)), wheels.hold()
        change = length((x - x0, y - y0, wrap(yaw - yaw0)))
        near = max(ORIGIN + (speed + abs(wheels.rate)) * hold, NEARER * change)
        reach = HASTE * max(self.speed, speed) * ((self.away or wheels.pause) + hold)
        if length((x, y, wrap(yaw))) <= near or not math.hypot(x - x0, y - y0) <= reach:
            return NO_POSE
        ahead, left, _ = rotate(about_z(-yaw0), (x - x0, y - y0, 0.0))
        return ahead, left, wrap(yaw - yaw0)

    def turn(self, wxyz: Wxyz) -> float:
        """Return our turn since, about the base's z."""
        w, _, _, z = multiply(conjugate(self.wxyz), wxyz)
        return wrap(2.0 * math.atan2(z, w))
