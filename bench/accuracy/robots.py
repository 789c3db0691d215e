"""Recordings from cars, drones and a carried rig, and the variations that are scored on them.

Each data set is a folder of .npz files with the arrays t, gyr, acc, quat and valid. A car's also
have its speed, and the direction `forward` in the sensor's axes.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from bench.accuracy.trials import Trial, files, from_columns
from quat_attitude import Quaternion
from quat_attitude.geometry import arrays
from quat_attitude.geometry.checks import Array

UNSCORED = 5.0  # s at the start
SPEED_RATE = 20.0  # Hz
# Seconds cut off, so that a trial starts in motion: the usual cut, and some others.
LATE_STARTS = {'euroc': (45, (20, 33, 60)), 'tumvi': (30, (15, 50, 70))}

# What is added to survey-grade sensors to make them cheap, as standard deviations on each axis.
GYRO_BIAS, GYRO_NOISE, GYRO_SCALE = 0.005, 0.0015, 0.005  # rad/s, rad/s, share
ACC_BIAS, ACC_NOISE = 0.05, 0.02  # m/s^2
SPEED_NOISE, SPEED_SCALE = 0.05, 0.015  # m/s, share


class Car(NamedTuple):
    """A trial, and what the filter is told only in some variations."""

    trial: Trial
    speed: Array  # m/s at every sample
    mount: Quaternion  # the sensor in the car


def sets(folder: Path, seed: int = 0) -> dict[str, list[Trial]]:
    """Every variation of each data set that the folder holds."""
    found: dict[str, list[Trial]] = {}
    if (folder / 'kitti').is_dir():
        random = np.random.default_rng(seed)
        kitti = cars(folder / 'kitti')
        cheap = [cheapened(car, random) for car in kitti]
        turned = [remounted(car, Quaternion(*random.normal(size=4)).normalized()) for car in cheap]
        found |= {
            'kitti': [car.trial for car in kitti],
            'kitti, cheap': [car.trial for car in cheap],
            'kitti, cheap, unknown mount': [car.trial for car in turned],
            'kitti, cheap, wheeled': [declared(car) for car in cheap],
            'kitti, cheap, speed': [with_speed(car) for car in cheap],
            'kitti, cheap, speed, rotated mount': [with_speed(car) for car in turned],
            'kitti, cheap, speed, unknown mount': [
                with_speed(car)._replace(settings={}) for car in turned
            ],
        }
    if (folder / 'comma').is_dir():
        comma = cars(folder / 'comma')
        found['comma'] = [car.trial for car in comma]
        found['comma, speed'] = [with_speed(car) for car in comma]
    for name in ('blackbird', 'euroc', 'tumvi'):
        if (folder / name).is_dir():
            found[name] = whole = load(folder / name)
            if name in LATE_STARTS:
                usual, others = LATE_STARTS[name]
                found[f'{name}, late start'] = [late(trial, usual) for trial in whole]
                found[f'{name}, other starts'] = [late(t, cut) for t in whole for cut in others]
    if not found:
        raise FileNotFoundError(f'{folder} holds none of kitti, comma, blackbird, euroc and tumvi')
    return found


def load(folder: Path) -> list[Trial]:
    """One data set as it was recorded."""
    trials = []
    for path in files(folder, '*.npz'):
        with np.load(path) as data:
            t, valid = data['t'], data['valid'].astype(bool)
            scored = valid & (t >= t[0] + UNSCORED)
            columns = (t, data['gyr'], data['acc'], None, data['quat'], scored)
            position = data['position'].astype(float) if 'position' in data else None
            trial = from_columns(path.stem, *columns)
            trials.append(trial._replace(valid=valid, position=position))
    return trials


def cars(folder: Path) -> list[Car]:
    """A data set with speed. The sensor's z axis is taken to point roughly up or roughly down."""
    found = []
    for trial in load(folder):
        with np.load(folder / f'{trial.name}.npz') as data:
            forward, speed = data['forward'].astype(float), data['speed'].astype(float)
        left = np.cross((0.0, 0.0, np.mean(trial.acc[:, 2])), forward)
        axes = np.array([forward, left, np.cross(forward, left)])
        mount = Quaternion.from_matrix(axes / np.linalg.norm(axes, axis=1, keepdims=True))
        found.append(Car(trial, speed, mount))
    return found


def late(trial: Trial, cut: float) -> Trial:
    """The trial without its first `cut` seconds."""
    kept = trial.t >= trial.t[0] + cut
    t = trial.t[kept]
    scored = trial.scored[kept] & (t >= t[0] + UNSCORED)
    columns = (t - t[0], trial.gyr[kept], trial.acc[kept], None, trial.truth[kept], scored)
    return from_columns(f'{trial.name} from {cut:g} s', *columns)


def cheapened(car: Car, random: np.random.Generator) -> Car:
    """The same drive with the errors of consumer sensors added."""
    trial, normal = car.trial, random.normal
    gyr = trial.gyr * normal(1.0, GYRO_SCALE, 3) + normal(0.0, GYRO_BIAS, 3)
    acc = trial.acc + normal(0.0, ACC_BIAS, 3)
    return car._replace(
        trial=trial._replace(gyr=normal(gyr, GYRO_NOISE), acc=normal(acc, ACC_NOISE)),
        speed=normal(car.speed * normal(1.0, SPEED_SCALE), SPEED_NOISE),
    )


def remounted(car: Car, old_new: Quaternion) -> Car:
    """The same drive with the sensor turned on its seat."""
    trial, wxyz = car.trial, old_new.wxyz
    gyr, acc = (arrays.rotate(arrays.conjugate(wxyz), v) for v in (trial.gyr, trial.acc))
    turned = trial._replace(gyr=gyr, acc=acc, truth=arrays.multiply(trial.truth, wxyz))
    return Car(turned, car.speed, car.mount * old_new)


def declared(car: Car) -> Trial:
    """The trial with its platform and mount given."""
    return car.trial._replace(settings={'platform': 'wheeled', 'mount_rpy': car.mount.as_rpy()})


def with_speed(car: Car) -> Trial:
    """The trial with its mount given, and its forward speed at SPEED_RATE."""
    due = np.diff(np.floor(car.trial.t * SPEED_RATE), prepend=-np.inf) > 0
    velocity = np.full((len(due), 3), np.nan)
    velocity[due, 0] = car.speed[due]
    return car.trial._replace(velocity=velocity, settings={'mount_rpy': car.mount.as_rpy()})
