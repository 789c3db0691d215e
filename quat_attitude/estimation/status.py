"""What the estimator reports about its input: outcomes, counts by cause, and their cures."""

from dataclasses import dataclass, field
from enum import IntEnum

MIN_VARIANCE = 1e-9  # rad^2; consumers read zero as certainty
MAX_VARIANCE = 3.29  # rad^2; that of an angle about which nothing is known


class Outcome(IntEnum):
    """What became of a sample. A dropped one has its cause's name in NOTICES, in capitals."""

    ACCEPTED = 0
    BAD_RATE = 1
    NO_RATE = 2
    BAD_STAMP = 3
    REPEATED_STAMP = 4
    LATE_STAMP = 5
    STRAY_STAMP = 6


ACCEPTED = Outcome.ACCEPTED  # for the per-sample path: looking a member up is slow
DROPS = tuple(outcome.name.lower() for outcome in Outcome if outcome is not Outcome.ACCEPTED)


class Cause(IntEnum):
    """A kind of fault. NOTICES has its name in small letters."""

    BAD_RATE = 0
    NO_RATE = 1
    BAD_STAMP = 2
    REPEATED_STAMP = 3
    LATE_STAMP = 4
    STRAY_STAMP = 5
    GAP = 6
    RESTART = 7
    BAD_ACC = 8
    BAD_MAG = 9
    ACC_IN_G = 10
    NO_GRAVITY = 11
    RATE_IN_DEGREES = 12
    SATURATION = 13
    GYRO_SPIKE = 14
    FROZEN = 15
    ACC_CLIPPING = 16
    BUNCHED_STAMPS = 17
    GYRO_CONTRADICTS_GRAVITY = 18
    GYRO_CONTRADICTS_FIELD = 19
    TILT_LOST = 20
    NEW_FIELD = 21
    BAD_VELOCITY = 22
    VELOCITY_MISMATCH = 23
    VELOCITY_STOPPED = 24
    VELOCITY_LATE = 25
    WHEEL_SLIP = 26
    YAW_RATE_MISMATCH = 27
    BIAS_JUMPED = 28
    VELOCITY_IN_WORLD_AXES = 29
    NO_ODOMETRY = 30


@dataclass(slots=True)
class Counts:
    """How often each cause arose."""

    totals: list[int] = field(default_factory=lambda: [0] * len(Cause))

    def add(self, cause: Cause) -> None:
        """Count one more."""
        self.totals[cause.value] += 1

    def add_at(self, cause: Cause, limit: float, amount: float, step: float) -> None:
        """Count one more if an amount passes a limit with its next step."""
        self.totals[cause.value] += amount <= limit < amount + step

    def add_once(self, cause: Cause) -> None:
        """Count a cause that is a lasting property of the input."""
        self.totals[cause.value] = 1

    def by_name(self) -> dict[str, int]:
        """Return them in the order of NOTICES."""
        return {name: self.totals[index] for name, index in _PLACES.items()}


NOTICES = {
    'bad_rate': 'Dropped a sample whose angular velocity is not finite or is over max_rate; '
    'check the driver and gyro_unit.',
    'no_rate': 'Dropped a sample whose angular velocity is marked absent; '
    'enable the gyro in the driver.',
    'bad_stamp': 'Dropped a sample whose stamp is not a finite time; '
    'fix the stamps or set constant_dt.',
    'repeated_stamp': 'Dropped a sample with a repeated stamp; '
    'if the driver cannot stamp each sample, set constant_dt.',
    'late_stamp': 'Dropped a sample whose stamp is older than the last; '
    'check for a second publisher, or set constant_dt.',
    'stray_stamp': 'Dropped a sample whose stamp is far from the last; the jump counts if the next '
    'one agrees. If samples really come this far apart, raise max_gap.',
    'gap': 'Skipped a gap longer than max_gap and kept the attitude; '
    'look for a stalled driver or a clock that was set forward.',
    'restart': 'Time went back, as when a bag loops or a clock is set; started afresh, unless '
    'dead_reckoning could keep the pose.',
    'bad_acc': 'Ignored an acceleration that is zero, not finite or absurd, and used the gyro '
    'alone; check the driver, or set use_acc to false. If the driver sends acceleration on a topic '
    'of its own, remap imu/accel to it.',
    'bad_mag': 'Ignored a magnetic field that is zero or not finite; '
    'check the driver, or set use_mag to false.',
    'acc_in_g': 'The acceleration appears to be in g, and is converted; '
    'set acc_unit to state its unit.',
    'no_gravity': 'The acceleration holds no gravity, so the gyro is used alone; '
    'have the driver leave gravity in, and check acc_unit.',
    'rate_in_degrees': 'The angular velocity appears to be in deg/s; set gyro_unit to deg/s.',
    'saturation': 'The gyro saturated, so the attitude is uncertain for a while; '
    'choose a wider range in the driver.',
    'gyro_spike': 'Replaced an angular velocity that leapt for a single sample, as when a bit '
    'flips; check the wiring and the bus speed.',
    'frozen': 'The IMU repeats one reading under fresh stamps, so the attitude is uncertain and '
    'only the wheels turn it; restart the driver, and check the wiring and the power.',
    'acc_clipping': 'The accelerometer is clipping at the end of its range, so the tilt is less '
    'certain; damp the vibration, or choose a wider range in the driver.',
    'bunched_stamps': 'The samples are stamped in bunches, as they arrive, so their steps are '
    'evened out; stamp them when they are taken, or set constant_dt.',
    'gyro_contradicts_gravity': 'Gravity turns otherwise than the gyro says, so the attitude is '
    "unreliable: the gyro's range, signs or axes are wrong. Run quat-attitude calibrate; "
    'for a simulator that stamps by the wall clock, set constant_dt.',
    'gyro_contradicts_field': 'The magnetic field turns otherwise than the gyro says, so the '
    "heading is unreliable: the gyro's range or signs, or the magnetometer's axes, are wrong. Run "
    'quat-attitude calibrate; for a simulator that stamps by the wall clock, set constant_dt.',
    'tilt_lost': 'The tilt disagreed with gravity for too long, and was taken from it again; '
    "if this recurs, check gyro_unit and that the gyro's axes match the accelerometer's.",
    'new_field': 'The magnetic field has changed for good, and heading now follows the new one; '
    'if this recurs, move the sensor away from iron and motors, or set use_mag to false.',
    'velocity_mismatch': 'The velocity disagrees with the IMU and is left out meanwhile: wheels '
    'slip, or odometry is stuck or stays at zero. If this recurs, check its unit and the mount.',
    'velocity_stopped': 'The velocity stopped coming, so the IMU is used alone; check its source.',
    'velocity_late': 'The velocity trails the IMU by many of its own intervals, which is allowed '
    'for; stamp it with the time of its measurement.',
    'bad_velocity': 'Ignored a velocity that is infinite or absurd; check its source and its unit.',
    'velocity_in_world_axes': "The velocity's direction turns with the robot, so it is along the "
    "world's axes, and is left out; send it along the base's, as nav_msgs/Odometry asks.",
    'wheel_slip': 'The robot turned otherwise than its wheels say, as when one slips, and the gyro '
    'was believed; if this recurs, look for a worn tyre or a loose encoder.',
    'yaw_rate_mismatch': "The wheels' rate of turn stays at zero, or has the wrong sign or size, "
    'and is left out; check the track and the order of the wheels, or set use_yaw_rate to false.',
    'bias_jumped': 'The gyro has long been off the wheels by one rate, so its zero has '
    'moved, and the turn was taken back; stop the driver from zeroing the gyro while it runs.',
    'no_odometry': 'There is no velocity for dead_reckoning, so the position stays where it is; '
    "give it the wheels' odometry.",
}
_PLACES = {name: Cause[name.upper()].value for name in NOTICES}


@dataclass(frozen=True)
class Status:
    """The estimator's health at one moment."""

    accepted: int  # samples
    rate: float  # Hz, recent mean, from the stamps
    jitter: float  # s, recent standard deviation of the time between samples
    at_rest: bool
    magnetic_disturbance: bool
    using_acc: bool
    using_mag: bool
    counts: dict[str, int]  # every cause in NOTICES
    platform: str  # whose motion model is in use
    using_velocity: bool
    vibration: float  # m/s^2 RMS, of the acceleration from sample to sample
    position_source: str  # of the velocity that dead reckoning integrates
