"""Tilt and gyro bias, from the knowledge that horizontal velocity stays bounded."""

from dataclasses import dataclass, field
import math

from quat_attitude.estimation import kalman
from quat_attitude.estimation.kalman import Kalman
from quat_attitude.estimation.settings import STANDARD_GRAVITY, Coefficients
from quat_attitude.geometry.algebra import Matrix, Vector, dot, scale

ANGLE, BIAS, VELOCITY, SIZE = 0, 3, 6, 8


@dataclass(slots=True)
class Tilt:
    """The filter."""

    filter: Kalman = field(default_factory=lambda: kalman.of_size(SIZE))
    speed_square: float = 0.0


def start(tilt: Tilt, coefficients: Coefficients) -> None:
    kalman.forget(tilt.filter, BIAS, 3, coefficients.gyro_bias_stddev**2)


def reopen(tilt: Tilt, variance: float) -> None:
    kalman.forget(tilt.filter, ANGLE, 2, variance)
    kalman.forget(tilt.filter, VELOCITY, 2, 0.1)


def predict(
    tilt: Tilt, c: Coefficients, axes: Matrix, rate: Vector, dt: float, doubt: float
) -> None:
    k = tilt.filter
    for axis in range(3):
        kalman.couple(k, ANGLE + axis, BIAS, scale(axes[axis], -dt))
    kalman.add_noise(
        k, ANGLE, 3, (c.gyro_noise * c.gyro_noise + 1e-6 * dot(rate, rate)) * dt + doubt
    )
    kalman.add_noise(k, BIAS, 3, c.gyro_bias_walk * c.gyro_bias_walk * dt)


def observe_acceleration(tilt: Tilt, acc: Vector, dt: float) -> None:
    k = tilt.filter
    kalman.couple(k, VELOCITY, ANGLE, (0.0, STANDARD_GRAVITY * dt, 0.0))
    kalman.couple(k, VELOCITY + 1, ANGLE, (-STANDARD_GRAVITY * dt, 0.0, 0.0))
    k.mean[VELOCITY] += acc[0] * dt
    k.mean[VELOCITY + 1] += acc[1] * dt
    x, y = k.mean[VELOCITY], k.mean[VELOCITY + 1]
    tilt.speed_square = max(x * x + y * y, tilt.speed_square * math.exp(-dt / 3.0))
    for axis in range(2):
        k.row[VELOCITY + axis] = 1.0
        variance = kalman.predict_measurement(k) + (1e-3 + tilt.speed_square) / dt
        kalman.absorb(k, -k.mean[VELOCITY + axis], variance)


def observe_rest(tilt: Tilt, c: Coefficients, rate: Vector, noise: float) -> bool:
    k = tilt.filter
    for axis in range(3):
        if abs(rate[axis] - k.mean[BIAS + axis]) > 0.007 + 3 * math.sqrt(
            k.covariance[BIAS + axis][BIAS + axis]
        ):
            return False
    for axis in range(3):
        k.row[BIAS + axis] = 1.0
        kalman.absorb(
            k, rate[axis] - k.mean[BIAS + axis], kalman.predict_measurement(k) + noise + 1e-8
        )
    return True
