"""The estimator's public face: `AttitudeFilter` for a stream and `estimate` for arrays."""

import dataclasses
import logging
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from quat_attitude.estimation import batch, saved
from quat_attitude.estimation.batch import Estimate
from quat_attitude.estimation.estimator import Estimator
from quat_attitude.estimation.heading.model import BIAS
from quat_attitude.estimation.sample import Sample
from quat_attitude.estimation.settings import PLATFORMS, STANDARD_GRAVITY, FilterSettings, derive
from quat_attitude.estimation.smoother import passes
from quat_attitude.estimation.status import ACCEPTED, NOTICES, Counts, Status
from quat_attitude.estimation.tilt.model import ACC_BIAS
from quat_attitude.estimation.window import PERIOD
from quat_attitude.geometry.algebra import (
    AXES,
    ZERO,
    Vector,
    Wxyz,
    conjugate,
    rotate,
    scale,
    subtract,
)
from quat_attitude.geometry.quaternion import Quaternion
from quat_attitude.geometry.transform import Transform
from quat_attitude.settings import SettingError

IN_USE_FOR = 2.0  # s after its last sample that a sensor counts as in use

_new_tuple = tuple.__new__  # a third of the cost of a NamedTuple's own constructor
_log = logging.getLogger('quat_attitude')


class AttitudeFilter:
    """Follows a sensor's attitude, a sample at a time. The keywords are FilterSettings' fields."""

    def __init__(self, **settings: Any) -> None:
        self._settings = FilterSettings.from_mapping(settings)
        self._estimator = Estimator(derive(self._settings))
        self._logged = Counts().totals
        self._narrowed = ZERO, ZERO  # the bias's variances in the filter, and by its learned prior

    def update(
        self,
        t: float,
        gyr: ArrayLike,
        acc: ArrayLike | None = None,
        mag: ArrayLike | None = None,
        velocity: ArrayLike | None = None,
        *,
        yaw_rate: float | None = None,
    ) -> Quaternion:
        """Take a sample at `t` seconds and return the orientation. Each kind of fault logs once."""
        field = None if mag is None else _vector(mag, 'mag')
        self.step(
            float(t),
            0,
            _vector(gyr, 'gyr'),
            None if acc is None else _vector(acc, 'acc'),
            None if field is None or math.isnan(field[0]) else field,
            None if velocity is None else _vector(velocity, 'velocity'),
            yaw_rate=math.nan if yaw_rate is None else _number(yaw_rate, 'yaw_rate'),
        )
        if self._estimator.counts.totals != self._logged:
            self._log_notices()
        return self.orientation

    def step(
        self,
        sec: float,
        nanosec: int,
        gyr: Vector | None,
        acc: Vector | None = None,
        mag: Vector | None = None,
        velocity: Vector | None = None,
        *,
        yaw_rate: float = math.nan,
    ) -> bool:
        """Take a sample of plain floats, without logging, and return whether it was accepted."""
        if gyr is None:
            if not self._settings.stateless:
                self._estimator.miss()
                return False
            gyr = ZERO
        fields = (
            sec,
            nanosec * 1e-9,
            gyr,
            acc is not None,
            acc or ZERO,
            mag is not None,
            mag or ZERO,
            velocity is not None,
            velocity or ZERO,
            yaw_rate,
        )
        estimator = self._estimator
        outcome = estimator.step(_new_tuple(Sample, fields))
        if estimator.checks.clock.went_back:
            self.reset()
            return self.step(sec, nanosec, gyr, acc, mag, velocity, yaw_rate=yaw_rate)
        return outcome is ACCEPTED

    def catch_up(self) -> None:
        """Work out the corrections that are due, which the next sample would otherwise wait for."""
        self._estimator.catch_up()

    def corrected_rate(self, gyr: Vector) -> Vector:
        """Return a driver's rate in rad/s, calibrated and less the learned bias."""
        known = self._estimator.coefficients.gyro_calibration
        return subtract(known.apply(scale(gyr, self.gyro_scale), 1.0), self.bias)

    def corrected_acceleration(self, acc: Vector) -> Vector:
        """Return a driver's acceleration in m/s^2, calibrated and less the learned bias."""
        known = self._estimator.coefficients.acc_calibration
        return subtract(known.apply(scale(acc, self.acc_scale), 1.0), self._estimator.tilt.acc_bias)

    def update_batch(
        self,
        t: ArrayLike,
        gyr: ArrayLike,
        acc: ArrayLike | None = None,
        mag: ArrayLike | None = None,
        velocity: ArrayLike | None = None,
        smooth: bool = False,
        *,
        yaw_rate: ArrayLike | None = None,
    ) -> Estimate:
        """Take arrays of samples, as `estimate` does, but carry on from the present state."""
        inputs = batch.columns(t, gyr, acc, mag, velocity, yaw_rate)
        count = len(inputs[0])
        outputs = batch.outputs(count)
        start = 0
        while start < count:  # once more each time that the stamps go back
            rows = slice(start, None)
            end = start + batch.run(self._estimator, _cut(inputs, rows), _cut(outputs, rows))
            if smooth:
                rows = slice(start, end)
                passes.smooth(self._estimator, _cut(inputs, rows), _cut(outputs, rows))
            if self._estimator.checks.clock.went_back:
                self.reset()
            start = end
        wxyz, bias, variance, outcome = outputs
        return Estimate(wxyz, bias, variance, outcome, self.status)

    def reset(self) -> None:
        """Start afresh with the next sample. The counts in `status` go on."""
        self._estimator = Estimator(
            self._estimator.coefficients, self._estimator.counts, self._estimator.accepted
        )

    def zero_yaw(self) -> None:
        """Turn the world about its vertical so that the base's yaw is zero now."""
        self._estimator.zero_yaw()

    def get_state(self) -> dict[str, Any]:
        """Return what was learned and is worth keeping across a restart, which JSON can hold."""
        return saved.describe(self._estimator)

    def set_state(self, state: Mapping[str, Any]) -> bool:
        """Go on from what `get_state` gave, with room for a gyro that has cooled.

        Return False, and log why, if it was learned under another mount or calibration.
        """
        saved.check(state)
        if changed := saved.conflict(state, self.get_state()):
            _log.warning('Dropped a saved state, as the %s has changed since.', changed)
            return False
        self.catch_up()
        saved.restore(self._estimator, state)
        return True

    def set_mount(self, base_sensor: Quaternion | Transform) -> None:
        """Set the sensor's place on the base, as if it had been known from the start."""
        self.catch_up()
        arm = self._estimator.coefficients.arm
        if isinstance(base_sensor, Transform):
            arm, base_sensor = base_sensor.translation, base_sensor.rotation
        self._settings = dataclasses.replace(self._settings, mount_rpy=base_sensor.as_rpy())
        self._estimator.remount(derive(self._settings, arm))
        self._estimator.show_now()

    def configure(self, **settings: Any) -> None:
        """Change settings that are declared live. If one is refused, none changes."""
        self.catch_up()
        new = FilterSettings.from_mapping(self._settings.as_dict() | settings)
        changed = set()
        for setting in new.declared():
            if getattr(new, setting.name) != getattr(self._settings, setting.name):
                if not setting.live:
                    raise SettingError(f'{setting.name} cannot change while the filter runs')
                changed.add(setting.name)
        self._settings = new
        self._estimator.configure(derive(new, self._estimator.coefficients.arm))
        if changed & {'gyro_unit', 'stateless'}:  # all that was learned is void
            self.reset()
        if 'acc_unit' in changed:
            self._estimator.checks.accelerometer.forget_unit()
        if changed & {'mag_bias_x', 'mag_bias_y', 'mag_bias_z'}:
            self.restart_heading()
        self._estimator.show_now()

    def restart_heading(self) -> None:
        """Keep the present heading until the next field gives a new one."""
        self._estimator.heading.forget_field()

    @property
    def correction_due(self) -> bool:
        """Whether `catch_up` has work to do."""
        return self._estimator.loop.window.duration >= PERIOD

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
    def bias(self) -> Vector:
        """The gyro's bias, in rad/s."""
        return self._estimator.output.bias

    @property
    def bias_variance(self) -> Vector:
        """The variance of the gyro's bias on each of the sensor's axes, in (rad/s)^2."""
        model = self._estimator.heading.model
        own = model.filter.variances(BIAS)
        if not self._estimator.loop.aided:
            return own
        if own != self._narrowed[0]:  # a node may ask at every sample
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
            at_rest=heading.rest.at_rest,
            magnetic_disturbance=using_mag and heading.magnetic.disturbance.notable(),
            using_acc=tilt.since_acc < IN_USE_FOR,
            using_mag=using_mag,
            platform=PLATFORMS[tilt.bank.leader().model.platform],
            vibration=estimator.checks.vibration,
            using_velocity=tilt.odometry.trusted,
            counts=estimator.counts.by_name(),
        )

    def _log_notices(self) -> None:
        counts, logged = self._estimator.counts, Counts(self._logged).by_name()
        for cause, count in counts.by_name().items():
            if count and not logged[cause]:
                _log.warning(NOTICES[cause])
        self._logged = counts.totals.copy()


def estimate(
    t: ArrayLike,
    gyr: ArrayLike,
    acc: ArrayLike | None = None,
    mag: ArrayLike | None = None,
    velocity: ArrayLike | None = None,
    smooth: bool = False,
    *,
    yaw_rate: ArrayLike | None = None,
    **settings: Any,
) -> Estimate:
    """Return the attitude at each sample, as `AttitudeFilter.update` would in a loop.

    `t` is (N,) in seconds, or numpy dates or durations, which keep their nanoseconds. The others
    are (N, 3). A row of NaN in `mag` means that the magnetometer had no sample then. `velocity`
    is the base's in its own axes, with NaN for what is not measured. `yaw_rate` is its rate of
    turn by its wheels, (N,) in rad/s, with NaN likewise. With `smooth`, later samples are used too.
    """
    attitude_filter = AttitudeFilter(**settings)
    result = attitude_filter.update_batch(t, gyr, acc, mag, velocity, smooth, yaw_rate=yaw_rate)
    attitude_filter._log_notices()
    return result


def _cut(arrays: tuple[Any, ...], rows: slice) -> tuple[Any, ...]:
    return tuple(array[rows] for array in arrays)


def _vector(value: Any, name: str) -> Vector:
    try:
        x, y, z = value.tolist() if isinstance(value, np.ndarray) else value
        return float(x), float(y), float(z)
    except (TypeError, ValueError):
        raise ValueError(f'{name} must be three numbers, got {value!r}') from None


def _number(value: Any, name: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise ValueError(f'{name} must be a number, got {value!r}') from None
