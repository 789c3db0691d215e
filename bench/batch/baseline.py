"""Time this checkout beside another: compiling from nothing, then batches and a stream in turns."""

import functools
import math
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np

# Samples at 200 Hz, and how many of gyro, accelerometer, magnetometer and wheels they have
JOBS = {
    'Batch, 9 axes': (400_000, 3),
    'Batch, 6 axes': (400_000, 2),
    'Batch, gyro only': (400_000, 1),
    'Batch, 6 axes and wheels': (400_000, 4),
    'Plain Python, 9 axes': (10_000, 3),
    'Plain Python, 6 axes': (10_000, 2),
    'Plain Python, 6 axes and wheels': (10_000, 4),
}


def report(other: Path, repeats: int) -> None:
    """Print each job's best time in both checkouts."""
    print('| Job | This checkout, s | The other, s | Ratio |\n| --- | --- | --- | --- |')
    with ExitStack() as stack:
        workers = [_start(stack, checkout) for checkout in (Path(__file__).parents[2], other)]
        for job in ('Compiling', *JOBS):
            turns = 1 if job == 'Compiling' else repeats
            times = [[_ask(worker, job) for worker in workers] for _ in range(turns)]
            ours, theirs = map(min, zip(*times, strict=True))
            print(f'| {job} | {ours:.3g} | {theirs:.3g} | {ours / theirs:.2f} |', flush=True)


def _start(stack: ExitStack, checkout: Path) -> subprocess.Popen[str]:
    cache = stack.enter_context(tempfile.TemporaryDirectory())
    return stack.enter_context(
        subprocess.Popen(
            [sys.executable, __file__],
            env=os.environ | {'PYTHONPATH': str(checkout.resolve()), 'NUMBA_CACHE_DIR': cache},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
    )


def _ask(worker: subprocess.Popen[str], job: str) -> float:
    assert worker.stdin and worker.stdout
    print(job, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


@functools.cache
def _drive(rows: int) -> tuple[np.ndarray, ...]:
    """Return time, gyro, accelerometer, velocity and yaw rate of a robot that often stops."""
    t, random = np.arange(rows) / 200.0, np.random.default_rng(0)
    speed = np.maximum(0.4 - 0.5 * np.cos(0.1 * t), 0.0)
    turn = 0.5 * speed * np.sin(0.4 * t)
    gyr = np.outer(turn, (0, 0, 1)) + random.normal(0.002, 0.002, (rows, 3))
    acc = np.c_[np.gradient(speed, t), speed * turn, 9.81 + 0.0 * t]
    fresh = np.where(np.arange(rows) % 10 == 0, 1.0, np.nan)
    velocity = np.outer(fresh * speed, (1, 0, 0))
    return t, gyr, acc + random.normal(0.0, 0.05, (rows, 3)), velocity, 0.97 * fresh * turn


def _reading(column: np.ndarray | None, row: int) -> tuple[float, ...] | None:
    return None if column is None or np.isnan(column[row, 0]) else tuple(column[row].tolist())


def _serve() -> None:
    from quat_attitude import AttitudeFilter, estimate
    from quat_attitude.estimation import precompile
    from quat_attitude.simulation import simulate

    simulated = functools.cache(simulate)
    for job in map(str.strip, sys.stdin):
        rows, sensors = JOBS.get(job, (1, 0))
        wheels = sensors == 4
        if wheels:
            t, gyr, acc, velocity, yaw_rate = _drive(rows)
            columns = (gyr, acc, None, velocity)
        else:
            run = simulated(rows / 200.0, rate=200.0)
            t, columns, yaw_rate = run.t, (run.gyr, run.acc, run.mag)[:sensors], None
        if job.startswith('Plain'):
            turns = yaw_rate.tolist() if wheels else [math.nan] * rows
            samples = [
                ((stamp, 0, *(_reading(column, row) for column in columns)), turns[row])
                for row, stamp in enumerate(t.tolist())
            ]
        start = time.process_time()
        if job == 'Compiling':
            precompile()
        elif job.startswith('Batch'):
            estimate(t, *columns, yaw_rate=yaw_rate, dead_reckoning=wheels)
        else:
            step = AttitudeFilter(dead_reckoning=wheels).step
            for sample, turn in samples:
                step(*sample, yaw_rate=turn)
        print(time.process_time() - start, flush=True)


if __name__ == '__main__':
    _serve()
