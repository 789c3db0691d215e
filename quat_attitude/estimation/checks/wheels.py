"""The wheels' latest twist, and whether it still holds."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.sample import NO_POSE, Sample
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.standstill import Standstill
from quat_attitude.estimation.status import Cause, Counts
from quat_attitude.geometry.algebra import ZERO, Vector, scale

MAX_SPEED = 400.0  # m/s
LEAST_HOLD = 0.4  # s for which a reading holds, or ...
HOLD_INTERVALS = 3.0  # ... for so many of the source's intervals, up to ...
MAX_HOLD = 1.5  # s
INTERVAL_TIME = 2.0  # s over which those are averaged


@dataclass(slots=True)
class Wheels:
    """The noise in a parked robot's twist is taken out."""

    present: bool = False  # whether there has ever been a reading
    has_velocity: bool = False  # whether the last sample had one
    velocity: Vector = ZERO  # m/s; NaN for an x that is not measured
    since_velocity: float = math.inf  # s
    pause: float = math.inf  # s before it
    resumed: bool = False  # whether the reading before had ceased to hold by then
    pose: Vector = NO_POSE  # their own x, y and yaw, which came with it
    has_rate: bool = False
    rate: float = 0.0  # rad/s
    since_rate: float = math.inf  # s

    interval: float = MAX_HOLD  # s, the mean between velocities
    heard: float = 0.0  # s of those intervals
    stopped: bool = True  # whether they have stopped coming
    no_speed: Standstill = field(default_factory=Standstill)

    def hold(self) -> float:
        """Return the time for which a reading holds, in s."""
        return min(max(HOLD_INTERVALS * self.interval, LEAST_HOLD), MAX_HOLD)

    def held(self) -> tuple[Vector, float, float]:
        """Return the velocity and the rate, each NaN if it no longer holds, and the interval."""
        hold = self.hold()
        velocity = scale(self.velocity, 1.0 if self.since_velocity < hold else math.nan)
        return velocity, self.rate if self.since_rate < hold else math.nan, self.interval

    def wait(self, dt: float) -> None:
        """Take a sample without a reading, `dt` after the last."""
        self.since_velocity += dt
        self.since_rate += dt
        self.has_velocity = self.has_rate = False

    def read(
        self, sample: Sample, dt: float, steady: bool, coefficients: Coefficients, counts: Counts
    ) -> None:
        """Take a sample `dt` after the last. Only beside a `steady` IMU can a reading be noise."""
        self.wait(dt)
        self.has_velocity = sample.has_velocity and self._read_velocity(
            sample.velocity, steady, counts
        )
        self.pose = sample.wheel_pose
        self.has_rate = abs(sample.yaw_rate) <= coefficients.max_rate and coefficients.use_yaw_rate
        if self.has_rate:
            self.rate, self.since_rate = sample.yaw_rate, 0.0
        self.present |= self.has_rate or self.has_velocity

    def _read_velocity(self, velocity: Vector, steady: bool, counts: Counts) -> bool:
        x, y, z = velocity
        if abs(x) > MAX_SPEED or abs(y) > MAX_SPEED or abs(z) > MAX_SPEED:
            counts.add(Cause.BAD_VELOCITY)
            return False
        y, z = 0.0 if math.isnan(y) else y, 0.0 if math.isnan(z) else z
        if math.isnan(x) and y == z == 0.0:
            return False
        still = not math.isnan(x) and self.no_speed.holds((x, y, z), steady)
        self.velocity = ZERO if still else (x, y, z)
        pause = self.pause = self.since_velocity
        self.since_velocity, self.stopped, self.resumed = 0.0, False, pause > self.hold()
        if 0.0 < pause < MAX_HOLD:
            weight = lowpass.weight(pause, min(self.heard, INTERVAL_TIME))
            self.interval += (pause - self.interval) * weight
            self.heard += pause
        return True

    def review(self, counts: Counts) -> None:
        """Name a silence."""
        if not self.stopped and self.since_velocity > 2.0 * self.hold():
            counts.add(Cause.VELOCITY_STOPPED)
            self.stopped = True
