"""What the two checkouts are given: recordings, simulated cases, and the rarer ways of use."""

import runpy
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bench.accuracy import robots, trials
from bench.compare import variations
from quat_attitude.recordings.opening import open_recording
from quat_attitude.recordings.options import ReadOptions

Job = dict[str, Any]
Jobs = Iterator[tuple[str, Job]]

_READ_OPTIONS = {'unita_static_mag': ReadOptions(topic='/imu/data')}  # it has two IMUs


def everything(data: Path | None, case_files: list[Path]) -> Jobs:
    """Yield each input with its name."""
    for name, run, settings, calls in variations.everything():
        yield f'variation: {name}', _job(run, settings, calls)
    for path in case_files:
        yield from cases(path)
    if data:
        yield from _with_truth(data)
        yield from _without_truth(data)


def cases(path: Path) -> Jobs:
    """Run the functions in a module's dict CASES, which give t, gyr, acc, mag and velocity."""
    sys.path.append(str(path.parent))  # such modules build on each other
    for name, case in runpy.run_path(str(path))['CASES'].items():
        run = case()
        yield f'{path.stem}: {name}', _job(run)
        if run.get('velocity') is not None:
            yield f'{path.stem}: {name}, IMU alone', _job(run | {'velocity': None})


def _with_truth(data: Path) -> Jobs:
    sets = robots.sets(data / 'robots') | {
        'BROAD': trials.broad(data / 'broad'),
        'Phone': trials.phone(data / 'phone'),
        'Phone, raw gyro': trials.phone(data / 'phone', 'gyr_raw'),
    }
    for title, members in sets.items():
        for trial in members:
            yield f'{title}: {trial.name}', _job(trial._asdict(), trial.settings)
    for path in trials.files(data / 'wheeled', '*/*.npz'):
        with np.load(path) as file:
            run = {name: file[name] for name in ('t', 'gyr', 'acc')}
            velocity = np.outer(file['speed'], (1.0, np.nan, np.nan))
        name = f'wheeled {path.parent.name}: {path.stem}'
        yield name, _job(run | {'velocity': velocity})
        yield f'{name}, IMU alone', _job(run)


def _without_truth(data: Path) -> Jobs:
    for path in trials.files(data / 'logs', '*') + trials.files(data / 'bags', '*'):
        chunks = list(open_recording(path, _READ_OPTIONS.get(path.name, ReadOptions())).chunks())
        run = {
            name: np.concatenate([getattr(chunk, name) for chunk in chunks])
            for name in ('stamp_ns', 'gyr', 'acc', 'mag', 'velocity')
            if getattr(chunks[0], name) is not None
        }
        yield f'recording: {path.name}', _job(run | {'t': run['stamp_ns'] * 1e-9})


def _job(run: Mapping[str, Any], settings: Mapping[str, Any] = {}, calls: Any = ()) -> Job:
    arrays = {
        name: None if run.get(name) is None else np.ascontiguousarray(run[name], dtype=float)
        for name in ('t', 'gyr', 'acc', 'mag', 'velocity')
    }
    return arrays | {'settings': dict(settings), 'calls': list(calls)}
