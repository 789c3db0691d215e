"""Drives with an exact truth, the odometry that a robot has of them, and its aids."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from quat_attitude.geometry import arrays
from quat_attitude.geometry.geodesy import TangentPlane
from quat_attitude.localization import localize

DATUM = (48.1, 11.6, 520.0)


def about_z(yaw):
    return arrays.from_rotvec(np.outer(yaw, (0.0, 0.0, 1.0)))


def rms(error):
    return float(np.sqrt(np.mean(abs(error) ** 2)))


@dataclass
class Drive:
    """Level positions are complex."""

    t: np.ndarray
    place: np.ndarray
    yaw: np.ndarray
    odom_place: np.ndarray
    odom_yaw: np.ndarray
    random: np.random.Generator

    def odometry(self):
        level = self.odom_place
        return self.t, np.column_stack([level.real, level.imag, 0 * self.t]), about_z(self.odom_yaw)

    def at(self, stamps):
        return np.interp(stamps, self.t, self.place)

    def noise(self, stamps, drift, white, memory=120.0):
        """Level errors with these deviations on each axis."""
        draws = self.random.normal(size=(2, len(stamps), 2)) @ (1.0, 1j)
        kept = np.exp(-(stamps[1] - stamps[0]) / memory)
        draws[0, 1:] *= np.sqrt(1 - kept**2)
        return drift * lfilter([1.0], [1.0, -kept], draws[0]) + white * draws[1]

    def fixes(self, rate=5.0, drift=1.06, white=0.1, sigma=1.5, lag=0.0, offset=None, arm=0.0):
        """By default they are 1.5 m off on the level."""
        stamps = np.arange(self.t[0], self.t[-1], 1 / rate)
        level = self.at(stamps - lag) + self.noise(stamps, drift, white)
        level += arm * np.exp(1j * np.interp(stamps - lag, self.t, self.yaw))
        level += offset(stamps) if offset else 0.0
        self.aid_error = rms(level - self.at(stamps))
        fix = TangentPlane(DATUM).to_fix(
            level.real, level.imag, self.noise(stamps, drift, white).real
        )
        return {
            'fix_t': stamps,
            'fix': np.column_stack(fix),
            'fix_sigma': np.full((len(stamps), 3), sigma),
            'datum': DATUM,
        }

    def poses(self, rate=10.0, white=0.01, yaw=0.005, lag=0.0, offset=None):
        stamps = np.arange(self.t[0], self.t[-1], 1 / rate)
        level = self.at(stamps - lag) + self.noise(stamps, 0.0, white)
        level += offset(stamps) if offset else 0.0
        self.aid_error = rms(level - self.at(stamps))
        angle = self.random.normal(np.interp(stamps - lag, self.t, self.yaw), yaw)
        position = np.column_stack([level.real, level.imag, 0 * stamps])
        return {'pose_t': stamps, 'pose_position': position, 'pose_wxyz': about_z(angle)}

    def errors(self, **aids):
        """The level error, that of the heading in degrees, and the result."""
        result = localize(*self.odometry(), **aids)
        turn = np.exp(1j * (arrays.to_rpy(result.wxyz)[:, 2] - self.yaw))
        return result.position[:, :2] @ (1.0, 1j) - self.place, np.angle(turn, deg=True), result

    def carry(self, start, way, duration=0.0, turn=0.0):
        """Move and turn the robot without its odometry's knowing."""
        first = np.searchsorted(self.t, start)
        share = np.clip((self.t - start) / (duration + 1e-9), 0.0, 1.0)
        rest = self.place[first:] - self.place[first]
        self.place[first:] = self.place[first] + rest * np.exp(1j * turn)
        self.place += way * share
        self.yaw[first:] += turn
        return self


def drive(seed, duration=300.0, speed=1.0, rate=10.0, stops=(), flaws=1.0, yaw_walk=3e-4):
    """A winding way, with a pause after each minute and at `stops`. It starts facing anywhere."""
    random = np.random.default_rng(seed)
    t = np.arange(0.0, duration, 1 / rate)
    going = np.clip(np.minimum(t % 67 - 3, 67 - t % 67), 0.0, 1.0)
    for start, end in stops:
        going *= np.clip(np.maximum(start - t, t - end), 0.0, 1.0)
    phase = random.uniform(0, 2 * np.pi, 3)
    way = going * speed * (1 + 0.2 * np.sin(t / 5 + phase[0])) / rate
    turn = going * 0.12 * np.sin(t / 9 + phase[1]) * np.sin(t / 23 + phase[2]) / rate
    yaw = random.uniform(-np.pi, np.pi) + np.cumsum(turn)
    scale, gain, bias = flaws * random.normal(0.0, (0.02, 0.005, 2e-4))
    walk = random.normal(0.0, yaw_walk / np.sqrt(rate), len(t))
    odom_yaw = np.cumsum(turn * (1 + gain) + going * (bias / rate + walk))
    places = np.cumsum(way * np.exp(1j * yaw)), np.cumsum(way * (1 + scale) * np.exp(1j * odom_yaw))
    return Drive(t, places[0], yaw, places[1], odom_yaw, random)
