"""Run jobs through one checkout, by its public names only: CHECKOUT RESULTS MODES JOB...

This is a script of its own, so that it imports the checkout that it is given and no other.
"""

import importlib
import logging
import pickle
import sys
from pathlib import Path
from typing import Any

import numpy as np

# The plain ones come first, as compiled code serves every batch once it is loaded.
MODES = ('streaming', 'plain-smoothed', 'compiled', 'compiled-smoothed')
_ARRAYS = ('wxyz', 'bias', 'variance', 'accepted')


def stream(attitude: Any, columns: list[Any]) -> dict[str, Any]:
    """Give a filter one sample after another."""
    rows = []
    for sample in zip(
        *([None] * len(columns[0]) if c is None else c for c in columns), strict=True
    ):
        rows.append((attitude.update(*sample).wxyz, attitude.bias, attitude.variance))
    return dict(zip(_ARRAYS, zip(*rows, strict=True), strict=False))


def work(package: Any, job: dict[str, Any], mode: str) -> dict[str, Any]:
    """Return every array that a job gives. Its calls are made between equal parts of the input."""
    attitude, parts = package.AttitudeFilter(**job['settings']), []
    calls = [*job['calls'], None]
    for rows, call in zip(np.array_split(range(len(job['t'])), len(calls)), calls, strict=True):
        names = ('t', 'gyr', 'acc', 'mag', 'velocity')
        columns = [None if job[name] is None else job[name][rows] for name in names]
        if mode == 'streaming':
            parts.append(stream(attitude, columns))
        else:
            result = attitude.update_batch(*columns, smooth=mode.endswith('smoothed'))
            parts.append({name: getattr(result, name) for name in _ARRAYS})
        parts[-1]['status'] = _status(attitude)
        if call:
            _make(package, attitude, *call)
    return {name: np.concatenate([part[name] for part in parts]).astype(float) for name in parts[0]}


def _make(package: Any, attitude: Any, name: str, arguments: dict[str, Any]) -> None:
    if name == 'set_mount':
        rotation = package.Quaternion.from_rpy(*arguments['rpy'])
        attitude.set_mount(package.Transform(arguments['xyz'], rotation))
    else:
        getattr(attitude, name)(**arguments)


def _status(attitude: Any) -> list[float]:
    status = attitude.status
    return [
        *(status.accepted, status.jitter, status.vibration, *status.platform.encode()),
        *(status.at_rest, status.magnetic_disturbance),
        *(status.using_acc, status.using_mag, status.using_velocity),
        *status.counts.values(),
        *(*attitude.bias_variance, *attitude.acc_bias_variance, *attitude.gravity),
        *attitude.corrected_acceleration((0.0, 0.0, 1.0)),
    ]


def main(checkout: str, results: str, modes: str, *jobs: str) -> None:
    """Save a file for each job and mode that has none."""
    sys.path.insert(0, checkout)
    package = importlib.import_module('quat_attitude')
    policy = importlib.import_module('quat_attitude.estimation.compiled')
    logging.disable()
    for mode in (mode for mode in MODES if mode in modes.split(',')):
        due = {Path(results, f'{Path(job).stem}.{mode}.npz'): Path(job) for job in jobs}
        due = {target: job for target, job in due.items() if not target.exists()}
        if not mode.startswith('compiled'):
            policy.LOAD_FROM = policy.COMPILE_FROM = sys.maxsize
        elif due and not package.estimation.precompile():
            sys.exit('numba is missing: install the fast extra')
        for target, job in due.items():
            np.savez(
                target.with_suffix('.part.npz'),
                **work(package, pickle.loads(job.read_bytes()), mode),
            )
            target.with_suffix('.part.npz').rename(target)


if __name__ == '__main__':
    main(*sys.argv[1:])
