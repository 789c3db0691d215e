"""Dead reckoning: the worst position error of the wheeled robots, and the cars' drift."""

from typing import NamedTuple

import numpy as np

from bench.accuracy import filters, scores
from bench.accuracy.trials import Trial
from quat_attitude.estimation.batch import Estimate
from quat_attitude.geometry import arrays
from quat_attitude.geometry.checks import Array

STRETCHES = range(100, 900, 100)  # m, as KITTI's odometry score has them
TRUTH_NOISE = 0.02  # m

_COLUMNS = ('Position, % of the path', 'Score', 'Ours', 'Worst trial', 'Smoothed', 'Covered, %')


class Figures(NamedTuple):
    """Of our filter on one set."""

    errors: Array  # each trial's, in percent
    covered: float  # the share of level errors within two deviations, on the worse axis


def figures(trials: list[Trial], score: str, smooth: bool = False) -> Figures:
    """Score a set by 'worst' or by 'drift'."""
    rows = []
    for trial in trials:
        result = filters.ours(trial, smooth=smooth, dead_reckoning=True)
        error = level_errors(trial, result)
        variance = result.position_variance[trial.valid, :2] + TRUTH_NOISE**2
        percent = drift(trial, result) if score == 'drift' else worst(trial, error)
        rows.append((percent, np.mean(error**2 <= 4 * variance, axis=0).min()))
    each, covered = np.transpose(rows)
    return Figures(each, float(covered.mean()))


def level_errors(trial: Trial, result: Estimate) -> Array:
    """The error along the estimate's x and y in m, from a common start and heading."""
    first = np.argmax(trial.valid)
    w, _, _, z = arrays.multiply(result.wxyz[first], arrays.conjugate(trial.truth[first]))
    turn = arrays.from_rotvec((0.0, 0.0, 2 * np.arctan2(z, w)))
    truth = arrays.rotate(turn, trial.position - trial.position[first])
    return np.asarray(result.position - result.position[first] - truth)[trial.valid, :2]


def worst(trial: Trial, error: Array) -> float:
    """The largest level error, in percent of the path."""
    path = np.linalg.norm(np.diff(trial.position[:, :2], axis=0), axis=1).sum()
    return float(100 * np.linalg.norm(error, axis=1).max() / path)


def drift(trial: Trial, result: Estimate) -> float:
    """KITTI's score: the mean error of a stretch's end as seen from its start, in percent."""
    path = np.append(0, np.cumsum(np.linalg.norm(np.diff(trial.position, axis=0), axis=1)))
    starts = np.searchsorted(trial.t, np.arange(trial.t[0], trial.t[-1]))
    starts, errors = starts[trial.valid[starts]], []
    for length in STRETCHES:
        first = starts[path[starts] + length < path[-1]]
        last = np.searchsorted(path, path[first] + length)
        ours, true = (
            arrays.rotate(arrays.conjugate(wxyz[first]), position[last] - position[first])
            for wxyz, position in ((result.wxyz, result.position), (trial.truth, trial.position))
        )
        errors.extend(100 * np.linalg.norm(ours - true, axis=1) / length)
    return float(np.mean(errors))


def sets(of_yaw: dict[str, list[Trial]]) -> dict[str, list[Trial]]:
    """Those of yaw.py's sets that have a velocity."""
    return {title: trials for title, trials in of_yaw.items() if trials[0].velocity is not None}


def score_of(title: str) -> str:
    """The cars go far enough for KITTI's score."""
    return 'drift' if title.startswith(('kitti', 'comma')) else 'worst'


def summary(found: dict[str, list[Trial]]) -> str:
    """Return a table with a line for each set."""
    rows = []
    for title, trials in found.items():
        ours, smoothed = (figures(trials, score_of(title), smooth) for smooth in (False, True))
        cells = (ours.errors.mean(), ours.errors.max(), smoothed.errors.mean())
        rows.append(
            [title, score_of(title), *(f'{x:.2f}' for x in cells), f'{100 * ours.covered:.0f}']
        )
    return scores.table(list(_COLUMNS), rows)
