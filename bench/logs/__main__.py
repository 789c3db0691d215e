"""Time `quat-attitude estimate` on long logs, beside numpy's loadtxt and savetxt."""

import argparse
import gzip
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from quat_attitude.recordings.text.lines import MAX_LINE
from quat_attitude.simulation.simulator import Simulator

RATE = 200.0  # Hz
PIECE = 100_000  # rows simulated at a time
HEADER = 't,gx,gy,gz,ax,ay,az,mx,my,mz'
FORMATS = ['%.9f'] + ['%.12f'] * 4 + ['%.9f'] * 6 + ['%.3e'] * 3  # the command's digits
OVERLONG = 256 * MAX_LINE  # characters
EXPANDED = 2**31  # bytes

COMMAND = 'import sys; from quat_attitude.cli.main import main; sys.exit(main())'
HIDE_NUMBA = "import sys; sys.modules['numba'] = None; "


class Cost(NamedTuple):
    """Of one whole process."""

    seconds: float
    megabytes: float


def write_log(path: Path, rows: int) -> None:
    """A tumbling nine-axis sensor, with six decimals."""
    simulator = Simulator(motion='tumble', rate=RATE, mag_rate=RATE, seed=0)
    with path.open('w') as file:
        print(HEADER, file=file)
        for start in range(0, rows, PIECE):
            piece = simulator.generate(min(PIECE, rows - start))
            table = np.column_stack([piece.t, piece.gyr, piece.acc, piece.mag * 1e6])
            np.savetxt(file, table, '%.6f', ',')


def numpy_seconds(log: Path, output: Path) -> float:
    """The time to load the log, and to save the command's output again with the same digits."""
    result = np.loadtxt(output, delimiter=',', skiprows=1)
    start = time.perf_counter()
    np.loadtxt(log, delimiter=',', skiprows=1)
    np.savetxt(output, result, FORMATS, ',')
    return time.perf_counter() - start


def run_command(log: Path, output: Path, *options: str, prelude: str = '', status: int = 0) -> Cost:
    """Run the command, start-up included; it must exit with `status`."""
    arguments = [sys.executable, '-c', prelude + COMMAND, 'estimate', log, '-o', output]
    arguments += options
    start = time.perf_counter()
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        error = process.stderr.read()
        _, waited, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(waited) != status:
        raise SystemExit(f'the command did not exit with {status}: {error.decode()}')
    return Cost(time.perf_counter() - start, usage.ru_maxrss / 1024)


def measure(folder: Path, rows: int, repeats: int) -> bool:
    """Print the table, and return whether every target is met."""
    log, output = folder / 'log.csv', folder / 'attitude.csv'
    # A child's peak memory starts at its parent's, so the big arrays live in a helper.
    with ProcessPoolExecutor(1) as helper:
        helper.submit(write_log, log, rows).result()
        run_command(log, output)  # fills numba's cache
        runs = [
            (*run_command(log, output), helper.submit(numpy_seconds, log, output).result())
            for _ in range(repeats)
        ]
        seconds, megabytes, baseline = map(median, zip(*runs, strict=True))
        plain = run_command(log, output, prelude=HIDE_NUMBA)
        run_command(log, output, '--smooth')  # likewise
        smooth = run_command(log, output, '--smooth')
        helper.submit(write_log, log, 10 * rows).result()
    long = run_command(log, output)
    long_smooth = run_command(log, output, '--smooth')
    with log.open('w') as file:
        file.writelines('x' * MAX_LINE for _ in range(OVERLONG // MAX_LINE))
    refusal = run_command(log, output, status=1)
    log.write_bytes(gzip.compress(bytes(2**20)) * (EXPANDED >> 20))
    bomb = run_command(log, output, status=1)

    growth = long.seconds / seconds, long.megabytes / megabytes
    print('| Run | Time, s | Peak memory, MB | Ratio |\n| --- | --- | --- | --- |')
    print(f'| `numpy.loadtxt` and `numpy.savetxt`, {rows:,} rows | {baseline:.1f} | | |')
    for name, cost, ratio in (
        (f'{rows:,} rows', Cost(seconds, megabytes), f"{seconds / baseline:.2f} of numpy's time"),
        ('the same without numba', plain, f"{plain.seconds / baseline:.2f} of numpy's time"),
        (f'{10 * rows:,} rows', long, '{:.1f} times the time, {:.2f} the memory'.format(*growth)),
        (
            f'`--smooth`, {rows:,} rows',
            smooth,
            f'{smooth.seconds / seconds:.1f} times the causal time',
        ),
        (
            f'`--smooth`, {10 * rows:,} rows',
            long_smooth,
            f'{long_smooth.seconds / smooth.seconds:.1f} times the time',
        ),
        (f'refusing a line of {OVERLONG >> 20} MB', refusal, ''),
        (f'refusing a file that expands to {EXPANDED >> 30} GiB', bomb, ''),
    ):
        print(f'| `estimate`, {name} | {cost.seconds:.1f} | {cost.megabytes:.0f} | {ratio} |')
    causal = seconds < 3 * baseline and megabytes < 500 and growth[0] < 12 and growth[1] <= 2
    return causal and smooth.seconds <= 3 * seconds and long_smooth.megabytes < 4000


def main() -> int:
    """Exit with 1 if a target is missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--rows', type=int, default=10**6, help='and then ten times as many')
    parser.add_argument('--repeats', type=int, default=3, help='runs behind the first two medians')
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        return 0 if measure(Path(folder), args.rows, args.repeats) else 1


if __name__ == '__main__':
    sys.exit(main())
