"""Recordings and simulations with their true attitude."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.io import loadmat

from quat_attitude.geometry import arrays
from quat_attitude.geometry.checks import Array
from quat_attitude.simulation import simulate

SIMULATED_TIME = 160.0  # s: two laps of `drive`
SIMULATED_BIAS = 0.005  # rad/s, standard deviation on each axis
SIMULATED_WALK = 2e-5  # rad/s/sqrt(s)


class Trial(NamedTuple):
    """Samples in SI units, but for the field, which is in microtesla."""

    name: str
    t: Array
    gyr: Array
    acc: Array
    mag: Array | None
    truth: Array  # wxyz, sensor to east-north-up
    scored: NDArray[np.bool_]
    velocity: Array | None = None  # of the base; only our filter takes this and the settings
    settings: Mapping[str, Any] = {}
    yaw_rate: Array | None = None  # by its wheels
    valid: NDArray[np.bool_] | None = None  # where yaw is scored, which is from the start
    position: Array | None = None  # m, the truth's

    @property
    def dt(self) -> float:
        """The mean time between samples."""
        return float(np.mean(np.diff(self.t)))

    def rmse(self, wxyz: Array) -> float:
        """The total error if there is a magnetometer, else the inclination error, in degrees."""
        error = arrays.inclination_error if self.mag is None else arrays.total_error
        return float(np.degrees(np.sqrt(np.mean(error(wxyz, self.truth)[self.scored] ** 2))))

    def covered(self, wxyz: Array, variance: Array) -> Array:
        """The share of samples within two standard deviations, about each of the world's axes."""
        error = arrays.multiply(wxyz, arrays.conjugate(self.truth))[self.scored]
        return np.asarray(
            np.mean(arrays.to_rotvec(error) ** 2 <= 4 * variance[self.scored], axis=0)
        )

    def tilt_covered(self, wxyz: Array, variance: Array) -> Array:
        """The same share for tilt alone: about x, about y, and as one angle.

        The axes are those of the estimate's world, whose heading need not be the truth's. The
        angle's variance is the sum of the two axes'.
        """
        error = arrays.multiply(wxyz, arrays.conjugate(self.truth))[self.scored]
        x, y, z = arrays.rotate(error, (0.0, 0.0, 1.0)).T
        angle, direction = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
        errors = angle * np.array([np.sin(direction), np.cos(direction), np.ones_like(z)])
        about_x, about_y, _ = variance[self.scored].T
        return np.asarray(
            np.mean(errors**2 <= 4 * np.array([about_x, about_y, about_x + about_y]), axis=1)
        )


def broad(folder: Path) -> list[Trial]:
    """The .mat files of the BROAD data set."""
    trials = []
    for path in files(folder, '*.mat'):
        data = loadmat(path, squeeze_me=True)
        t = np.arange(len(data['imu_gyr'])) / float(data['sampling_rate'])
        columns = (data[key] for key in ('imu_gyr', 'imu_acc', 'imu_mag', 'opt_quat', 'movement'))
        trials.append(from_columns(path.stem, t, *columns))
    return trials


def phone(folder: Path, gyro: str = 'gyr') -> list[Trial]:
    """Files of arrays t, gyr, gyr_raw, acc, mag, quat and valid."""
    trials = []
    for path in files(folder, '*.npz'):
        with np.load(path) as data:
            keys = ('t', gyro, 'acc', 'mag', 'quat', 'valid')
            trials.append(from_columns(path.stem, *(data[key] for key in keys)))
    return trials


def simulated(motion: str, seeds: int, duration: float = SIMULATED_TIME) -> list[Trial]:
    """One motion at 100 Hz, with other noise and another gyro bias for each seed."""
    trials = []
    for seed in range(seeds):
        bias = np.random.default_rng(seed).normal(0.0, SIMULATED_BIAS, 3)
        run = simulate(
            duration, motion=motion, seed=seed, gyro_bias=bias, gyro_bias_walk=SIMULATED_WALK
        )
        everything = np.ones(len(run.t))
        name = f'{motion} {seed}'
        trials.append(
            from_columns(name, run.t, run.gyr, run.acc, run.mag * 1e6, run.wxyz, everything)
        )
    return trials


def without_field(trials: list[Trial]) -> list[Trial]:
    """The same trials with six axes."""
    return [trial._replace(mag=None) for trial in trials]


def files(folder: Path, pattern: str) -> list[Path]:
    """The files that match, in order; there must be some."""
    paths = sorted(folder.glob(pattern))
    if not paths:
        raise FileNotFoundError(f'{folder} holds no {pattern} file')
    return paths


def from_columns(name: str, *columns: Array | None) -> Trial:
    """A trial from t, gyr, acc, mag, truth and the samples to score."""
    t, gyr, acc, mag, truth, scored = (
        None if c is None else np.ascontiguousarray(c, dtype=float) for c in columns
    )
    return Trial(name, t, gyr, acc, mag, truth, (scored > 0) & np.isfinite(truth).all(axis=1))
