"""Time this checkout beside another: compiling from nothing, then batches and a stream in turns."""

import functools
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

# Samples at 200 Hz, and how many of gyro, accelerometer and magnetometer they have
JOBS = {
    'Batch, 9 axes': (400_000, 3),
    'Batch, 6 axes': (400_000, 2),
    'Batch, gyro only': (400_000, 1),
    'Plain Python, 9 axes': (10_000, 3),
    'Plain Python, 6 axes': (10_000, 2),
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


def _serve() -> None:
    from quat_attitude import AttitudeFilter, estimate
    from quat_attitude.estimation import precompile
    from quat_attitude.simulation import simulate

    simulated = functools.cache(simulate)
    for job in map(str.strip, sys.stdin):
        rows, sensors = JOBS.get(job, (1, 0))
        run = simulated(rows / 200.0, rate=200.0)
        columns = (run.gyr, run.acc, run.mag)[:sensors]
        if job.startswith('Plain'):
            samples = list(
                zip(run.t.tolist(), *(map(tuple, c.tolist()) for c in columns), strict=True)
            )
        start = time.process_time()
        if job == 'Compiling':
            precompile()
        elif job.startswith('Batch'):
            estimate(run.t, *columns)
        else:
            step = AttitudeFilter().step
            for t, *readings in samples:
                step(t, 0, *readings)
        print(time.process_time() - start, flush=True)


if __name__ == '__main__':
    _serve()
