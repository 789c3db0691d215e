"""The rate and acceleration of imu/data_base: corrected, and in the base's axes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from math import isfinite
from typing import Any

import numpy as np

from quat_attitude.estimation import AttitudeFilter
from quat_attitude.geometry.algebra import Wxyz, rotate
from quat_attitude.ros.attitude.inputs import Readings
from quat_attitude.ros.transport.imu_fields import (
    ACCELERATION_COVARIANCE,
    NO_VECTOR,
    RATE_COVARIANCE,
    diagonal,
    turned_covariance,
)

_LARGEST_VARIANCE = 1e12  # in a driver's units; far larger ones would overflow when turned


class BaseMotion:
    """Gives the part of an Imu's flat values that follows the orientation's covariance."""

    def __init__(self, estimator: AttitudeFilter, q_base_imu: Wxyz) -> None:
        self._filter, self._q_base_imu = estimator, q_base_imu
        self._given: tuple[Any, ...] = ()  # what the two covariances were made from
        self._covariances: tuple[tuple[float, ...], ...] = ()

    def values(self, imu: Any, readings: Readings) -> tuple[float, ...]:
        """Return them for the sample with these flat values and readings."""
        estimator, q_base_imu = self._filter, self._q_base_imu
        given = estimator.corrected_time, imu[RATE_COVARIANCE], imu[ACCELERATION_COVARIANCE]
        if given != self._given:
            self._given, self._covariances = given, self._turned(*given[1:])
        gyr, acc = readings[:2]
        rate = acceleration = NO_VECTOR
        if gyr:
            rate = rotate(q_base_imu, estimator.corrected_rate(gyr)) + self._covariances[0]
        if acc and any(acc):  # all zeros is a driver's other way of saying that it has none
            force = rotate(q_base_imu, estimator.corrected_acceleration(acc))
            if isfinite(sum(force)):
                acceleration = force + self._covariances[1]
        return rate + acceleration

    def _turned(
        self, of_rate: Sequence[float], of_acceleration: Sequence[float]
    ) -> tuple[tuple[float, ...], ...]:
        """Each sensor's noise plus its bias's variance, by rows and in the base's axes."""
        estimator, settings = self._filter, self._filter.settings
        gyro = _calibrated(of_rate, estimator.gyro_scale, settings.gyro_matrix)
        accelerometer = _calibrated(of_acceleration, estimator.acc_scale, settings.acc_matrix)
        if not (gyro and accelerometer):
            status = estimator.status
            gyro = gyro or diagonal(settings.gyro_noise**2 * status.rate)
            accelerometer = accelerometer or diagonal(status.vibration**2)
        return tuple(
            turned_covariance(self._q_base_imu, (a + x, b, c, d, e + y, f, g, h, i + z))
            for (a, b, c, d, e, f, g, h, i), (x, y, z) in (
                (gyro, estimator.bias_variance),
                (accelerometer, estimator.acc_bias_variance),
            )
        )


@lru_cache(2)
def _calibrated(stated: Sequence[float], unit: float, matrix: Sequence[float]) -> Sequence[float]:
    """A driver's covariance in SI units; empty if it states none."""
    if not (min(stated[::4]) > 0.0 and sum(map(abs, stated)) < _LARGEST_VARIANCE):
        return ()
    rows = np.reshape(matrix, (3, 3))
    return tuple((unit**2 * rows @ np.reshape(stated, (3, 3)) @ rows.T).ravel().tolist())
