"""The estimator's public face: `AttitudeFilter` for a stream and `estimate` for arrays."""

import dataclasses
import logging
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from quat_attitude.estimation import batch, resume, saved
from quat_attitude.estimation.batch import Estimate
from quat_attitude.estimation.estimator import Estimator
from quat_attitude.estimation.position import planar
from quat_attitude.estimation.readout import Readout
from quat_attitude.estimation.sample import NO_POSE, Sample
from quat_attitude.estimation.settings import (
    REACH,
    FilterSettings,
    derive,
)
from quat_attitude.estimation.smoother.path import smooth_pose
from quat_attitude.estimation.status import ACCEPTED, MAX_VARIANCE, NOTICES, Counts
from quat_attitude.geometry import arrays
from quat_attitude.geometry.algebra import (
    ZERO,
    Vector,
)
from quat_attitude.geometry.checks import finite_array
from quat_attitude.geometry.quaternion import Quaternion
from quat_attitude.geometry.transform import Transform
from quat_attitude.settings import SettingError

_new_tuple = tuple.__new__  # a third of the cost of a NamedTuple's own constructor
_log = logging.getLogger('quat_attitude')


class AttitudeFilter(Readout):
    """Follows a sensor's attitude, a sample at a time. The keywords are FilterSettings' fields."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(FilterSettings.from_mapping(settings))
        self._logged = Counts().totals

    def update(
        self,
        t: float,
        gyr: ArrayLike,
        acc: ArrayLike | None = None,
        mag: ArrayLike | None = None,
        velocity: ArrayLike | None = None,
        *,
        yaw_rate: float | None = None,
        wheel_pose: ArrayLike | None = None,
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
            wheel_pose=NO_POSE if wheel_pose is None else _vector(wheel_pose, 'wheel_pose'),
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
        wheel_pose: Vector = NO_POSE,
    ) -> bool:
        """Take a sample of plain floats, without logging, and return whether it was accepted."""
        if gyr is None:
            if not self._settings.stateless:
                self._estimator.miss()
                self.follow_wheels(sec, nanosec, velocity, yaw_rate, wheel_pose=wheel_pose)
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
            wheel_pose,
        )
        estimator = self._estimator
        outcome = estimator.step(_new_tuple(Sample, fields))
        if estimator.checks.clock.went_back:
            self.reset()
            return self.step(
                sec, nanosec, gyr, acc, mag, velocity, yaw_rate=yaw_rate, wheel_pose=wheel_pose
            )
        return outcome is ACCEPTED

    def follow_wheels(
        self,
        sec: float,
        nanosec: int,
        velocity: Vector | None,
        yaw_rate: float = math.nan,
        *,
        wheel_pose: Vector = NO_POSE,
    ) -> bool:
        """Take the wheels' readings while the IMU is silent.

        Return whether the pose has gone on to that time.
        """
        inertial = ZERO, False, ZERO, False, ZERO
        wheels = velocity is not None, velocity or ZERO, yaw_rate, wheel_pose
        return self._estimator.follow_wheels(Sample(sec, nanosec * 1e-9, *inertial, *wheels))

    def catch_up(self) -> None:
        """Work out the corrections that are due, which the next sample would otherwise wait for."""
        self._estimator.catch_up()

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
        wheel_pose: ArrayLike | None = None,
    ) -> Estimate:
        """Take arrays of samples, as `estimate` does, but carry on from the present state."""
        inputs = batch.columns(t, gyr, acc, mag, velocity, yaw_rate, wheel_pose)
        count = len(inputs[0])
        outputs = batch.outputs(count)
        track = np.empty((count if self._settings.dead_reckoning else 0, 10))
        start = 0
        while start < count:  # once more each time that the stamps go back
            rows = slice(start, None)
            end = start + batch.run(
                self._estimator, _cut(inputs, rows), _cut(outputs, rows), track=track[rows]
            )
            if smooth:
                rows = slice(start, end)
                smooth_pose(self._estimator, _cut(inputs, rows), _cut(outputs, rows), track[rows])
            if self._estimator.checks.clock.went_back:
                self.reset()
            start = end
        wxyz, bias, variance, outcome = outputs
        if not self._settings.dead_reckoning:
            row = *self.position, *ZERO, *self.position_variance, self.velocity_variance
            track = np.broadcast_to(row, (count, 10))
        elif self._settings.planar:
            planar.flatten_track(track, arrays.multiply(wxyz, self._q_sensor_base()))
        motion = track[:, :3], track[:, 3:6], track[:, 6:9], track[:, 9]
        return Estimate(wxyz, bias, variance, outcome, self.status, *motion)

    def reset(self) -> None:
        """Start afresh with the next sample. The counts in `status` go on."""
        self._estimator = Estimator(
            self._estimator.coefficients, self._estimator.counts, self._estimator.accepted
        )

    def relearn(self) -> None:
        """Start afresh, but for the pose that `dead_reckoning` has reached."""
        pose, has_begun = self.keep_pose(), self._estimator.position.age > 0.0
        self.reset()
        if has_begun:
            self.resume_pose(pose, 0.0)

    def keep_pose(self) -> list[float]:
        """Return the reckoned pose as `resume_pose` takes it. Its layout may change."""
        return resume.describe(self._estimator)

    def resume_pose(self, kept: Sequence[float], away: float) -> None:
        """Go on from a pose that was kept `away` seconds ago."""
        resume.restore(self._estimator, kept, away)

    def rejoin(self) -> bool:
        """If the wheels have been read since `resume_pose`, jump to where they lead; say if so."""
        if has_read := self._estimator.position.mark.away == 0.0:
            self._estimator.show_now()
            self._estimator.position.correct_now()
        return has_read

    def zero_yaw(self) -> None:
        """Turn the world about its vertical so that the base's yaw is zero now."""
        self._estimator.set_yaw(0.0, 0.0)

    def set_pose(self, xi: Transform, *, variance: ArrayLike = (0.0, 0.0, 0.0, 0.0)) -> None:
        """Put the base at this position and yaw in the world, and leave its tilt.

        `variance` is that of x, y and z in m^2, and of yaw in rad^2.
        """
        if not isinstance(xi, Transform):
            raise TypeError(f'a pose must be a Transform, got {type(xi).__name__}')
        if max(map(abs, xi.translation)) > REACH:
            raise ValueError(f'a position must be within {REACH:g} m, got {xi.translation}')
        x, y, z, yaw = variances = finite_array(variance, 'variance', (4,)).tolist()
        if min(variances) < 0.0:
            raise ValueError(f'variance must not be negative, got {variances}')
        self._estimator.set_yaw(xi.rotation.as_rpy()[2], min(yaw, MAX_VARIANCE))
        x, y, z = (min(part, REACH**2) for part in (x, y, z))
        self._estimator.position.place(xi.translation, (x, y, z))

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
            self.relearn()
        if 'acc_unit' in changed:
            self._estimator.checks.accelerometer.forget_unit()
        if changed & {'mag_bias_x', 'mag_bias_y', 'mag_bias_z'}:
            self.restart_heading()
        self._estimator.show_now()

    def restart_heading(self) -> None:
        """Keep the present heading until the next field gives a new one."""
        self._estimator.heading.forget_field()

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
    wheel_pose: ArrayLike | None = None,
    **settings: Any,
) -> Estimate:
    """Return the attitude at each sample, as `AttitudeFilter.update` would in a loop.

    `t` is (N,) in seconds, or numpy dates or durations, which keep their nanoseconds. The others
    are (N, 3). A row of NaN in `mag` means that the magnetometer had no sample then. `velocity`
    is the base's in its own axes, with NaN for what is not measured. `yaw_rate` is its rate of
    turn by its wheels, (N,) in rad/s, with NaN likewise, and `wheel_pose` their own x, y and yaw
    beside each velocity. With `smooth`, later samples are used too.
    """
    attitude_filter = AttitudeFilter(**settings)
    result = attitude_filter.update_batch(
        t, gyr, acc, mag, velocity, smooth, yaw_rate=yaw_rate, wheel_pose=wheel_pose
    )
    attitude_filter._log_notices()
    return result


def _cut(columns: tuple[Any, ...], rows: slice) -> tuple[Any, ...]:
    return tuple(column[rows] for column in columns)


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
