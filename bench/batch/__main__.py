"""Time `estimate` beside VQF's C++ `updateBatch`, and see how time and memory grow."""

import argparse
import time
import tracemalloc
from collections.abc import Callable
from statistics import median

import numpy as np
import vqf

from quat_attitude import estimate
from quat_attitude.geometry.checks import Array
from quat_attitude.simulation import simulate

SAMPLES = 10**6
LAP = 10**5  # samples that are simulated; longer inputs repeat them there and back


def samples(count: int, rate: float) -> tuple[Array, ...]:
    """Return t, gyr, acc and mag of a tumbling sensor."""
    run = simulate(LAP / rate, motion='tumble', rate=rate)
    laps = ((run.gyr, -run.gyr[::-1]), (run.acc, run.acc[::-1]), (run.mag, run.mag[::-1]))
    return np.arange(count) / rate, *(np.resize(np.concatenate(lap), (count, 3)) for lap in laps)


def seconds(jobs: dict[str, Callable[[], object]], repeats: int) -> dict[str, float]:
    """Return each job's median time; they take turns, after a run that loads compiled code."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(repeats + 1):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            times[name].append(time.perf_counter() - start)
    return {name: median(values[1:]) for name, values in times.items()}


def beside_vqf(rate: float, repeats: int) -> None:
    """Print a row of times, each of ours with its ratio to VQF's on nine axes."""
    t, gyr, acc, mag = samples(SAMPLES, rate)
    jobs = {
        'vqf': lambda: vqf.VQF(1.0 / rate).updateBatch(gyr, acc, mag),
        'nine': lambda: estimate(t, gyr, acc, mag),
        'six': lambda: estimate(t, gyr, acc),
        'gyro': lambda: estimate(t, gyr),
    }
    times = seconds(jobs, repeats)
    peer = times.pop('vqf')
    cells = ' | '.join(f'{value:.3f} s ({value / peer:.2f})' for value in times.values())
    print(f'| {rate:g} Hz | {peer:.3f} s | {cells} |', flush=True)


def growth(count: int, rate: float) -> None:
    """Print a row of nine-axis time and of memory allocated, both per sample."""
    inputs = samples(count, rate)
    taken = seconds({'nine': lambda: estimate(*inputs)}, 3)['nine']
    tracemalloc.start()
    estimate(*inputs)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    print(f'| {count:,} | {taken / count * 1e9:.0f} ns | {peak / count:.1f} B |', flush=True)


def main() -> None:
    """Print both tables."""
    parser = argparse.ArgumentParser(prog='python -m bench.batch', description=__doc__)
    parser.add_argument('--rates', type=float, nargs='+', default=[100.0, 200.0, 1000.0])
    parser.add_argument('--repeats', type=int, default=7)
    arguments = parser.parse_args()
    print(f'| {SAMPLES:,} samples at | vqf, 9 axes | 9 axes | 6 axes | Gyro only |')
    print('| --- | --- | --- | --- | --- |')
    for rate in arguments.rates:
        beside_vqf(rate, arguments.repeats)
    print('\n| Samples | Time each | Memory each |\n| --- | --- | --- |')
    for count in (SAMPLES // 10, SAMPLES, SAMPLES * 10):
        growth(count, arguments.rates[0])


if __name__ == '__main__':
    main()
