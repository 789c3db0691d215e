"""The rate and acceleration of imu/data_base: corrected, and in the base's axes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import isfinite
from typing import Any

import numpy as np

from quat_attitude.estimation import AttitudeFilter
from quat_attitude.geometry.algebra import IDENTITY, Vector, Wxyz, rotate
from quat_attitude.ros.attitude.inputs import Readings
from quat_attitude.ros.transport.imu_fields import (
    ACCELERATION_COVARIANCE,
    NO_VECTOR,
    RATE_COVARIANCE,
    turned_covariance,
)

_LARGEST_VARIANCE = 1e12  # in a driver's units; far larger ones would overflow when turned


class BaseMotion:
    """Gives the part of an Imu's flat values that follows the orientation's covariance."""

    def __init__(self, estimator: AttitudeFilter) -> None:
        self.q_base_imu: Wxyz = IDENTITY
        self._filter = estimator
        settings = estimator.settings
        self._gyro = _Covariance(settings.gyro_matrix, self._gyro_noise)
        self._accelerometer = _Covariance(settings.acc_matrix, self._acceleration_noise)

    def values(self, imu: Any, readings: Readings) -> tuple[float, ...]:
        """Return them for the sample with these flat values and readings."""
        estimator, q_base_imu = self._filter, self.q_base_imu
        gyr, acc = readings[:2]
        rate = acceleration = NO_VECTOR
        if gyr:
            rate = rotate(q_base_imu, estimator.corrected_rate(gyr)) + self._gyro.turned(
                q_base_imu, imu[RATE_COVARIANCE], estimator.gyro_scale, estimator.bias_variance
            )
        if acc and any(acc):  # all zeros is a driver's other way of saying that it has none
            force = rotate(q_base_imu, estimator.corrected_acceleration(acc))
            if isfinite(sum(force)):
                acceleration = force + self._accelerometer.turned(
                    q_base_imu,
                    imu[ACCELERATION_COVARIANCE],
                    estimator.acc_scale,
                    estimator.acc_bias_variance,
                )
        return rate + acceleration

    def _gyro_noise(self) -> float:
        return self._filter.settings.gyro_noise**2 * self._filter.status.rate

    def _acceleration_noise(self) -> float:
        return self._filter.status.vibration**2


class _Covariance:
    """One sensor's: its noise, calibrated, plus its bias's variance. Kept until either changes."""

    def __init__(self, matrix: Sequence[float], usual_noise: Callable[[], float]) -> None:
        self._matrix = np.reshape(matrix, (3, 3))
        self._usual_noise = usual_noise  # a variance in SI units, for a driver that states none
        self._given: tuple[Any, ...] = ()
        self._result: tuple[float, ...] = ()

    def turned(
        self, q_base_imu: Wxyz, stated: Sequence[float], unit: float, bias_variance: Vector
    ) -> tuple[float, ...]:
        """Return it by rows, in SI units and the base's axes."""
        given = q_base_imu, stated, unit, bias_variance
        if given != self._given:
            if min(stated[::4]) > 0.0 and sum(map(abs, stated)) < _LARGEST_VARIANCE:
                noise = unit**2 * self._matrix @ np.reshape(stated, (3, 3)) @ self._matrix.T
            else:
                noise = self._usual_noise() * np.eye(3)
            total = (noise + np.diag(bias_variance)).ravel().tolist()
            self._given, self._result = given, turned_covariance(q_base_imu, total)
        return self._result
