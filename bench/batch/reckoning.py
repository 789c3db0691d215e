"""Time a compiled batch with dead reckoning beside the same without."""

from functools import partial

import numpy as np

from bench.batch.timing import seconds
from quat_attitude import estimate
from quat_attitude.simulation import simulate

RATE, WHEEL_STEP, DURATION = 200.0, 4, 600.0  # Hz, samples, s


def report(repeats: int) -> None:
    """Print the ratios, causal and smoothed."""
    run = simulate(DURATION, motion='rover', rate=RATE)
    due = np.where(np.arange(len(run.t)) % WHEEL_STEP, np.nan, 1.0)
    readings = run.t, run.gyr, run.acc, None, run.wheel_velocity * due[:, None]
    print('| The rover, with over without dead reckoning | Time |\n| --- | --- |')
    for title, smooth in (('Causal', False), ('Smoothed', True)):
        job = partial(estimate, *readings, smooth, yaw_rate=run.wheel_yaw_rate * due)
        times = seconds({'on': partial(job, dead_reckoning=True), 'off': job}, repeats)
        print(f'| {title} | {times["on"] / times["off"]:.2f} |')
