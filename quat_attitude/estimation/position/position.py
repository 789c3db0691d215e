"""The base's position as one part."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation.heading.wheels import MAX_PAUSE
from quat_attitude.estimation.position.outage import UNREPORTED, Outage
from quat_attitude.estimation.position.variance import SCALE, Covariance
from quat_attitude.estimation.position.velocity import LEAST_HOLD, NONE, Velocity
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.status import Cause, Counts
from quat_attitude.estimation.tilt.odometry import Odometry
from quat_attitude.geometry.algebra import (
    ZERO,
    Vector,
    Wxyz,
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
PATIENCE = 2.5  # s without a first velocity, after which that is named
SPEED_NOISE = 0.01  # m/s


@dataclass(slots=True)
class Position:
    """With v the base's velocity and q its published attitude, at each sample:

        xi <- xi (v dt, dq),    that is    t <- t + dt (the mean of q v q* at the step's two ends)

    Once a window the velocity is judged. What that finds owed is paid only while the robot moves,
    and as a share of its speed. So the position never jumps, and a robot that stands stays put.
    """

    xyz: Vector = ZERO  # m in the world, t
    variance: Vector = ZERO  # m^2 along the world's axes
    velocity: Velocity = field(default_factory=Velocity)
    outage: Outage = field(default_factory=Outage)
    covariance: Covariance = field(default_factory=Covariance)
    age: float = 0.0  # s

    moving: bool = False
    in_sensor: Vector = ZERO  # m/s, v in the sensor's axes
    in_world: Vector = ZERO  # m/s, q v q* at the last sample
    owed: Vector = ZERO  # m in the world
    pay: Vector = ZERO  # m/s
    paying: float = 0.0  # s since the last verdict
    judged_at: Vector = ZERO  # m, t then

    def place(self, xyz: Vector, variance: Vector) -> None:
        """Go on from here."""
        self.xyz = self.judged_at = xyz
        self.owed = self.pay = self.in_world = ZERO
        self.covariance.begin(variance)
        self.variance = self.covariance.diagonal(ZERO)

    def shift(self, offset: Vector) -> None:
        """Move the whole way so far."""
        self.xyz, self.judged_at = add(self.xyz, offset), add(self.judged_at, offset)

    def has_moved(self) -> bool:
        """Return whether it has left the place where it began."""
        return self.covariance.path > 0.0

    def velocity_variance(self) -> float:
        """Return that along any axis, in (m/s)^2."""
        return SPEED_NOISE**2 + (SCALE * self.velocity.speed) ** 2 + self.velocity.doubt**2

    def rate_variance(self, noise: float) -> float:
        """Return that of the rate of turn, given the gyro's, in (rad/s)^2."""
        if self.outage.ahead == 0.0:
            return noise
        unreported = 0.0 if self.outage.has_rate() else UNREPORTED
        return noise + (self.outage.per_turn * self.turn_rate()) ** 2 + unreported**2

    # A sample

    def read(self, reading: Vector, mount: Wxyz) -> None:
        """Take a velocity."""
        self.velocity.read(reading)
        self._take_up_velocity(mount)

    def advance(self, sensor: Wxyz, dt: float) -> None:
        """Move through a step, at whose end the sensor has this attitude."""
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
        self.moving = bx != 0.0 or by != 0.0 or bz != 0.0

    # While the IMU gives no rate

    def run_ahead(self, ahead: float) -> float:
        """Turn by the wheels up to `ahead` s after its last sample. Return the step, if any."""
        step = self.outage.reach(ahead)
        if step > MAX_PAUSE:
            self._skip(step - LEAST_HOLD)
            step = LEAST_HOLD
        self._roll(step)
        return step

    def rejoin(self, dt: float, skipped: float) -> tuple[float, float, float]:
        """Take its next step, and the time that was skipped before that.

        Return the time that the position lacks, and the wheels' turn with its deviation.
        """
        step = max(dt + skipped - self.outage.ahead, 0.0)
        if step > dt and (self.outage.ahead == 0.0 or step > LEAST_HOLD):
            self._skip(step - dt)
            step = dt
        self._roll(step)
        turn, deviation = self.outage.hand_over(dt + skipped)
        return step, turn, deviation

    def turn_rate(self) -> float:
        """Return the rate of turn by the wheels, in rad/s."""
        return self.outage.gain * self.outage.reading if self.velocity.source != NONE else 0.0

    def _roll(self, dt: float) -> None:
        self.outage.roll(dt, self.velocity.speed, self.velocity.source != NONE)

    def _skip(self, duration: float) -> None:
        self.velocity.skip(duration)
        self.covariance.lose(duration * self.velocity.fastest)
        self.variance = self.covariance.diagonal(self.owed)

    # A window

    def correct(
        self,
        coefficients: Coefficients,
        counts: Counts,
        odometry: Odometry,
        sensor: Wxyz,
        variance: Vector,
        steady: bool,
    ) -> None:
        """Judge the velocity, given the sensor's attitude and that one's variances."""
        velocity, dt = self.velocity, self.velocity.elapsed()
        if self.age <= PATIENCE < self.age + dt and velocity.since_reading == math.inf:
            counts.add(Cause.NO_ODOMETRY)
        self.age += dt
        has_imu = self.outage.ahead < LEAST_HOLD
        velocity.correction.learn(odometry, coefficients.mount, velocity.speed, dt)
        shortfall = velocity.judge(odometry, steady and has_imu, has_imu)
        shortfall = rotate(sensor, rotate(conjugate(coefficients.mount), shortfall))
        self.owed = add(add_scaled(self.owed, self.pay, -self.paying), shortfall)
        self.paying, size = 0.0, length(self.owed)
        limit = PAY_SHARE * velocity.speed
        self.pay = scale(self.owed, 1.0 / PAY_TIME if size <= limit * PAY_TIME else limit / size)
        self._take_up_velocity(coefficients.mount)

        tilt = variance[0] + velocity.correction.pitch_variance
        self.covariance.move(subtract(self.xyz, self.judged_at), tilt, variance[2])
        self.covariance.lose(velocity.doubt * dt)
        self.judged_at, self.variance = self.xyz, self.covariance.diagonal(self.owed)

    def _take_up_velocity(self, mount: Wxyz) -> None:
        self.in_sensor = rotate(conjugate(mount), self.velocity.value)
        self.moving = self.moving or length(self.in_sensor) > 0.0

    def reverse(self) -> None:
        """Go back in time. The smoother wants only the turns of an outage from that pass."""
        self.velocity = Velocity()
        self.outage = Outage(alive=self.outage.alive, gain=self.outage.gain)
