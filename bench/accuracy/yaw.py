"""Yaw without a magnetometer, beside VQF, the bare gyro and the wheels alone.

A wheeled robot's .npz files are as robots.py describes, in the base's axes. They also have `speed`
and perhaps `wheel_yaw_rate`, both NaN between readings.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from bench.accuracy import filters, robots, scores
from bench.accuracy.trials import Trial
from quat_attitude import estimate
from quat_attitude.geometry import arrays
from quat_attitude.geometry.checks import Array

WHEELED = ('turtlebot', 'husky', 'warthog', 'f1tenth', 'comma')
OTHERS = ('kitti', 'kitti, cheap', 'euroc', 'tumvi', 'blackbird')
TRUTH_NOISE = {'f1tenth': 2.0}  # deg, as a lidar leaves it; for the others ...
USUAL_TRUTH_NOISE = 0.2

_COLUMNS = (
    'Yaw, 6 axes',
    'Ours',
    'Worst trial',
    'Smoothed',
    'vqf',
    'Bare gyro',
    'Wheels alone',
    'Covered, %',
    'Deviation',
)


class Figures(NamedTuple):
    """Of our filter on one set. Angles are in degrees."""

    errors: Array  # each trial's RMSE
    covered: float  # the share within two deviations, the truth's noise included
    deviation: float  # the mean of each trial's median


def wheeled_sets(folder: Path) -> dict[str, list[Trial]]:
    """Each robot that the folder holds, with its IMU alone and with its wheels."""
    found = {}
    for name in WHEELED:
        if (folder / name).is_dir():
            found[name] = alone = robots.load(folder / name)
            found[f'{name}, wheels'] = [_with_wheels(folder / name, trial) for trial in alone]
    if not found:
        raise FileNotFoundError(f'{folder} holds none of {", ".join(WHEELED)}')
    return found


def other_sets(folder: Path, seed: int = 0) -> dict[str, list[Trial]]:
    """Those of robots.py whose yaw is scored; the cars also with their speed."""
    every, found = robots.sets(folder, seed), {}
    if 'kitti' in every:
        every['kitti, speed'] = list(map(robots.with_speed, robots.cars(folder / 'kitti')))
    for name in OTHERS:
        found |= {title: every[title] for title in (name, f'{name}, speed') if title in every}
    return found


def figures(title: str, trials: list[Trial], smooth: bool = False) -> Figures:
    """Score a set."""
    noise = np.radians(TRUTH_NOISE.get(title.partition(',')[0], USUAL_TRUTH_NOISE))
    rows = []
    for trial in trials:
        result = filters.ours(trial, smooth=smooth)
        error, variance = errors(trial, result.wxyz), result.variance[trial.valid, 2]
        covered = np.mean(error**2 <= 4 * (variance + noise**2))
        rows.append((_rms(error), covered, np.degrees(np.sqrt(np.median(variance)))))
    each, covered, deviation = np.transpose(rows)
    return Figures(each, float(covered.mean()), float(deviation.mean()))


def errors(trial: Trial, wxyz: Array) -> Array:
    """The error about the vertical in rad, unwrapped and less its first value."""
    w, _, _, z = arrays.multiply(wxyz, arrays.conjugate(trial.truth))[trial.valid].T
    error = np.unwrap(2 * np.arctan2(z, w))
    return np.asarray(error - error[0])


def summary(sets: dict[str, list[Trial]]) -> str:
    """Return a table with a line for each set."""
    rows = []
    for title, trials in sets.items():
        ours = figures(title, trials)
        cells = [ours.errors.mean(), ours.errors.max(), figures(title, trials, True).errors.mean()]
        for peer in (filters.run_vqf, _bare_gyro, _wheels_alone):
            runs = [(trial, peer(trial)) for trial in trials]
            cells.append(np.mean([np.nan if q is None else _rms(errors(t, q)) for t, q in runs]))
        texts = ['' if np.isnan(cell) else f'{cell:.2f}' for cell in cells]
        rows.append([title, *texts, f'{100 * ours.covered:.0f}', f'{ours.deviation:.1f}'])
    return scores.table(list(_COLUMNS), rows)


def _with_wheels(folder: Path, trial: Trial) -> Trial:
    with np.load(folder / f'{trial.name}.npz') as data:
        velocity = np.outer(data['speed'], (1.0, np.nan, np.nan))
        return trial._replace(velocity=velocity, yaw_rate=data.get('wheel_yaw_rate'))


def _bare_gyro(trial: Trial) -> Array:
    """The rates as they are, integrated from the true attitude."""
    turned = estimate(trial.t, trial.gyr).wxyz
    first = np.argmax(trial.valid)
    start = arrays.multiply(trial.truth[first], arrays.conjugate(turned[first]))
    return arrays.multiply(start, turned)


def _wheels_alone(trial: Trial) -> Array | None:
    if trial.yaw_rate is None or np.isnan(trial.yaw_rate).all():
        return None
    read = np.isfinite(trial.yaw_rate)
    t = trial.t[read]
    yaw = np.interp(trial.t, t, np.cumsum(trial.yaw_rate[read] * np.diff(t, prepend=t[0])))
    return arrays.from_rotvec(np.outer(yaw, (0.0, 0.0, 1.0)))


def _rms(angles: Array) -> float:
    return float(np.degrees(np.sqrt(np.mean(angles**2))))
