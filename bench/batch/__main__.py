"""Time `estimate` beside VQF's C++, on recordings of the usual size and on long ones."""

import argparse
from pathlib import Path

from bench.batch import baseline, long, reckoning, usual
from quat_attitude.estimation import precompile


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(prog='python -m bench.batch', description=__doc__)
    parser.add_argument('--broad', type=Path, help='a folder of BROAD .mat files, to time too')
    parser.add_argument('--rates', type=float, nargs='+', default=[100.0, 200.0, 1000.0])
    parser.add_argument('--repeats', type=int, default=7)
    parser.add_argument('--usual', action='store_true', help='leave out the long recordings')
    parser.add_argument('--baseline', type=Path, help='only compare with the checkout in a folder')
    arguments = parser.parse_args()
    if arguments.baseline:
        if not (arguments.baseline / 'quat_attitude').is_dir():
            parser.error(f'{arguments.baseline} is not a checkout: it has no folder quat_attitude')
        baseline.report(arguments.baseline, arguments.repeats)
        return
    if not precompile():
        parser.error('numba is missing: install the fast extra')
    usual.report(arguments.broad)
    print()
    reckoning.report(arguments.repeats)
    if not arguments.usual:
        print()
        long.report(arguments.rates, arguments.repeats)


if __name__ == '__main__':
    main()
