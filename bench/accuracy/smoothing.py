"""The smoother beside the causal filter and offline VQF."""

import numpy as np

from bench.accuracy import filters, scores
from bench.accuracy.trials import Trial

_COLUMNS = (
    'Smoothed',
    'Causal',
    'Offline vqf',
    'Ratio to causal',
    'Worst trial',
    'Ratio to offline vqf',
    'Worst trial',
    'Tilt within two deviations, %',
)


def summary(heading: str, sets: dict[str, list[Trial]]) -> str:
    """Return a table with a line for each set."""
    return scores.table([heading, *_COLUMNS], [[title, *_line(ts)] for title, ts in sets.items()])


def _line(trials: list[Trial]) -> list[str]:
    smoothed, causal, offline, covered = np.transpose([_measure(trial) for trial in trials])
    figures = [smoothed.mean(), causal.mean(), offline.mean()]
    for other in (causal, offline):
        figures += [smoothed.mean() / other.mean(), np.max(smoothed / other)]
    return [*(f'{figure:.2f}' for figure in figures), f'{100 * covered.mean():.1f}']


def _measure(trial: Trial) -> list[float]:
    smoothed = filters.ours(trial, smooth=True)
    results = (smoothed.wxyz, filters.ours(trial).wxyz, filters.run_offline_vqf(trial))
    about_x, about_y, _ = trial.tilt_covered(smoothed.wxyz, smoothed.variance)
    return [*map(trial.rmse, results), (about_x + about_y) / 2]
