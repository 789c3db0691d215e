"""Run this checkout and another on the same inputs, and print the largest difference."""

import argparse
import hashlib
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from bench.compare import inputs
from bench.compare.worker import MODES

HERE = Path(__file__).parents[2]


def run(checkout: Path, jobs: list[Path], modes: list[str], folder: Path) -> Path:
    """Let a checkout work through the jobs that it has not yet done; return its results' folder."""
    digest = hashlib.sha256()
    for path in sorted((checkout / 'quat_attitude').rglob('*.py')):
        digest.update(path.read_bytes())
    results = folder / digest.hexdigest()[:16]
    results.mkdir(exist_ok=True)
    worker = Path(__file__).with_name('worker.py')
    subprocess.run([sys.executable, worker, checkout, results, ','.join(modes), *jobs], check=True)
    return results


def difference(first: Path, second: Path) -> tuple[float, str]:
    """Return the largest difference between two results, and the array that has it."""
    with np.load(first) as ours, np.load(second) as theirs:
        return max((_apart(ours[name], theirs[name]), name) for name in ours)


def _apart(a: np.ndarray, b: np.ndarray) -> float:
    if a.shape != b.shape or not np.array_equal(np.isnan(a), np.isnan(b)):
        return np.inf
    return float(np.nanmax(abs(a - b), initial=0.0))


def compare(arguments: argparse.Namespace, folder: Path) -> float:
    """Print a row for each mode and for each input over the limit; return the largest of all."""
    jobs = {}
    for name, job in inputs.everything(arguments.data, arguments.cases):
        if arguments.only in name:
            content = pickle.dumps(job)
            jobs[name] = folder / f'{hashlib.sha256(content).hexdigest()[:16]}.job'
            jobs[name].write_bytes(content)
    if not jobs:
        raise ValueError(f'no input has {arguments.only!r} in its name')
    ours, theirs = (
        run(checkout.resolve(), list(jobs.values()), arguments.modes, folder)
        for checkout in (HERE, arguments.other)
    )
    print(f'| {len(jobs)} inputs | Largest difference | In | Of |\n| --- | --- | --- | --- |')
    largest = 0.0
    for mode in arguments.modes:
        files = {name: f'{path.stem}.{mode}.npz' for name, path in jobs.items()}
        rows = sorted((*difference(ours / f, theirs / f), name) for name, f in files.items())
        for size, array, name in [row for row in rows[:-1] if row[0] > arguments.limit] + rows[-1:]:
            print(f'| {mode} | {size:.1e} | {array} | {name} |')
        largest = max(largest, rows[-1][0])
    return largest


def main() -> None:
    """Exit with status 1 if the checkouts differ."""
    parser = argparse.ArgumentParser(prog='python -m bench.compare', description=__doc__)
    parser.add_argument('other', type=Path, help='the folder of the other checkout')
    parser.add_argument('--data', type=Path, help='the folder of real recordings')
    parser.add_argument('--cases', type=Path, nargs='+', default=[], help='see inputs.cases')
    parser.add_argument('--modes', nargs='+', choices=MODES, default=list(MODES))
    parser.add_argument('--only', default='', metavar='TEXT', help='inputs with this in their name')
    parser.add_argument('--limit', type=float, default=1e-9, help='the difference that is allowed')
    parser.add_argument('--keep', type=Path, help='a folder that keeps results for the next run')
    arguments = parser.parse_args()
    if not (arguments.other / 'quat_attitude').is_dir():
        parser.error(f'{arguments.other} is not a checkout: it has no folder quat_attitude')
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        try:
            sys.exit(int(compare(arguments, folder) > arguments.limit))
        except (FileNotFoundError, ValueError) as error:
            parser.error(str(error))


if __name__ == '__main__':
    main()
