"""A motion drawn freely on a fine grid of times, and differentiated there."""

import numpy as np

from quat_attitude.geometry import arrays, euler
from quat_attitude.geometry.algebra import Vector
from quat_attitude.geometry.checks import Array
from quat_attitude.simulation.curves import RAMP, pulses, random_wave, steps
from quat_attitude.simulation.kinematics import GRAVITY, X, Y, Z, into, rows, turns
from quat_attitude.simulation.sensor import Simulation, ideal_field, with_errors

OVERSAMPLING = 4  # instants of the true motion in each sample's interval


class Body:
    """A motion under construction: set its angles and velocities over `t`, then call `measure`."""

    def __init__(self, seed: int, seconds: float, rate: float = 100) -> None:
        self.random = np.random.default_rng(seed)
        self.rate, self.step = rate, 1 / (rate * OVERSAMPLING)
        self.t: Array = self.step * np.arange(OVERSAMPLING * round(rate * seconds) + 1.0)
        self.roll, self.pitch, self.yaw, self.speed = np.zeros((4, len(self.t)))
        # On top of `speed` along the nose. It lies in memory by columns, as `rows` would give it.
        self.world_velocity: Array = np.zeros((len(self.t), 3), order='F')

    def rise(self, start: float, seconds: float) -> Array:
        """Return a value that eases from 0 to 1, as 3 u^2 - 2 u^3."""
        u: Array = np.clip((self.t - start) / seconds, 0.0, 1.0)
        return (3.0 - 2.0 * u) * u * u

    def during(self, start: float, end: float, easing: float = 1.0) -> Array:
        """Return a value that rises at `start` and falls back at `end`."""
        return self.rise(start, easing) * (1 - self.rise(end, easing))

    def sway(
        self, rms: float, slowest_hz: float, fastest_hz: float, t: Array | None = None
    ) -> Array:
        """Return a random wave within a band, at the grid's times or at other even ones."""
        return random_wave(self.t if t is None else t, self.random, rms, slowest_hz, fastest_hz)

    def integrate(self, values: Array) -> Array:
        """Return the integral from the start, by the trapezoidal rule."""
        return np.asarray(self.step * (np.cumsum(values, axis=0) - (values + values[0]) / 2))

    def differentiate(self, values: Array) -> Array:
        """Return the derivative, by central differences."""
        return np.asarray(np.gradient(values, self.step, axis=0))

    def rock(self, size: Array | float, band: tuple[float, float] = (0.3, 2.0)) -> None:
        """Add random roll and pitch whose RMS is `size`."""
        self.roll = self.roll + size * self.sway(1, *band)
        self.pitch = self.pitch + size * self.sway(1, *band)

    def legs(self, start: float, speed: float) -> Array:
        """From `start` on, drive straight and turn on the spot by turns, each for a random time.

        Return the direction of turn: 1 to the left, -1 to the right and 0 between turns.
        """
        drives, corners = [], []
        while start < self.t[-1]:
            stop = start + self.random.uniform(4, 10)
            turned = stop + 1 + self.random.uniform(1.5, 4)
            drives.append((start, stop, speed))
            corners.append((stop + 1, turned, self.random.choice((-1, 1))))
            start = turned + 0.5
        self.speed += steps(self.t, pulses(drives, 1.0), RAMP)[0]
        return np.asarray(steps(self.t, pulses(corners, 0.4), RAMP)[0])

    def travel_level(self, speed: Array) -> None:
        """Move horizontally along the heading, however the nose nods."""
        self.world_velocity = rows(speed * np.cos(self.yaw), speed * np.sin(self.yaw), 0.0)

    def measure(
        self,
        *,
        mount_xyz: Vector,
        mount_rpy: Vector,
        bias_deviation: float,
        gyro_noise: float,
        acc_noise: float,
        mag_noise: float,
    ) -> Simulation:
        """Read the motion with an IMU whose gyro has a random bias; the rest is as in SimSettings.

        A sample is the mean since the last stamp.
        """
        angles = ((Z, self.yaw), (Y, self.pitch), (X, self.roll))
        base, rate, *_ = turns(self.t, *((axis, a, self.differentiate(a)) for axis, a in angles))
        velocity = arrays.rotate(base, rows(self.speed, 0.0, 0.0)) + self.world_velocity
        swing = rate @ np.cross(np.eye(3), mount_xyz)  # rate x arm
        at_sensor = velocity + arrays.rotate(base, swing) if any(mount_xyz) else velocity
        force = into(base, self.differentiate(at_sensor) + GRAVITY)
        q_base_imu = euler.from_rpy(*mount_rpy)
        rate, force = (into(q_base_imu, _interval_means(one)) for one in (rate, force))

        position, base, velocity = (
            np.ascontiguousarray(one[::OVERSAMPLING])
            for one in (self.integrate(velocity), base, velocity)
        )
        wxyz = arrays.multiply(base, q_base_imu)
        bias = np.tile(bias_deviation * self.random.normal(size=3), (len(base), 1))
        gyro_draws, acc_draws, mag_draws = self.random.normal(size=(3, len(base), 3))
        return Simulation(
            t=np.arange(len(base)) / self.rate,
            gyr=with_errors(rate, bias, gyro_noise, self.rate, gyro_draws),
            acc=with_errors(force, 0.0, acc_noise, self.rate, acc_draws),
            mag=with_errors(ideal_field(wxyz), 0.0, mag_noise, self.rate, mag_draws),
            wxyz=wxyz,
            base_wxyz=base,
            bias=bias,
            velocity=into(base, velocity),
            position=position,
        )


def _interval_means(values: Array) -> Array:
    """Return the first value, and then each interval's mean by the trapezoidal rule."""
    ends = values[::OVERSAMPLING]
    means = ends.copy(order='K')
    inner = sum(values[first::OVERSAMPLING] for first in range(1, OVERSAMPLING))
    means[1:] = (0.5 * (ends[:-1] + ends[1:]) + inner) / OVERSAMPLING
    return means
