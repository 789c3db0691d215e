"""Time long batches beside VQF's C++ `updateBatch`, and see how time and memory grow."""

import tracemalloc

import numpy as np
import vqf

from bench.batch.timing import seconds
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
    """Print a row of nine-axis time and of memory allocated for each sample, smoothed too."""
    inputs = samples(count, rate)
    jobs = {'causal': lambda: estimate(*inputs), 'smooth': lambda: estimate(*inputs, smooth=True)}
    times, cells = seconds(jobs, 3), []
    for name, job in jobs.items():
        tracemalloc.start()
        job()
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        cells += f'{times[name] / count * 1e9:.0f} ns', f'{peak / count:.0f} B'
    ratio = times['smooth'] / times['causal']
    print(f'| {count:,} | {" | ".join(cells)} | {ratio:.2f} |', flush=True)


def report(rates: list[float], repeats: int) -> None:
    """Print both tables."""
    print(f'| {SAMPLES:,} samples at | vqf, 9 axes | 9 axes | 6 axes | Gyro only |')
    print('| --- | --- | --- | --- | --- |')
    for rate in rates:
        beside_vqf(rate, repeats)
    print('\n| Samples | Time each | Memory each | Smoothed: time | Memory | Time over causal |')
    print('| --- | --- | --- | --- | --- | --- |')
    for count in (SAMPLES // 10, SAMPLES, SAMPLES * 10):
        growth(count, rates[0])
