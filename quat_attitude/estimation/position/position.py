"""The base's position as one part."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation.checks.wheels import Wheels
from quat_attitude.estimation.position.mark import Mark
from quat_attitude.estimation.position.variance import SCALE, Covariance
from quat_attitude.estimation.position.velocity import Velocity
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.status import Cause, Counts
from quat_attitude.geometry.algebra import (
    ZERO,
    Vector,
    Wxyz,
    about_z,
    add,
    add_scaled,
    conjugate,
    length,
    rotate,
    scale,
    subtract,
)

PAY_TIME = 0.2  # s in which a correction is made ...
PAY_SHARE = 0.2  # ... at no more than this share of the speed
MAKE_UP_SHARE = 0.5  # of the top speed so far, at which a way that was missed is made up ...
MADE_UP = 0.002  # m; ... until so little is left
PATIENCE = 2.5  # s without a first velocity, after which that is named
SPEED_NOISE = 0.01  # m/s
MISALIGNMENT = 0.01  # rad, the mount's standard deviation


@dataclass(slots=True)
class Position:
    """With v the base's velocity and q its published attitude, at each sample:

        xi <- xi (v dt, dq),    that is    t <- t + dt (the mean of q v q* at the step's two ends)

    Once a window the velocity is judged. What that finds owed is paid only while the robot moves,
    and as a share of its speed. So the position never jumps, and a robot that stands stays put.
    Only the way that the wheels' pose shows across a silence is made up at rest too.
    """

    xyz: Vector = ZERO  # m in the world, t
    variance: Vector = ZERO  # m^2 along the world's axes
    velocity: Velocity = field(default_factory=Velocity)
    covariance: Covariance = field(default_factory=Covariance)
    mark: Mark = field(default_factory=Mark)
    age: float = 0.0  # s
    making_up: bool = False

    moving: bool = False
    in_sensor: Vector = ZERO  # m/s, v in the sensor's axes
    in_world: Vector = ZERO  # m/s, q v q* at the last sample
    owed: Vector = ZERO  # m in the world
    pay: Vector = ZERO  # m/s
    paying: float = 0.0  # s of that since the last test
    elapsed: float = 0.0  # s since then
    judged_at: Vector = ZERO  # m, t then

    def place(self, xyz: Vector, variance: Vector) -> None:
        """Go on from here."""
        self.xyz = self.judged_at = xyz
        self.owed = self.pay = self.in_world = ZERO
        self.mark.forget()
        self.covariance.begin(variance)
        self.variance = self.covariance.diagonal(ZERO)

    def shift(self, offset: Vector) -> None:
        """Move the whole way so far."""
        self.xyz, self.judged_at = add(self.xyz, offset), add(self.judged_at, offset)
        self.mark.shift(offset)

    def resume(self, speed: float, away: float) -> None:
        """Allow for a time before the start, in which it may have gone at this speed."""
        self.mark.resume(speed, away)
        self.covariance.lose(speed * away)
        self.variance = self.covariance.diagonal(ZERO)

    def correct_now(self) -> None:
        """Make the pending correction at once."""
        self.xyz = add(self.xyz, self._pending())
        self.owed = self.pay = ZERO
        self.variance = self.covariance.diagonal(ZERO)

    def has_moved(self) -> bool:
        """Return whether it has left the place where it began."""
        return self.covariance.path > 0.0

    def velocity_variance(self) -> float:
        """Return that along any axis, in (m/s)^2."""
        return (
            SPEED_NOISE**2
            + (SCALE * length(self.velocity.believed)) ** 2
            + self.velocity.deviation**2
        )

    # A sample

    def read(self, wheels: Wheels, mount: Wxyz) -> None:
        """Take their latest velocity."""
        self.velocity.read(wheels)
        self._take_up_velocity(mount)

    def advance(self, sensor: Wxyz, dt: float) -> None:
        """Move through a step, at whose end the sensor has this attitude."""
        self.elapsed += dt
        if not self.moving:
            return
        (x, y, z), (ax, ay, az), (px, py, pz) = self.xyz, self.in_world, self.pay
        bx, by, bz = self.in_world = rotate(sensor, self.in_sensor)
        self.xyz = (
            x + (0.5 * (ax + bx) + px) * dt,
            y + (0.5 * (ay + by) + py) * dt,
            z + (0.5 * (az + bz) + pz) * dt,
        )
        self.paying += dt
        self.moving = bx != 0.0 or by != 0.0 or bz != 0.0 or self.making_up

    def skip(self, duration: float) -> None:
        """Let a time pass of which nothing is known. A negative one takes that back."""
        if duration > 0.0:
            self.velocity.interrupt()
            self.mark.miss(duration)
        self.covariance.skip(duration * self.velocity.fastest)
        self.variance = self.covariance.diagonal(self.owed)

    # The wheels' own pose

    def set_mark(self, wheels: Wheels, base: Wxyz, yaw_variance: float) -> None:
        """Note it beside ours."""
        xyz = add(self.xyz, self._pending())
        self.mark.set(wheels.pose, xyz, base, yaw_variance, self.covariance.unknown)

    def make_up(self, ahead: float, left: float, skew: float) -> None:
        """Take that way, in which the robot has turned by `skew` more than they say."""
        mark = self.mark
        chord = rotate(mark.wxyz, rotate(about_z(0.5 * skew), (ahead, left, 0.0)))
        self.owed = subtract(add(mark.xyz, chord), self.xyz)
        self.paying, self.making_up, self.moving = 0.0, True, True
        self.covariance.find(mark.unknown + 0.5 * abs(skew) * length(chord))
        self.variance = self.covariance.diagonal(self.owed)

    def _pending(self) -> Vector:
        return add_scaled(self.owed, self.pay, -self.paying)

    # A window

    def correct(
        self,
        coefficients: Coefficients,
        counts: Counts,
        wheels: Wheels,
        sensor: Wxyz,
        variance: Vector,
        pending_yaw: float,
        has_imu: bool,
    ) -> None:
        """Judge the velocity, given the sensor's attitude and that one's variances."""
        velocity, dt, self.elapsed = self.velocity, self.elapsed, 0.0
        counts.add_at(
            Cause.NO_ODOMETRY, PATIENCE, self.age, dt * (wheels.since_velocity == math.inf)
        )
        self.age += dt
        shortfall = velocity.judge(wheels, counts, has_imu, dt)
        shortfall = rotate(sensor, rotate(conjugate(coefficients.mount), shortfall))
        if self.making_up:  # the step should have been along the yaw that is still being fed in
            step = scale(self.in_world, dt)
            shortfall = add(shortfall, subtract(rotate(about_z(pending_yaw), step), step))
        self.owed = add(self._pending(), shortfall)
        self.paying, size, speed = 0.0, length(self.owed), length(velocity.believed)
        self.mark.wait(speed, dt)
        self.making_up &= size + abs(pending_yaw) > MADE_UP
        limit = MAKE_UP_SHARE * self.mark.speed if self.making_up else PAY_SHARE * speed
        self.pay = scale(self.owed, 1.0 / PAY_TIME if size <= limit * PAY_TIME else limit / size)
        self._take_up_velocity(coefficients.mount)

        tilt = variance[0] + MISALIGNMENT**2
        self.covariance.move(subtract(self.xyz, self.judged_at), tilt, variance[2])
        self.covariance.lose(velocity.deviation * dt)
        self.judged_at, self.variance = self.xyz, self.covariance.diagonal(self.owed)

    def _take_up_velocity(self, mount: Wxyz) -> None:
        self.in_sensor = rotate(conjugate(mount), self.velocity.value)
        self.moving = self.moving or length(self.in_sensor) > 0.0
