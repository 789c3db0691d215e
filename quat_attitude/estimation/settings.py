"""What a user may set on the estimator, and the coefficients that follow from it."""

import math
from dataclasses import dataclass, replace

from quat_attitude.estimation import calibration
from quat_attitude.estimation.calibration import Calibration
from quat_attitude.geometry.algebra import IDENTITY, ZERO, Matrix, Vector, Wxyz, about_z
from quat_attitude.geometry.euler import from_rpy
from quat_attitude.settings import ANGLE, SettingError, Settings, setting

STANDARD_GRAVITY = 9.80665  # m/s^2
REACH = 1e7  # m: past the Earth's radius, so no frame's origin is further away

PLATFORMS = ('auto', 'free', 'wheeled', 'fixed_wing', 'multirotor')
AUTO, FREE, WHEELED, FIXED_WING, MULTIROTOR = range(len(PLATFORMS))

_GYRO_SCALES = {'rad/s': 1.0, 'deg/s': math.pi / 180.0}
_ACC_SCALES = {'auto': 0.0, 'm/s^2': 1.0, 'g': STANDARD_GRAVITY}
_WORLD_FROM_ENU: dict[str, Wxyz] = {
    'enu': IDENTITY,
    'ned': (0.0, math.sqrt(0.5), math.sqrt(0.5), 0.0),
    'nwu': about_z(-math.pi / 2),
}


def _hard_iron(axis: str) -> float:
    text = f'Known hard-iron offset on {axis}, subtracted from the field, in the unit of the field.'
    return setting(0.0, text, live=True)


def _matrix(reading: str, corrects: str) -> tuple[float, ...]:
    text = f'Matrix by rows that multiplies the {reading} less its offset: {corrects} and axes.'
    return setting(calibration.UNIT_MATRIX, text)


@dataclass(frozen=True)
class FilterSettings(Settings):
    """The keywords of `AttitudeFilter` and `estimate`."""

    initial_rpy: Vector = setting(
        ZERO, 'Roll, pitch and yaw of the base at the start, where no sensor says better.', **ANGLE
    )
    mount_rpy: Vector = setting(ZERO, 'Roll, pitch and yaw of the IMU on the base.', **ANGLE)
    platform: str = setting(
        'auto',
        'What carries the sensor; auto tells it from the motion. free is a hand, legs or a boat. '
        'A declared vehicle needs the mount: x forward, thrust along z.',
        choices=PLATFORMS,
    )
    use_acc: bool = setting(True, 'Correct tilt when there is acceleration.', live=True)
    use_mag: bool = setting(True, 'Correct heading when there is a magnetic field.', live=True)
    gyro_sampling: str = setting(
        'average',
        'average: the mean rate since the last stamp, as from hardware. '
        'instant: the rate at the stamp, as from simulators.',
        choices=('average', 'instant'),
        live=True,
    )
    constant_dt: float = setting(
        0.0,
        'Time between samples; 0 takes it from the stamps.',
        unit='s',
        low=0.0,
        high=10.0,
        live=True,
    )
    max_gap: float = setting(
        1.0, 'Longest pause that is integrated across.', unit='s', low=0.001, high=3600.0, live=True
    )
    latency: float = setting(
        0.0,
        'Delay of the gyro; the output is predicted this far ahead.',
        unit='s',
        low=0.0,
        high=0.5,
        live=True,
    )
    gyro_unit: str = setting(
        'rad/s', 'Unit of the incoming rate.', choices=tuple(_GYRO_SCALES), live=True
    )
    acc_unit: str = setting(
        'auto',
        'Unit of the incoming acceleration; auto tells it from the size of gravity.',
        choices=tuple(_ACC_SCALES),
        live=True,
    )
    max_rate: float = setting(
        125.0,
        'A faster rate is a fault, and its sample is dropped.',
        unit='rad/s',
        low=1.0,
        high=1e4,
        live=True,
    )
    gyro_noise: float = setting(
        2e-4,
        'Least noise density of the gyro; more is measured from its scatter.',
        unit='rad/s/sqrt(Hz)',
        low=1e-7,
        high=0.1,
        live=True,
    )
    gyro_bias_stddev: float = setting(
        0.035,
        'How large the gyro bias may be at the start, as one standard deviation.',
        unit='rad/s',
        low=1e-7,
        high=0.5,
    )
    gyro_bias_walk: float = setting(
        7e-5, 'How fast the gyro bias wanders.', unit='rad/s/sqrt(s)', low=0.0, high=0.01, live=True
    )
    world_frame: str = setting(
        'enu',
        'World axes: east-north-up, north-east-down or north-west-up.',
        choices=tuple(_WORLD_FROM_ENU),
    )
    yaw_offset: float = setting(
        0.0, 'Added to the yaw of the result.', unit='rad', low=-10.0, high=10.0, live=True
    )
    declination: float = setting(
        0.0,
        'Magnetic declination, subtracted from the yaw of the result.',
        unit='rad',
        low=-10.0,
        high=10.0,
        live=True,
    )
    mag_bias_x: float = _hard_iron('x')
    mag_bias_y: float = _hard_iron('y')
    mag_bias_z: float = _hard_iron('z')
    gyro_offset: Vector = setting(ZERO, 'Known offset, subtracted from the rate.', unit='rad/s')
    acc_offset: Vector = setting(
        ZERO, 'Known offset, subtracted from the acceleration.', unit='m/s^2'
    )
    gyro_matrix: tuple[float, ...] = _matrix('rate', 'scale')
    acc_matrix: tuple[float, ...] = _matrix('acceleration', 'scale')
    mag_matrix: tuple[float, ...] = _matrix('field', 'soft iron')
    stateless: bool = setting(
        False, 'Take the attitude from the current acceleration and field alone.', live=True
    )
    orientation_stddev: float = setting(
        0.0,
        'If positive, its square is reported in place of the estimated variance.',
        unit='rad',
        low=0.0,
        high=100.0,
        live=True,
    )

    acc_noise: float = setting(
        0.0028,
        'Least noise density of the accelerometer; its vibration is measured and added.',
        unit='m/s^2/sqrt(Hz)',
        low=1e-6,
        high=1.0,
        live=True,
    )
    use_yaw_rate: bool = setting(
        True, "Learn the gyro's bias from the wheels' rate of turn, when there is one.", live=True
    )
    dead_reckoning: bool = setting(
        False, "Integrate the base's position from its measured velocity, from origin_xyz on."
    )
    planar: bool = setting(
        False, "Give the base's pose with no height, roll or pitch, as Nav2 and 2D SLAM expect."
    )
    origin_xyz: Vector = setting(
        ZERO,
        'Position of the base in the world; with dead_reckoning, at the start.',
        unit='m',
        low=-REACH,
        high=REACH,
        live=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ('gyro_matrix', 'acc_matrix', 'mag_matrix'):
            calibration.check(name, getattr(self, name))
        if self.dead_reckoning and self.stateless:
            raise SettingError('dead_reckoning needs the gyro, so stateless must be false')


@dataclass(slots=True)
class Coefficients:
    """The settings as plain numbers, ready for the per-sample path."""

    initial: Wxyz  # the base in the world
    mount: Wxyz  # the sensor in the base
    arm: Vector  # m, its place there
    world_from_enu: Wxyz
    yaw_offset: float
    use_acc: bool
    use_mag: bool
    instant: bool
    stateless: bool
    constant_dt: float
    max_gap: float
    latency: float
    gyro_scale: float
    acc_scale: float  # 0 leaves it to the data
    max_rate: float
    gyro_noise: float
    gyro_bias_stddev: float
    gyro_bias_walk: float
    gyro_calibration: Calibration
    acc_calibration: Calibration
    mag_calibration: Calibration
    platform: int
    fixed_variance: float  # 0 reports the estimated one
    acc_noise: float
    use_yaw_rate: bool
    dead_reckoning: bool
    origin: Vector  # m

    def reversed(self, gain: Matrix) -> 'Coefficients':
        """Return those for samples that go back in time, with the gyro's `gain` taken out."""
        return replace(self, gyro_calibration=self.gyro_calibration.reversed(gain), latency=0.0)


def derive(settings: FilterSettings, arm: Vector = ZERO) -> Coefficients:
    """Return the coefficients for these settings."""
    return Coefficients(
        initial=from_rpy(*settings.initial_rpy),
        mount=from_rpy(*settings.mount_rpy),
        arm=arm,
        world_from_enu=_WORLD_FROM_ENU[settings.world_frame],
        yaw_offset=settings.yaw_offset - settings.declination,
        use_acc=settings.use_acc,
        use_mag=settings.use_mag,
        instant=settings.gyro_sampling == 'instant',
        stateless=settings.stateless,
        constant_dt=settings.constant_dt,
        max_gap=settings.max_gap,
        latency=settings.latency,
        gyro_scale=_GYRO_SCALES[settings.gyro_unit],
        acc_scale=_ACC_SCALES[settings.acc_unit],
        max_rate=settings.max_rate,
        gyro_noise=settings.gyro_noise,
        gyro_bias_stddev=settings.gyro_bias_stddev,
        gyro_bias_walk=settings.gyro_bias_walk,
        gyro_calibration=calibration.of(settings.gyro_matrix, settings.gyro_offset),
        acc_calibration=calibration.of(settings.acc_matrix, settings.acc_offset),
        mag_calibration=calibration.of(
            settings.mag_matrix, (settings.mag_bias_x, settings.mag_bias_y, settings.mag_bias_z)
        ),
        platform=PLATFORMS.index(settings.platform),
        fixed_variance=settings.orientation_stddev**2,
        acc_noise=settings.acc_noise,
        use_yaw_rate=settings.use_yaw_rate,
        dead_reckoning=settings.dead_reckoning,
        origin=settings.origin_xyz,
    )
