"""Time `localize` on a minute and on an hour, beside the `estimate` that gives it its odometry."""

from functools import partial

import numpy as np

from bench.batch.timing import seconds
from bench.node.report import print_table
from quat_attitude import estimate, localize
from quat_attitude.simulation import simulate
from quat_attitude.simulation.receiver import Receiver, ReceiverSettings

RATE, ODOMETRY_STEP, FIX_STEP = 200.0, 4, 20  # Hz; samples, for 50 Hz and 10 Hz
ERRORS = 1.5, 0.02  # m. The better the fixes, the more often the filter steps.


def report(repeats: int) -> None:
    """Print the seconds, and their ratio to those of `estimate`."""
    rows = []
    for title, duration in (('A minute', 60.0), ('An hour', 3600.0)):
        run = simulate(duration, motion='rover', rate=RATE)
        wheels = {'velocity': run.wheel_velocity, 'yaw_rate': run.wheel_yaw_rate}
        reckon = partial(estimate, run.t, run.gyr, run.acc, **wheels, dead_reckoning=True)
        reckoned = reckon()
        odometry = [part[::ODOMETRY_STEP] for part in (run.t, reckoned.position, reckoned.wxyz)]
        for error in ERRORS:
            receiver, stamps = Receiver(ReceiverSettings(gnss_error=error)), run.t[::FIX_STEP]
            fix = np.array(list(map(receiver.read, stamps, run.position[::FIX_STEP])))
            job = partial(localize, *odometry, fix_t=stamps, fix=fix, fix_sigma=error)
            jobs = {'causal': job, 'smoothed': partial(job, smooth=True), 'estimate': reckon}
            causal, smoothed, other = seconds(jobs, repeats).values()
            figures = (f'{x:.2f}' for x in (causal, smoothed, causal / other))
            rows.append([f'{title}, fixes good to {error:g} m', *figures])
    print_table(['localize', 'Causal, s', 'Smoothed, s', 'Causal over estimate'], rows)
