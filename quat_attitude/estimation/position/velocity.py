"""Where the base's velocity comes from at each sample."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.checks.wheels import Wheels
from quat_attitude.estimation.position.slip import Slip
from quat_attitude.estimation.record import Record
from quat_attitude.estimation.status import Counts
from quat_attitude.estimation.window import CREEP, measured_part
from quat_attitude.geometry.algebra import (
    ZERO,
    Vector,
    Wxyz,
    add_scaled,
    cross,
    length,
    rotate,
    scale,
    subtract,
)

SOURCES = ('none', 'wheels', 'inertial', 'disputed wheels')
NONE, WHEELS, INERTIAL, DISPUTED = range(len(SOURCES))

COAST = 10.0  # s after the last reading, up to which the accelerometer stands in
LEEWAY = 0.08  # m/s by which an untested reading may exceed the recent speed and twice its change
PEAK_TIME = 1.0  # s for which a speed is recent, as a coarse encoder ticks now and then
UNKNOWN_SPEED = 1.0  # m/s, the least deviation of a speed that nothing measures
CAR_SPEED = 5.0  # m/s from which the accelerometer shows how far the way ahead is above the x axis
SETTLING = 1.7  # s in which the IMU cannot yet have shown a rest


@dataclass(slots=True)
class Velocity:
    """A reading stands for the time since the one before it, and is used until the next.

    Once a window the readings are tested for slip. Until then a sudden rise is held back, and
    whatever the velocity in use has fallen short of the tested one is owed to the position.
    """

    value: Vector = ZERO  # m/s, in the base's axes
    source: int = NONE
    deviation: float = UNKNOWN_SPEED  # m/s by which it may be off, beyond sound wheels' errors
    slip: Slip = field(default_factory=Slip)
    tested: bool = False  # whether the accelerometer has followed all since the last test
    believed: Vector = ZERO  # m/s by that test
    peak: float = 0.0  # m/s, the recent most that was
    pulse: float = 0.0  # m/s by which readings have exceeded their mean, as a slow encoder's do
    limit: float = UNKNOWN_SPEED  # m/s until the next test
    fastest: float = UNKNOWN_SPEED  # m/s so far

    # What the tilt filters make of it
    disputed: bool = False
    misfit: float = 0.0  # m/s
    climb: float = 0.0  # rad

    # Over the readings since the last test
    duration: float = 0.0  # s
    top: float = 0.0  # m/s, the fastest
    reported: Vector = ZERO  # m, by the wheels
    used: Vector = ZERO  # m, by `value`

    def read(self, wheels: Wheels) -> None:
        """Take their latest reading."""
        x, y, z = measured_part(wheels.velocity)
        reading, speed = (x, y, z + self.climb * x), math.sqrt(x * x + y * y + z * z)
        if self.source == NONE or wheels.pause > wheels.hold():
            self.source, self.tested = WHEELS, False
        else:
            self.duration += wheels.pause
            self.top = max(self.top, speed)
            self.reported = add_scaled(self.reported, reading, wheels.pause)
            self.used = add_scaled(self.used, self.value, wheels.pause)
        held = scale(reading, self.limit / speed) if speed > self.limit else reading
        self.value = self.slip.within(reading) if self.source == INERTIAL else held

    def interrupt(self) -> None:
        """Note that the last reading no longer holds."""
        self.source, self.limit = NONE, self.fastest

    def feel(self, record: Record, mount: Wxyz) -> None:
        """Take a window of the IMU's."""
        motion, speed, (_, left, up) = record.motion, length(self.believed), self.believed
        rate, (ahead, _, above) = rotate(mount, motion.rate), rotate(mount, record.ahead)
        x, y, z = subtract(rotate(mount, record.acceleration), cross(rate, self.value))
        measured = x, y * (abs(left) > CREEP), z * (abs(up) > 0.1 * speed + CREEP)
        self.slip.feel(measured, length(rate), record.lag, record.variance**0.5, motion.dt)
        self.tested &= motion.has_force
        if speed > CAR_SPEED and ahead > 0.99:  # half, as part of a hill passes for the mount
            self.climb += (0.5 * above - self.climb) * lowpass.weight(motion.dt, PEAK_TIME)

        # A way ahead that is far from the x axis means reversed wheels, or a mount not given.
        astray = math.sqrt(2.0 - 2.0 * ahead) * (0.0 != ahead < 0.8) * speed
        self.disputed, self.misfit = record.disputed, astray + record.unreported
        rests = speed < CREEP and (record.at_rest or record.since_level < SETTLING)
        if self.source == NONE or (self.disputed and not self.slip.has_followed):
            self.misfit += 0.2 * CREEP if rests else speed + self.fastest
        self.misfit += speed * rests  # a creep may be none

    def judge(self, wheels: Wheels, counts: Counts, has_imu: bool, dt: float) -> Vector:
        """Test the readings of a window. Return the distance by which `value` fell short, in m."""
        slip, since, before, shortfall = self.slip, wheels.since_velocity, self.believed, ZERO
        if self.duration > 0.0:
            mean = scale(self.reported, 1.0 / self.duration)
            pulse = self.pulse * wheels.interval / self.duration  # a count more or fewer
            self.believed = slip.test(mean, pulse, self.duration, self.tested and has_imu, counts)
            excess = (self.top - length(mean)) * (slip.age == 0.0)
            self.pulse = lowpass.follow(self.pulse, excess, dt, 0.0, PEAK_TIME)
            # The trapezoidal rule suits wheels whose readings are means, and those that are not.
            early = scale(subtract(self.believed, before), 0.5 * wheels.interval)
            shortfall = subtract(
                add_scaled(scale(self.used, -1.0), self.believed, self.duration), early
            )
            self.source = INERTIAL if slip.age > 0.0 else DISPUTED if self.disputed else WHEELS
            self.deviation = slip.deviation(self.believed, slip.age) if slip.age else self.misfit
            self.top, self.tested = length(self.believed) if slip.age else self.top, True
        elif since > wheels.hold():
            coasts = since < COAST and self.source != NONE and has_imu and self.tested
            self.value = self.believed = slip.within(scale(slip.smooth, 1.2 * coasts))
            self.source, self.top = INERTIAL if coasts else NONE, length(self.value)
            self.deviation = slip.deviation(self.value, since) if coasts else self.misfit
            self.deviation = self.deviation if has_imu else self.fastest
        self.peak = lowpass.follow(self.peak, self.top, dt, 1e-9, PEAK_TIME)
        self.limit = self.peak + self.pulse + LEEWAY + 2.0 * length(subtract(self.believed, before))
        self.fastest = max(self.fastest, length(self.believed))
        self.duration, self.top, self.reported, self.used = 0.0, 0.0, ZERO, ZERO
        return shortfall
