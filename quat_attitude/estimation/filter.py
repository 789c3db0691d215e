"""The estimator's public face: `AttitudeFilter` for a stream and `estimate` for arrays."""

import dataclasses
import logging
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from quat_attitude.estimation import anchoring, batch, core, frames, kalman, window
from quat_attitude.estimation.batch import Estimate
from quat_attitude.estimation.heading import disturbance
from quat_attitude.estimation.heading import model as heading
from quat_attitude.estimation.heading.model import Heading
from quat_attitude.estimation.inputs import calibration, gravity
from quat_attitude.estimation.inputs.gravity import Gravity
from quat_attitude.estimation.settings import PLATFORMS, STANDARD_GRAVITY, FilterSettings, derive
from quat_attitude.estimation.smoother import passes
from quat_attitude.estimation.state import fresh
from quat_attitude.estimation.status import ACCEPTED, NOTICES, Counts, Status
from quat_attitude.estimation.tilt import bank, update
from quat_attitude.estimation.tilt import model as tilt
from quat_attitude.geometry.algebra import (
    ZERO,
    Vector,
    Wxyz,
    conjugate,
    dot,
    multiply,
    rotate,
    scale,
    subtract,
)
from quat_attitude.geometry.quaternion import Quaternion
from quat_attitude.geometry.transform import Transform
from quat_attitude.settings import SettingError

IN_USE_FOR = 2.0  # s after its last sample that a sensor counts as in use

_log = logging.getLogger('quat_attitude')


class AttitudeFilter:
    """Follows a sensor's attitude, a sample at a time. The keywords are FilterSettings' fields."""

    def __init__(self, **settings: Any) -> None:
        self._settings = FilterSettings.from_mapping(settings)
        self._state = fresh(derive(self._settings), Counts())
        self._logged = Counts()

    def update(
        self,
        t: float,
        gyr: ArrayLike,
        acc: ArrayLike | None = None,
        mag: ArrayLike | None = None,
        velocity: ArrayLike | None = None,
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
        )
        if self._state.counts != self._logged:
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
    ) -> bool:
        """Take a sample of plain floats, without logging, and return whether it was accepted."""
        state = self._state
        if gyr is None:
            if not self._settings.stateless:
                state.counts.no_rate += 1
                state.clock.missed += 1
                return False
            gyr = ZERO
        outcome = core.step(
            state,
            sec,
            nanosec * 1e-9,
            gyr,
            acc is not None,
            acc or ZERO,
            mag is not None,
            mag or ZERO,
            velocity is not None,
            velocity or ZERO,
        )
        if state.clock.went_back:
            self.reset()
            return self.step(sec, nanosec, gyr, acc, mag, velocity)
        return outcome is ACCEPTED

    def catch_up(self) -> None:
        """Work out the corrections that are due, which the next sample would otherwise wait for."""
        core.catch_up(self._state)

    def corrected_rate(self, gyr: Vector) -> Vector:
        """Return a driver's rate in rad/s, calibrated and less the learned bias."""
        known = self._state.coefficients.gyro_calibration
        return subtract(calibration.apply(known, scale(gyr, self.gyro_scale), 1.0), self.bias)

    def corrected_acceleration(self, acc: Vector) -> Vector:
        """Return a driver's acceleration in m/s^2, calibrated and less the learned bias."""
        known = self._state.coefficients.acc_calibration
        return subtract(
            calibration.apply(known, scale(acc, self.acc_scale), 1.0), self._state.acc_bias
        )

    def update_batch(
        self,
        t: ArrayLike,
        gyr: ArrayLike,
        acc: ArrayLike | None = None,
        mag: ArrayLike | None = None,
        velocity: ArrayLike | None = None,
        smooth: bool = False,
    ) -> Estimate:
        """Take arrays of samples, as `estimate` does, but carry on from the present state."""
        inputs = batch.columns(t, gyr, acc, mag, velocity)
        count = len(inputs[0])
        outputs = batch.outputs(count)
        start = 0
        while start < count:  # once more each time that the stamps go back
            rows = slice(start, None)
            end = start + batch.run(self._state, _cut(inputs, rows), _cut(outputs, rows))
            if smooth:
                rows = slice(start, end)
                passes.smooth(self._state, _cut(inputs, rows), _cut(outputs, rows))
            if self._state.clock.went_back:
                self.reset()
            start = end
        wxyz, bias, variance, outcome = outputs
        return Estimate(wxyz, bias, variance, outcome, self.status)

    def reset(self) -> None:
        """Start afresh with the next sample. The counts in `status` go on."""
        self._state = fresh(self._state.coefficients, self._state.counts, self._state.accepted)

    def zero_yaw(self) -> None:
        """Turn the world about its vertical so that the base's yaw is zero now."""
        state = self._state
        self._refresh()
        state.yaw_shift -= frames.base_yaw(state.coefficients, state.output)
        self._refresh()

    def set_mount(self, base_sensor: Quaternion | Transform) -> None:
        """Set the sensor's place on the base, as if it had been known from the start."""
        self.catch_up()
        state = self._state
        old_mount = state.coefficients.mount
        if isinstance(base_sensor, Transform):
            state.coefficients.arm = base_sensor.translation
            base_sensor = base_sensor.rotation
        old_start = frames.initial_attitude(state.coefficients)
        self._apply(dataclasses.replace(self._settings, mount_rpy=base_sensor.as_rpy()))
        start = frames.initial_attitude(state.coefficients)
        if state.levelled:
            state.start_heading = frames.heading_to_match(
                state.coefficients, state.first_level, start
            )
        else:
            turned = multiply(start, multiply(conjugate(old_start), state.attitude))
            anchoring.turn(state, multiply(turned, conjugate(state.attitude)))
            state.heading = Heading()
        if state.levelled and Quaternion(*old_mount).angle_to(base_sensor) > tilt.START_MOUNT:
            update.remount(state)
        self._refresh()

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
        self._apply(new)
        if changed & {'gyro_unit', 'stateless'}:  # all that was learned is void
            self.reset()
        if 'acc_unit' in changed:
            self._state.gravity = Gravity()
        if changed & {'mag_bias_x', 'mag_bias_y', 'mag_bias_z'}:
            self.restart_heading()
        self._refresh()

    @property
    def correction_due(self) -> bool:
        """Whether `catch_up` has work to do."""
        return self._state.window.duration >= window.PERIOD

    @property
    def settings(self) -> FilterSettings:
        """The settings in force."""
        return self._settings

    @property
    def orientation(self) -> Quaternion:
        """The sensor in the world."""
        return Quaternion(*self._state.output)

    @property
    def wxyz(self) -> Wxyz:
        """The orientation as a plain tuple."""
        return self._state.output

    @property
    def variance(self) -> Vector:
        """The orientation's variance about the world's x, y and z axes, in rad^2."""
        return self._state.variance

    @property
    def bias(self) -> Vector:
        """The gyro's bias, in rad/s."""
        return self._state.reported_bias

    @property
    def bias_variance(self) -> Vector:
        """The variance of the gyro's bias on each of the sensor's axes, in (rad/s)^2."""
        return kalman.variances(update.in_use(self._state).filter, tilt.BIAS)

    @property
    def acc_bias_variance(self) -> Vector:
        """The variance of the accelerometer's bias on each of the sensor's axes, in (m/s^2)^2."""
        return kalman.variances(update.in_use(self._state).filter, tilt.ACC_BIAS)

    @property
    def gyro_scale(self) -> float:
        """The factor from the incoming rate to rad/s."""
        return self._state.coefficients.gyro_scale

    @property
    def acc_scale(self) -> float:
        """The factor from the incoming acceleration to m/s^2."""
        return self._state.coefficients.acc_scale or self._state.gravity.scale or 1.0

    @property
    def gravity(self) -> Vector:
        """Gravity's share of the acceleration, in m/s^2; zero if the driver has removed it."""
        state = self._state
        if state.gravity.seen > 0.0 and state.gravity.scale == 0.0:
            return ZERO
        return rotate(conjugate(state.attitude), (0.0, 0.0, STANDARD_GRAVITY))

    @property
    def status(self) -> Status:
        """The present health, and the counts so far."""
        state = self._state
        using_mag = state.since_mag < IN_USE_FOR
        return Status(
            accepted=state.accepted,
            rate=1.0 / state.clock.mean_step if state.clock.mean_step > 0.0 else 0.0,
            jitter=math.sqrt(state.clock.step_variance),
            at_rest=state.at_rest,
            magnetic_disturbance=using_mag and disturbance.notable(state.heading.disturbance),
            using_acc=state.since_acc < IN_USE_FOR,
            using_mag=using_mag,
            platform=PLATFORMS[bank.leader(state.bank).platform],
            vibration=state.findings.vibration,
            using_velocity=state.odometry.trusted,
            counts={cause: getattr(state.counts, cause) for cause in NOTICES},
        )

    def _apply(self, settings: FilterSettings) -> None:
        self._settings = settings
        self._state.coefficients = derive(settings, self._state.coefficients.arm)

    def restart_heading(self) -> None:
        """Keep the present heading until the next field gives a new one."""
        state = self._state
        if state.heading.started:
            state.start_heading = heading.angle(state.heading)
        state.heading = Heading()

    def _refresh(self) -> None:
        self.catch_up()
        anchoring.jump(self._state)
        self._state.output = multiply(self._state.slew.offset, self._state.attitude)

    def _log_notices(self) -> None:
        for cause, notice in NOTICES.items():
            if getattr(self._state.counts, cause) and not getattr(self._logged, cause):
                _log.warning(notice)
        self._logged = dataclasses.replace(self._state.counts)


def estimate(
    t: ArrayLike,
    gyr: ArrayLike,
    acc: ArrayLike | None = None,
    mag: ArrayLike | None = None,
    velocity: ArrayLike | None = None,
    smooth: bool = False,
    **settings: Any,
) -> Estimate:
    """Return the attitude at each sample, as `AttitudeFilter.update` would in a loop.

    `t` is (N,) in seconds, or numpy dates or durations, which keep their nanoseconds. The others
    are (N, 3). A row of NaN in `mag` means that the magnetometer had no sample then. `velocity`
    is the base's in its own axes, with NaN for what is not measured. With `smooth`, later samples
    are used too.
    """
    attitude_filter = AttitudeFilter(**settings)
    result = attitude_filter.update_batch(t, gyr, acc, mag, velocity, smooth)
    attitude_filter._log_notices()
    return result


def attitude_from_vectors(acc: Vector, mag: Vector | None, settings: FilterSettings) -> Wxyz | None:
    """Return the orientation that one acceleration and field give, or None if they give none."""
    if not core.MIN_ACC_SQUARE < dot(acc, acc) < core.MAX_ACC_SQUARE:
        return None
    coefficients = derive(settings)
    field = core.calibrated(mag or ZERO, coefficients.mag_calibration)
    acc = calibration.apply(
        coefficients.acc_calibration, acc, gravity.unit(Gravity(), coefficients, acc)
    )
    world_enu = frames.world_from_enu(coefficients)
    return multiply(world_enu, frames.from_vectors(coefficients, acc, field))


def _cut(arrays: tuple[Any, ...], rows: slice) -> tuple[Any, ...]:
    return tuple(array[rows] for array in arrays)


def _vector(value: Any, name: str) -> Vector:
    try:
        x, y, z = value.tolist() if isinstance(value, np.ndarray) else value
        return float(x), float(y), float(z)
    except (TypeError, ValueError):
        raise ValueError(f'{name} must be three numbers, got {value!r}') from None
