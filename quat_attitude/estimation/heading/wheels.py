"""The wheels as one part: when their readings hold, and which measurement they then give."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation.heading.jump import Jump
from quat_attitude.estimation.heading.model import Yaw
from quat_attitude.estimation.heading.rate_source import RateSource
from quat_attitude.estimation.heading.still_wheels import StillWheels
from quat_attitude.estimation.heading.wheel_rate import TRACK, WheelRate
from quat_attitude.estimation.standstill import STILL, Standstill
from quat_attitude.estimation.status import MAX_VARIANCE, Counts
from quat_attitude.estimation.window import Motion, measured_part
from quat_attitude.geometry.algebra import ZERO, Vector, add, add_scaled, dot, length, scale

STEP = 0.45  # s over which they are summed; without a field the model waits as long
SHORT = 0.6  # of a stop's length so far
MAX_PAUSE = 1.5  # s for which a reading holds
AIRBORNE = 10.0  # s for which a twist with a z is a flight's, whose z is not the vertical
CREEP = 0.002  # m/s; a simulator's parked robot may slide so fast
OWN_RATE = 0.03  # rad/s; a source that may be the IMU again reads less at rest
SPIKE = 1.5  # rad in one reading, as when a driver differences a yaw that has wrapped
SIGMAS = 4.0  # of the bias, within which the gyro may not be turning


@dataclass(slots=True)
class Wheels:
    """Each reading of the rate stands for the time since the one before it."""

    still: StillWheels = field(default_factory=StillWheels)
    rate: WheelRate = field(default_factory=WheelRate)
    source: RateSource = field(default_factory=RateSource)
    jump: Jump = field(default_factory=Jump)
    no_speed: Standstill = field(default_factory=Standstill)
    no_turn: Standstill = field(default_factory=Standstill)

    # The latest readings
    speed: float = 0.0  # m/s forward
    rolling: bool = False  # along any axis
    rolled: bool = False  # whether they ever have
    since_velocity: float = math.inf  # s
    since_climb: float = math.inf  # s since one had a z, which no wheels measure
    reading: float = 0.0  # rad/s
    turning: bool = False
    since_rate: float = math.inf  # s
    stopped: bool = False  # by both

    # Integrals since the last reading of the rate
    gyro: float = 0.0  # rad about the vertical, with the bias
    up_time: Vector = ZERO

    # The step
    duration: float = 0.0  # s
    turn: float = 0.0  # rad about the vertical by the gyro, with the bias
    fault: float = 0.0  # rad^2 by which a gap or a faulty gyro may have put that off
    moved: bool = False  # whether they said so at any time
    silent: bool = False  # whether they said nothing at any time
    disputed: bool = False  # whether the accelerometer spoke against them at any time

    def moving(self) -> bool:
        """Return whether they have said in this step, and are believed, that the robot moves."""
        return self.moved and not self.disputed

    def due(self) -> bool:
        """Return whether the step is to end. Steps are short at the start of a sure stop."""
        if self.duration >= STEP or not self._sure():
            return self.duration >= STEP
        if self.moved:
            return self.stopped or self.still.age > 0.0
        return not self.still.doubted and self.duration >= SHORT * self.still.age

    def judge_rest(self) -> bool:
        """Return whether they have the say on a rest: they stand, or have seen a slow turn."""
        return self.still.standing or (self.still.contradicted and self._sure())

    def gain(self, model: Yaw) -> float:
        """Return the robot's turn over the one that they report, or zero if that is wrong."""
        return 0.0 if self.source.wrong else 1.0 + model.filter.state[TRACK]

    def disregard_gyro(self) -> None:
        """Let the gyro's turn in this step say nothing of them."""
        self.fault += MAX_VARIANCE

    def believed(self) -> bool:
        """Return whether their rate of turn holds with no gyro to check it."""
        known = self.source.usable() or (self.still.standing and self.stopped)
        return known and self.since_rate < MAX_PAUSE

    def _sure(self) -> bool:
        """Return whether they would report a turn on the spot."""
        return self.source.alive and not self.source.wrong and self.since_rate < MAX_PAUSE

    def follow(self, motion: Motion, disputed: bool, steady: bool) -> None:
        """Add a window to the step. While the IMU is `steady`, their noise is no motion."""
        dt, up = motion.dt, motion.level_axes[2]
        gyro = dot(up, add(motion.rate, motion.bias))
        self.duration += dt
        self.turn += gyro * dt
        self.fault += motion.angle_noise
        self.since_velocity += dt
        self.since_climb += dt
        if motion.has_velocity:
            self._read_velocity(motion.velocity, steady)

        age = motion.yaw_rate_age if motion.has_yaw_rate else 0.0
        self.since_rate += dt - age
        self.gyro += gyro * (dt - age)
        self.up_time = add_scaled(self.up_time, up, dt - age)
        if motion.has_yaw_rate:
            self._read_rate(motion.yaw_rate, gyro, steady)
            self.since_rate, self.gyro, self.up_time = age, gyro * age, scale(up, age)

        has_speed = self.since_velocity < MAX_PAUSE
        turning = self.turning and self.since_rate < MAX_PAUSE
        self.stopped = has_speed and not (turning or self.rolling)
        self.moved = self.moved or turning or (has_speed and self.rolling)
        self.silent = self.silent or not has_speed
        self.disputed = self.disputed or disputed

    def _read_velocity(self, velocity: Vector, steady: bool) -> None:
        measured, pause = measured_part(velocity), min(self.since_velocity, MAX_PAUSE)
        creeps = steady and length(measured) < CREEP
        self.rolling = not (self.no_speed.holds(measured, pause, steady) or creeps)
        self.speed, self.since_velocity = measured[0], 0.0
        self.since_climb = self.since_climb if math.isnan(velocity[2]) else 0.0
        self.rolled = self.rolled or self.rolling

    def _read_rate(self, reading: float, gyro: float, steady: bool) -> None:
        dt, source = self.since_rate, self.source
        self.reading = reading
        none = self.no_turn.holds((0.0, 0.0, reading), min(dt, MAX_PAUSE), steady)
        self.turning = not none and (source.parted or abs(reading) > OWN_RATE)
        if dt > MAX_PAUSE or self.since_climb < AIRBORNE:
            self.rate.interrupt()
            return
        if abs(self.gyro - reading * dt) < SPIKE and self.fault == 0.0:
            source.note(abs(reading) > STILL, self.gyro - reading * dt, gyro, dt)
        # Without a speed, uneven wheels cannot be told from a bias.
        speed = self.speed if self.since_velocity < MAX_PAUSE else 1.0
        self.rate.add(reading, speed, dt, self.gyro, self.up_time, gyro)

    def observe(
        self, model: Yaw, counts: Counts, noise: float, steady: bool, at_rest: bool
    ) -> None:
        """Take in the step.

        `noise` is the density of the gyro's. `steady` says whether the IMU's readings are, and
        `at_rest` whether they are also near its bias.
        """
        dt, noise = self.duration, noise + self.fault / self.duration
        if self.moved:
            self.still.move(dt)
        elif self.silent:
            self.still.interrupt(dt)
        else:
            self.still.observe(model, self.turn / dt, dt, noise, self.disputed, self._sure())
            self.still.explain(counts, dt, steady, self.rolled)
        witnessed = self._sure() and not self.silent
        if self.moved or self.still.standing or not steady or (at_rest and not witnessed):
            self.jump.end()
        elif self.jump.observe(model, counts, self.turn, dt, witnessed):
            self.still.move(0.0)
        if self._rate_holds(model, counts):
            self.rate.observe(model, counts, noise)
        else:
            self.rate.interrupt()
        self._open()

    def _rate_holds(self, model: Yaw, counts: Counts) -> bool:
        dt, source = self.rate.duration, self.source
        if dt == 0.0:
            return self.moved
        reading, rate = self.rate.wheels / dt, self.rate.gyro / dt - dot(model.up, model.bias)
        if self.moved or (self.rolled and not (source.alive or self.disputed)):
            doubt = SIGMAS * math.sqrt(model.vertical_variance())
            source.judge(counts, reading, rate, doubt, dt)
        return self.moving() and source.usable() and not source.suspect(reading, rate)

    def _open(self) -> None:
        self.duration = self.turn = self.fault = 0.0
        self.moved = self.silent = self.disputed = False

    def reverse(self, model: Yaw) -> None:
        """Go back in time."""
        self.still.interrupt(0.0)
        self.jump.end()
        self.rate.reverse(model)
        self.since_velocity = self.since_rate = math.inf
        self._open()
