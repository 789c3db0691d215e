"""Score a set of trials, and lay the scores out as Markdown."""

from typing import NamedTuple

import numpy as np

from bench.accuracy import filters
from bench.accuracy.trials import Trial
from quat_attitude import estimate
from quat_attitude.geometry import arrays
from quat_attitude.geometry.checks import Array

OURS = 'quat_attitude'
SETTLING = 10.0  # s at the start, in which the output may jump


class Scores(NamedTuple):
    """The RMSE of each trial in degrees, by filter."""

    title: str
    names: list[str]
    rmse: dict[str, Array]

    @property
    def ratio(self) -> float:
        """Our mean over VQF's."""
        return float(self.rmse[OURS].mean() / self.rmse['vqf'].mean())

    @property
    def worst(self) -> float:
        """The largest ratio on a single trial."""
        return float(np.max(self.rmse[OURS] / self.rmse['vqf']))


def score(
    title: str, trials: list[Trial], peers: list[str], latencies: tuple[float, ...] = (0.0,)
) -> list[Scores]:
    """Return the scores at each latency."""
    results = {peer: [filters.PEERS[peer](trial) for trial in trials] for peer in peers}
    rows = []
    for latency in latencies:
        rmse = {
            OURS: np.array(
                [trial.rmse(filters.ours(trial, latency=latency).wxyz) for trial in trials]
            )
        }
        for peer in peers:
            pairs = zip(trials, results[peer], strict=True)
            rmse[peer] = np.array([t.rmse(filters.predicted(t, q, latency)) for t, q in pairs])
        suffix = f', latency {latency * 1e3:g} ms' if latency else ''
        rows.append(Scores(title + suffix, [trial.name for trial in trials], rmse))
    return rows


def coverage(trials: list[Trial]) -> Array:
    """The mean share within two published standard deviations, for each axis."""
    shares = []
    for trial in trials:
        result = filters.ours(trial)
        shares.append(trial.covered(result.wxyz, result.variance))
    return np.asarray(np.mean(shares, axis=0))


def tilt_coverage(trials: list[Trial], **options: bool) -> Array:
    """The same for tilt alone: about x, about y, and as one angle."""
    results = ((trial, filters.ours(trial, **options)) for trial in trials)
    return np.asarray(np.mean([t.tilt_covered(r.wxyz, r.variance) for t, r in results], axis=0))


def correction_rate(trial: Trial) -> float:
    """The fastest that the settled output turns away from the gyro less its bias, in deg/s."""
    result = filters.ours(trial)
    integrated = estimate(trial.t, trial.gyr - np.vstack([result.bias[:1], result.bias[:-1]]))
    ours, gyro = (
        arrays.multiply(arrays.conjugate(r.wxyz[:-1]), r.wxyz[1:]) for r in (result, integrated)
    )
    rate = arrays.total_error(ours, gyro) / np.diff(trial.t)
    return float(np.degrees(rate[trial.t[1:] > trial.t[0] + SETTLING].max()))


def table(header: list[str], rows: list[list[str]]) -> str:
    """Return a Markdown table."""
    return '\n'.join(f'| {" | ".join(row)} |' for row in [header, ['---'] * len(header), *rows])


def summary(heading: str, rows: list[Scores]) -> str:
    """Return a table with a line for each set."""
    return table(
        [heading, *rows[0].rmse, 'Ratio to vqf', 'Worst trial'],
        [
            [
                row.title,
                *(f'{x:.2f}' for x in (*map(np.mean, row.rmse.values()), row.ratio, row.worst)),
            ]
            for row in rows
        ],
    )


def by_trial(row: Scores) -> str:
    """Return a table with a line for each trial."""
    lines = zip(row.names, *row.rmse.values(), strict=True)
    return table([row.title, *row.rmse], [[name, *(f'{x:.2f}' for x in xs)] for name, *xs in lines])
