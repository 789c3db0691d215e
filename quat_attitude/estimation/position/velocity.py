"""Where the base's velocity comes from at each sample."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.heading.wheels import MAX_PAUSE
from quat_attitude.estimation.position.correction import Correction
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.estimation.standstill import Standstill
from quat_attitude.estimation.tilt.odometry import Odometry
from quat_attitude.geometry.algebra import ZERO, Vector, add, add_scaled, length, scale, subtract

SOURCES = ('none', 'wheels', 'inertial', 'disputed wheels')
NONE, WHEELS, INERTIAL, DISPUTED = range(len(SOURCES))

LEAST_HOLD = 0.4  # s for which a reading holds, or ...
HOLD_INTERVALS = 3.0  # ... for so many of the source's intervals
INTERVAL_TIME = 2.0  # s over which those are averaged
COAST = 1.5  # s after the last reading, up to which the accelerometer stands in
LEEWAY = 0.08  # m/s by which a reading may exceed the recent speed, before its verdict ...
LEEWAY_PER_CHANGE = 2.0  # ... and more, times that window's change of speed
PEAK_TIME = 1.0  # s for which a speed is recent, as a coarse encoder ticks now and then
MAX_LEAP = 1.0  # m/s from one reading to the next, beyond 1 g; more is a counter that has wrapped
UNKNOWN_SPEED = 1.0  # m/s, the least deviation of a speed that nothing measures


@dataclass(slots=True)
class Velocity:
    """The velocity in use, and how far that has fallen short of what is known afterwards.

    - Sound wheels: their latest reading r, which trails the motion. Each new one adds
      (r - the last r) (interval / 2 + lag) to the distance.
    - A slip, or the first moment of a silence: the velocity of the odometry's inertial model.
      In a slip that may not outrun both the wheels and itself.
    - Wheels that stay disputed: their reading after all, as a frozen pose is the greater danger,
      unless the robot has stalled and the IMU is steady.
    - None: zero.

    Wheels that stand are always believed.
    """

    value: Vector = ZERO  # m/s, in the base's axes
    source: int = NONE
    doubt: float = UNKNOWN_SPEED  # m/s by which it may be off, beyond sound wheels' errors
    correction: Correction = field(default_factory=Correction)
    standstill: Standstill = field(default_factory=Standstill)

    reading: Vector = ZERO  # m/s, the latest
    since_reading: float = math.inf  # s
    interval: float = MAX_PAUSE  # s, the mean between readings
    heard: float = 0.0  # s of those intervals
    steady: bool = False  # whether the IMU's readings are
    stalled: bool = False  # whether the robot has stopped while the wheels go on
    speed: float = 0.0  # m/s at the last verdict
    peak: float = 0.0  # m/s, the recent most that was believed
    limit: float = math.inf  # m/s until the next
    fastest: float = UNKNOWN_SPEED  # m/s so far

    # Since the last verdict, in the base's axes
    duration: float = 0.0  # s
    top: float = 0.0  # m/s, the fastest reading
    pending: float = 0.0  # s that the two distances still lack
    reported: Vector = ZERO  # m, by the wheels
    used: Vector = ZERO  # m, by `value`

    def wait(self, dt: float) -> None:
        """Let time pass."""
        self.pending += dt

    def elapsed(self) -> float:
        """Return the time since the last verdict, in s."""
        return self.duration + self.pending

    def read(self, reading: Vector) -> None:
        """Take a reading."""
        self._sum()
        pause = self.since_reading
        if math.isnan(reading[0]):
            reading = (0.0, reading[1], reading[2])
        if self.standstill.holds(reading, min(pause, MAX_PAUSE), self.steady):
            reading = ZERO
        reading = self.correction.apply(reading)
        if pause < MAX_PAUSE:
            change, most = subtract(reading, self.reading), MAX_LEAP + STANDARD_GRAVITY * pause
            if length(change) > most:
                change = _at_most(change, most)
                reading = add(self.reading, change)
            self.reported = add_scaled(self.reported, change, 0.5 * pause + self.correction.lag)
            weight = lowpass.weight(pause, min(self.heard, INTERVAL_TIME))
            self.interval += (pause - self.interval) * weight
            self.heard += pause
        self.reading, self.since_reading = reading, 0.0
        self.top = max(self.top, length(reading))
        if self.source == NONE:
            self.source, self.limit = WHEELS, math.inf
        if self.source != INERTIAL and not self.stalled:
            self.value = _at_most(reading, self.limit)

    def skip(self, duration: float) -> None:
        """Let a time pass of which nothing is known."""
        self._sum()
        self.since_reading += duration

    def judge(self, odometry: Odometry, steady: bool, has_imu: bool) -> Vector:
        """Choose the source anew. Return the distance by which the last one fell short, in m."""
        self._sum()
        self.steady = steady
        self.source = self._choose(odometry, has_imu)
        self.stalled = self.stalled and steady and self.source >= INERTIAL
        distance, speed = self.used, length(self.reading)
        if self.source == WHEELS:
            distance, self.value = self.reported, self.reading
            self.doubt = self.correction.astray * speed
            self.doubt += odometry.unreported(speed) if has_imu else 0.0
        elif self.source == INERTIAL:
            most = max(speed, self.speed) if odometry.disputed() else math.inf
            self.value = _at_most(odometry.inertial, most)
            distance, self.doubt = scale(self.value, self.duration), odometry.inertial_deviation()
            self.stalled = length(self.value) < 0.5 * speed
        elif self.source == DISPUTED:
            self.value = ZERO if self.stalled else self.reading
            self.doubt = 0.0 if steady and speed == 0.0 else speed + self.fastest
        else:
            self.value, self.doubt = ZERO, self.fastest
        speed = length(self.value)
        top = max(self.top, speed) if self.source == WHEELS else speed
        self.peak = lowpass.follow(self.peak, top, self.duration, 1e-9, PEAK_TIME)
        self.limit = self.peak + LEEWAY + LEEWAY_PER_CHANGE * abs(speed - self.speed)
        self.speed, self.fastest = speed, max(self.fastest, speed)
        shortfall = subtract(distance, self.used)
        self.duration, self.top, self.reported, self.used = 0.0, 0.0, ZERO, ZERO
        return shortfall

    def _choose(self, odometry: Odometry, has_imu: bool) -> int:
        silent = self.since_reading > min(
            max(HOLD_INTERVALS * self.interval, LEAST_HOLD), MAX_PAUSE
        )
        if not (silent or (has_imu and odometry.disputed())):
            return WHEELS
        rolled = self.source == INERTIAL or (self.source == WHEELS and self.speed > 0.0)
        brief = self.since_reading < COAST if silent else odometry.refused > 0.0
        if rolled and brief and has_imu and odometry.has_inertial():
            return INERTIAL
        return NONE if silent else DISPUTED

    def _sum(self) -> None:
        dt, self.pending = self.pending, 0.0
        self.duration += dt
        self.since_reading += dt
        self.used = add_scaled(self.used, self.value, dt)
        if self.source != NONE:
            self.reported = add_scaled(self.reported, self.reading, dt)


def _at_most(velocity: Vector, limit: float) -> Vector:
    speed = length(velocity)
    return velocity if speed <= limit else scale(velocity, limit / speed)
