"""What can be read of a running estimator."""

import math

from quat_attitude.estimation.estimator import Estimator
from quat_attitude.estimation.heading.states import BIAS
from quat_attitude.estimation.position import planar
from quat_attitude.estimation.position.velocity import SOURCES
from quat_attitude.estimation.settings import (
    PLATFORMS,
    STANDARD_GRAVITY,
    FilterSettings,
    derive,
)
from quat_attitude.estimation.status import Status
from quat_attitude.estimation.tilt.model import ACC_BIAS
from quat_attitude.estimation.window import PERIOD
from quat_attitude.geometry.algebra import (
    AXES,
    ZERO,
    Vector,
    Wxyz,
    conjugate,
    multiply,
    rotate,
    scale,
    subtract,
)
from quat_attitude.geometry.quaternion import Quaternion
from quat_attitude.geometry.transform import Transform

OVERDUE = 1.5  # times for which a velocity holds, after which the wheels count as stopped
IN_USE_FOR = 2.0  # s after its last sample that a sensor counts as in use


class Readout:
    """The half of `AttitudeFilter` that changes nothing."""

    def __init__(self, settings: FilterSettings) -> None:
        self._settings = settings
        self._estimator = Estimator(derive(settings))
        self._narrowed = ZERO, ZERO  # the bias's variances in the filter, and by its learned prior

    def corrected_rate(self, gyr: Vector) -> Vector:
        """Return a driver's rate in rad/s, calibrated and less the learned bias."""
        known = self._estimator.coefficients.gyro_calibration
        return subtract(known.apply(scale(gyr, self.gyro_scale), 1.0), self.bias)

    def corrected_acceleration(self, acc: Vector) -> Vector:
        """Return a driver's acceleration in m/s^2, calibrated and less the learned bias."""
        known = self._estimator.coefficients.acc_calibration
        return subtract(known.apply(scale(acc, self.acc_scale), 1.0), self._estimator.tilt.acc_bias)

    @property
    def correction_due(self) -> bool:
        """Whether `catch_up` has work to do."""
        return self._estimator.loop.window.duration >= PERIOD

    @property
    def corrected_time(self) -> float:
        """The time that the corrections have covered, in s. Biases change only when it does."""
        return self._estimator.output.elapsed

    @property
    def settings(self) -> FilterSettings:
        """The settings in force."""
        return self._settings

    @property
    def orientation(self) -> Quaternion:
        """The sensor in the world."""
        return Quaternion(*self._estimator.output.wxyz)

    @property
    def wxyz(self) -> Wxyz:
        """The orientation as a plain tuple."""
        return self._estimator.output.wxyz

    @property
    def variance(self) -> Vector:
        """The orientation's variance about the world's x, y and z axes, in rad^2."""
        return self._estimator.output.variance

    @property
    def pose(self) -> Transform:
        """The base in the world."""
        wxyz = multiply(self.wxyz, self._q_sensor_base())
        return Transform(
            self.position, Quaternion(*planar.yaw_only(wxyz) if self._settings.planar else wxyz)
        )

    @property
    def position(self) -> Vector:
        """The base's origin in the world, in m."""
        xyz = self._estimator.position.xyz
        return (xyz[0], xyz[1], 0.0) if self._settings.planar else xyz

    @property
    def position_variance(self) -> Vector:
        """Its variance along the world's axes, in m^2."""
        x, y, z = self._estimator.position.variance
        return x, y, planar.FLAT if self._settings.planar else z

    @property
    def velocity(self) -> Vector:
        """The velocity that dead reckoning integrates, in the axes of `pose`, in m/s."""
        velocity = self._estimator.position.velocity.value
        if self._settings.planar:
            return planar.along_level(multiply(self.wxyz, self._q_sensor_base()), velocity)
        return velocity

    @property
    def velocity_variance(self) -> float:
        """Its variance along each axis, in (m/s)^2."""
        return self._estimator.position.velocity_variance()

    @property
    def rate(self) -> Vector:
        """The base's angular velocity in its own axes, in rad/s; without the IMU, the wheels'."""
        estimator = self._estimator
        if self.on_wheels_alone:
            return 0.0, 0.0, estimator.bridge.rate(estimator.checks.wheels)[0]
        rate = subtract(estimator.checks.rate, estimator.heading.model.bias)
        return rotate(estimator.coefficients.mount, rate)

    @property
    def rate_variance(self) -> float:
        """Its variance about each axis, in (rad/s)^2."""
        estimator = self._estimator
        step = estimator.checks.clock.mean_step or PERIOD
        noise = max(estimator.checks.noise.in_samples, self._settings.gyro_noise**2) / step
        _, deviation = estimator.bridge.rate(estimator.checks.wheels)
        return noise + max(self.bias_variance) + deviation**2 * self.on_wheels_alone

    @property
    def lead(self) -> float:
        """The time by which the wheels have taken the pose past the IMU's last sample, in s."""
        return self._estimator.bridge.ahead

    @property
    def on_wheels_alone(self) -> bool:
        """Whether the pose has had to do without the IMU's latest samples."""
        return self.lead > 0.0 or self._estimator.checks.gyro.frozen()

    @property
    def wheels_stopped(self) -> bool:
        """Whether the velocity has come, and does no longer."""
        wheels = self._estimator.checks.wheels
        return OVERDUE * wheels.hold() < wheels.since_velocity < math.inf

    @property
    def bias(self) -> Vector:
        """The gyro's bias, in rad/s."""
        return self._estimator.heading.model.bias

    @property
    def bias_variance(self) -> Vector:
        """The variance of the gyro's bias on each of the sensor's axes, in (rad/s)^2."""
        model = self._estimator.heading.model
        own = model.filter.variances(BIAS)
        if not self._estimator.loop.aided:
            return own
        if own != self._narrowed[0]:  # they change less often than a node asks
            x, y, z = map(model.bias_variance, AXES)
            self._narrowed = own, (x, y, z)
        return self._narrowed[1]

    @property
    def acc_bias_variance(self) -> Vector:
        """The variance of the accelerometer's bias on each of the sensor's axes, in (m/s^2)^2."""
        return self._estimator.tilt.in_use().filter.variances(ACC_BIAS)

    @property
    def gyro_scale(self) -> float:
        """The factor from the incoming rate to rad/s."""
        return self._estimator.coefficients.gyro_scale

    @property
    def acc_scale(self) -> float:
        """The factor from the incoming acceleration to m/s^2."""
        return (
            self._estimator.coefficients.acc_scale
            or self._estimator.checks.accelerometer.gravity.scale
            or 1.0
        )

    @property
    def gravity(self) -> Vector:
        """Gravity's share of the acceleration, in m/s^2; zero if the driver has removed it."""
        gravity = self._estimator.checks.accelerometer.gravity
        if gravity.seen > 0.0 and gravity.scale == 0.0:
            return ZERO
        return rotate(conjugate(self._estimator.loop.attitude), (0.0, 0.0, STANDARD_GRAVITY))

    @property
    def status(self) -> Status:
        """The present health, and the counts so far."""
        estimator = self._estimator
        clock, tilt, heading = estimator.checks.clock, estimator.tilt, estimator.heading
        using_mag = heading.magnetic.since_reading < IN_USE_FOR
        return Status(
            accepted=estimator.accepted,
            rate=1.0 / clock.mean_step if clock.mean_step > 0.0 else 0.0,
            jitter=math.sqrt(clock.step_variance),
            at_rest=heading.at_rest,
            magnetic_disturbance=using_mag and heading.magnetic.disturbance.notable(),
            using_acc=tilt.since_acc < IN_USE_FOR,
            using_mag=using_mag,
            platform=PLATFORMS[tilt.bank.leader().model.platform],
            vibration=estimator.checks.vibration,
            using_velocity=tilt.odometry.believed(),
            counts=estimator.counts.by_name(),
            position_source=SOURCES[estimator.position.velocity.source],
        )

    def _q_sensor_base(self) -> Wxyz:
        return conjugate(self._estimator.coefficients.mount)
