"""A simulated calibration recording, and the errors of a cheap, badly wired sensor."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from quat_attitude.calibration.candidates import PERMUTATIONS, RIGHT_HANDED
from quat_attitude.geometry.checks import Array
from quat_attitude.simulation.kinematics import GRAVITY
from quat_attitude.simulation.sensor import EARTH_FIELD

FIELD = float(np.linalg.norm(EARTH_FIELD))


class Readings(NamedTuple):
    """The arguments of `calibrate` and `estimate`."""

    t: Array
    gyr: Array
    acc: Array
    mag: Array


class Errors(NamedTuple):
    """A sensor reads gain @ truth + offset."""

    gyro_gain: Array = np.eye(3)
    gyro_offset: Array = np.zeros(3)
    acc_gain: Array = np.eye(3)
    acc_offset: Array = np.zeros(3)
    mag_gain: Array = np.eye(3)
    mag_offset: Array = np.zeros(3)

    def spoil(self, good: Readings) -> Readings:
        """Return what this sensor reads where a good one reads `good`."""
        return Readings(
            good.t,
            good.gyr @ self.gyro_gain.T + self.gyro_offset,
            good.acc @ self.acc_gain.T + self.acc_offset,
            good.mag @ self.mag_gain.T + self.mag_offset,
        )


def cheap(seed: int, field: float = FIELD, wrong_axes: bool = True) -> Errors:
    """Scales off by 3 %, 0.4 m/s^2 of offset, 15 % soft iron, and hard iron as large as `field`.

    Signs and directions are random. So are the axes of the gyro and of the magnetometer, the latter
    among the right-handed ones, as a field and its opposite cannot be told apart.
    """
    random = np.random.default_rng([seed, 1])
    gyro_scale, acc_scale = 1 + random.choice((-0.03, 0.03), (2, 3))
    stretch = Rotation.from_quat(random.normal(size=4)).as_matrix()
    soft_iron = stretch @ np.diag((0.85, 1.0, 1.15)) @ stretch.T
    acc_offset, hard_iron = (v / np.linalg.norm(v) for v in random.normal(size=(2, 3)))
    gyro_axes, mag_axes = (
        random.choice(x) if wrong_axes else np.eye(3) for x in (PERMUTATIONS, RIGHT_HANDED)
    )
    return Errors(
        gyro_gain=gyro_axes * gyro_scale,
        gyro_offset=random.normal(0.0, 0.02, 3),
        acc_gain=np.diag(acc_scale),
        acc_offset=0.4 * acc_offset,
        mag_gain=mag_axes @ soft_iron,
        mag_offset=field * hard_iron,
    )


def by_hand(
    seed: int, seconds: float = 90.0, rate: float = 100.0, tremor: float = 0.0, noise: float = 1.0
) -> Readings:
    """A good sensor rests for 8 s, and is then turned to random attitudes with a pause in each.

    It sits 10 cm from the wrist, which moves some 15 cm in each turn. `tremor` is the RMS shake in
    rad/s of a hand that holds it through the pauses, and `noise` scales a consumer part's noise.
    """
    random = np.random.default_rng(seed)
    t = np.arange(round(seconds * rate)) / rate
    half = np.arange(-2, 2 * len(t)) / (2 * rate)  # stamps, and the middles between them
    count = int(seconds / 3) + 2
    lengths = random.uniform(1.5, 3.0, count)
    starts = 8.0 + np.cumsum(np.r_[0.0, lengths + random.uniform(1.5, 3.0, count)])[:-1]
    poses = Rotation.from_quat(np.vstack([(0, 0, 0, 1), random.normal(size=(count, 4))]))
    places = random.normal(0.0, 0.06, (count + 1, 3))

    move = np.maximum(np.searchsorted(starts, half) - 1, 0)
    progress = np.clip((half - starts[move]) / lengths[move], 0.0, 1.0)[:, None]
    eased = np.polyval((6, -15, 10, 0, 0, 0), progress)
    turn = (poses[:-1].inv() * poses[1:]).as_rotvec()[move] * eased
    turn += random.normal(0.0, 0.5, (count, 3))[move] * eased * (1 - eased)  # no fixed axis
    speeds = 2 * np.pi * random.uniform(1.0, 8.0, (4, 1, 3))
    shake = np.sum(np.sin(speeds * half[:, None]) / speeds, axis=0) * tremor / np.sqrt(2)
    shake *= np.clip(half - 7.0, 0.0, 1.0)[:, None]
    attitude = poses[move] * Rotation.from_rotvec(turn) * Rotation.from_rotvec(shake)
    position = (
        places[move] + np.diff(places, axis=0)[move] * eased + attitude.apply((0.08, 0.0, 0.06))
    )

    stamps, middles = attitude[::2], attitude[1::2]
    gyr = (stamps[:-1].inv() * stamps[1:]).as_rotvec() * rate
    acceleration = np.diff(position, 2, axis=0)[::2] * (2 * rate) ** 2
    acc = middles[:-1].inv().apply(acceleration + GRAVITY)
    mag = stamps[1:].inv().apply(EARTH_FIELD)
    white = noise * np.sqrt(rate) * random.normal(size=(3, len(t), 3))
    return Readings(t, gyr + 2e-4 * white[0], acc + 2e-3 * white[1], mag + 3e-8 * white[2])
