"""Sums over the samples since the last correction, so that its cost does not grow with the rate."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from quat_attitude.geometry.algebra import (
    IDENTITY,
    ZERO,
    Matrix,
    Vector,
    Wxyz,
    add,
    multiply,
    normalize,
    rotate,
    scale,
    to_matrix,
)

PERIOD = 0.118  # s between corrections; just short of twelve samples at 100 Hz
NO_TIME = 1e-100  # s; too short to divide by
MISSED_ACC = 2.0  # m/s^2 while there are no readings
MAX_MISSED_SPEED = 5.0  # m/s
DUST = 0.005  # m/s sideways or upwards; less is rounding, and no measurement
CREEP = 0.012  # m/s; a simulator's parked robot may slide so fast

_NO_SUM: Wxyz = (0.0, 0.0, 0.0, 0.0)


@dataclass(slots=True)
class Window:
    """Time integrals, but for the field, whose samples count alike."""

    duration: float = 0.0
    start: Wxyz = IDENTITY  # the attitude then
    rate: Vector = ZERO  # sensor frame, less the bias
    angle_noise: float = 0.0  # rad^2 that the integration of the rate may be off by
    yaw_noise: float = 0.0  # the same without the outages that `Bridge` accounts for
    velocity_noise: float = 0.0  # m^2/s^2, likewise for the acceleration
    acc_duration: float = 0.0
    acc: Vector = ZERO  # sensor frame, in the driver's unit
    level_acc: Vector = ZERO  # level frame, in the driver's unit
    fields: int = 0
    field: Vector = ZERO  # sensor frame, in the driver's unit
    level_field: Vector = ZERO  # level frame, likewise
    field_attitude: Wxyz = _NO_SUM
    velocities: int = 0
    velocity: Vector = ZERO  # base frame
    velocity_time: float = 0.0  # s from the start
    wheel_turn: float = 0.0  # rad, by the wheels' latest rate at each sample

    def add_step(self, rate: Vector, dt: float) -> None:
        """Take a step."""
        self.duration += dt
        x, y, z = self.rate
        self.rate = (x + rate[0] * dt, y + rate[1] * dt, z + rate[2] * dt)

    def add_acceleration(self, acc: Vector, level_acc: Vector, dt: float) -> None:
        """Take an acceleration in both frames."""
        self.acc_duration += dt
        x, y, z = self.acc
        self.acc = (x + acc[0] * dt, y + acc[1] * dt, z + acc[2] * dt)
        x, y, z = self.level_acc
        self.level_acc = (x + level_acc[0] * dt, y + level_acc[1] * dt, z + level_acc[2] * dt)

    def add_field(self, mag: Vector, attitude: Wxyz) -> None:
        """Take a field, and the attitude then."""
        self.fields += 1
        x, y, z = self.field
        self.field = (x + mag[0], y + mag[1], z + mag[2])
        lx, ly, lz = rotate(attitude, mag)
        x, y, z = self.level_field
        self.level_field = (x + lx, y + ly, z + lz)
        qw, qx, qy, qz = attitude
        w, x, y, z = self.field_attitude
        self.field_attitude = (w + qw, x + qx, y + qy, z + qz)

    def add_velocity(self, velocity: Vector) -> None:
        """Take a velocity."""
        self.velocities += 1
        self.velocity = add(self.velocity, velocity)
        self.velocity_time += self.duration

    def add_wheel_turn(self, turn: float) -> None:
        """Take the wheels' turn in a step."""
        self.wheel_turn += turn

    def add_noise(self, angle: float, yaw: float, velocity: float) -> None:
        """Take the variances that a fault adds to the integrals."""
        self.angle_noise += angle
        self.yaw_noise += yaw
        self.velocity_noise += velocity

    def turn(self, correction: Wxyz) -> None:
        """Follow a correction of the attitude."""
        self.start = multiply(correction, self.start)
        self.level_acc = rotate(correction, self.level_acc)
        self.level_field = rotate(correction, self.level_field)
        self.field_attitude = multiply(correction, self.field_attitude)

    def mean_rate(self) -> Vector:
        """Return the mean rate, less the bias."""
        return scale(self.rate, 1.0 / self.duration)

    def mean_velocity(self) -> Vector:
        """Return the mean velocity. A ground robot's has zeros for what it does not measure."""
        x, y, z = scale(self.velocity, 1.0 / max(self.velocities, 1))
        return x, y if abs(y) > DUST else math.nan, z if abs(z) > DUST else math.nan

    def clear(self, attitude: Wxyz) -> None:
        """Start the next window."""
        self.clear_acceleration()
        self.start = attitude
        self.duration = self.angle_noise = self.yaw_noise = self.velocity_noise = 0.0
        self.rate = self.field = self.level_field = ZERO
        self.field_attitude = _NO_SUM
        self.fields = self.velocities = 0
        self.wheel_turn = 0.0
        self.velocity, self.velocity_time = ZERO, 0.0

    def clear_acceleration(self) -> None:
        """Drop the window's acceleration."""
        self.acc_duration = 0.0
        self.acc = self.level_acc = ZERO


class Densities(NamedTuple):
    """Of the sensors' white noise."""

    level: float  # rad^2/s, the gyro's about a level axis
    vertical: float  # the same about the vertical
    velocity: float  # m^2/s^3, the accelerometer's
    step: float  # s between samples


class Motion(NamedTuple):
    """What the quaternion loop saw in a window. Vectors are in the sensor's axes."""

    dt: float  # s
    turn: Wxyz  # from the sensor at the end to the sensor at the start
    axes: Matrix  # the mean rotation from the sensor to the sensor at the end
    level_axes: Matrix  # the same to the level frame
    rate: Vector  # the mean, less `bias`
    end_rate: Vector  # the last sample's
    bias: Vector
    has_force: bool
    force: Vector  # m/s^2, the mean of the acceleration turned into the axes at the end
    acc: Vector  # m/s^2, its plain mean
    delay: float  # s of the accelerometer's, which `force` allows for
    noise: Densities
    angle_noise: float  # rad^2 from faults
    yaw_noise: float  # the same without outages
    velocity_noise: float  # m^2/s^2
    has_velocity: bool
    velocity: Vector  # m/s, the mean reading in the base's axes; NaN for what is not measured
    velocity_age: float  # s from then to the end
    held_velocity: Vector  # m/s, that or the last while it holds; otherwise NaN
    yaw_rate: float  # rad/s by the wheels, likewise
    interval: float  # s between their readings


def mean_axes(total: Wxyz) -> Matrix:
    """Return the mean of the rotations whose quaternions add up to `total`."""
    w, x, y, z = total
    return to_matrix(normalize(total) if w * w + x * x + y * y + z * z > NO_TIME else IDENTITY)


def measured_part(velocity: Vector) -> Vector:
    """Return a window's mean velocity with zero for what is not measured."""
    x, y, z = velocity
    return 0.0 if math.isnan(x) else x, 0.0 if math.isnan(y) else y, 0.0 if math.isnan(z) else z


def missed_velocity(duration: float) -> float:
    """Return the variance of the velocity that a time without readings may have gained."""
    return min(MISSED_ACC * duration, MAX_MISSED_SPEED) ** 2
