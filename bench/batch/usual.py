"""Time recordings of the usual size, one after another in a fresh process, as a script would."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import vqf

from bench.accuracy import trials
from quat_attitude import estimate
from quat_attitude.simulation import simulate
from quat_attitude.simulation.motions import MOTIONS

ROWS, RATE, RECORDINGS = 24_000, 200.0, 15


def report(broad: Path | None) -> None:
    """Print a table of the first call and the median one. The compiled code must be on disk."""
    print(f'| {ROWS:,} samples, 9 axes | First call | Median call | vqf | Ratio | Slowest ratio |')
    print('| --- | --- | --- | --- | --- | --- |')
    _row('Every simulated motion', [RECORDINGS])
    if broad:
        _row('BROAD', [RECORDINGS, broad])
    with tempfile.TemporaryDirectory() as empty:
        _row('Simulated, nothing compiled', [3], NUMBA_CACHE_DIR=empty)


def _row(title: str, arguments: list[object], **environment: str) -> None:
    command = [sys.executable, '-m', __name__, *map(str, arguments)]
    ours, theirs = json.loads(subprocess.check_output(command, env=os.environ | environment))
    ratios = [a / b for a, b in zip(ours, theirs, strict=True)]
    usual, peer = median(ours), median(theirs)
    times = f'{ours[0]:.2f} s | {usual * 1e3:.1f} ms | {peer * 1e3:.1f} ms'
    print(f'| {title} | {times} | {usual / peer:.2f} | {max(ratios[1:]):.2f} |', flush=True)


def _measure(count: int, broad: Path | None) -> tuple[list[float], list[float]]:
    names = list(MOTIONS)
    simulated = (
        simulate(ROWS / RATE, motion=names[seed % len(names)], rate=RATE, seed=seed)
        for seed in range(count)
    )
    ours, theirs = [], []
    for run in trials.broad(broad) if broad else simulated:
        t, gyr, acc, mag = (column[:ROWS] for column in (run.t, run.gyr, run.acc, run.mag))
        start = time.perf_counter()
        estimate(t, gyr, acc, mag)
        middle = time.perf_counter()
        vqf.VQF(t[1] - t[0]).updateBatch(gyr, acc, mag)
        ours.append(middle - start)
        theirs.append(time.perf_counter() - middle)
    return ours, theirs


if __name__ == '__main__':
    print(json.dumps(_measure(int(sys.argv[1]), Path(sys.argv[2]) if sys.argv[2:] else None)))
