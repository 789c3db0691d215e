"""Compare the estimator's accuracy with other filters', on recordings and in simulation."""

import argparse
from pathlib import Path

from bench.accuracy import filters, partings, plot, scores, trials
from bench.accuracy.trials import Trial
from quat_attitude.estimation import batch
from quat_attitude.recordings import RecordingError
from quat_attitude.simulation import MOTIONS

BROAD_LATENCY = 0.0025  # s by which that gyro trails its optical truth
SCORED_SEEDS = 3
COVERAGE_SEEDS = 30


def real_sets(arguments: argparse.Namespace) -> dict[str, list[Trial]]:
    """Load the folders that were named."""
    sets = {}
    if arguments.broad:
        sets['BROAD'] = trials.broad(arguments.broad)
    if arguments.phone:
        sets['Phone'] = trials.phone(arguments.phone)
        sets['Phone, raw gyro'] = trials.phone(arguments.phone, 'gyr_raw')
    return sets


def report_errors(arguments: argparse.Namespace, real: dict[str, list[Trial]]) -> None:
    """Print a table for nine axes and one for six, and save the plot."""
    sets = real | {f'Simulated {name}': trials.simulated(name, SCORED_SEEDS) for name in MOTIONS}
    peers = ['vqf'] if arguments.quick else list(filters.PEERS)
    panels = {}
    for heading, select in (('Total, 9 axes', list), ('Inclination, 6 axes', trials.without_field)):
        rows = []
        for title, members in sets.items():
            latencies = (0.0, BROAD_LATENCY) if title == 'BROAD' else (0.0,)
            rows += scores.score(title, select(members), peers, latencies)
        print(scores.summary(heading, rows), end='\n\n', flush=True)
        panels[heading] = [row for row in rows if row.title in real]
        if arguments.trials:
            print(*map(scores.by_trial, panels[heading]), sep='\n\n', end='\n\n')
    if arguments.plot:
        plot.save(arguments.plot, panels)


def report_coverage(real: dict[str, list[Trial]]) -> None:
    """Print how often the error is within two published standard deviations."""
    sets = real | {f'Simulated {name}': trials.simulated(name, COVERAGE_SEEDS) for name in MOTIONS}
    rows = [
        [title, *(f'{100 * share:.1f}' for share in scores.coverage(members))]
        for title, members in sets.items()
    ]
    print(scores.table(['Within two deviations, %', 'About x', 'About y', 'About z'], rows))


def main() -> None:
    """Run what the options ask for."""
    parser = argparse.ArgumentParser(prog='python -m bench.accuracy', description=__doc__)
    parser.add_argument('--broad', type=Path, help='a folder of BROAD .mat files')
    parser.add_argument('--phone', type=Path, help='a folder of .npz files; see trials.phone')
    parser.add_argument('--quick', action='store_true', help='compare with vqf only')
    parser.add_argument('--trials', action='store_true', help='list each real trial too')
    parser.add_argument('--plot', type=Path, help='save a picture of the real trials')
    parser.add_argument(
        '--recording', type=Path, nargs='+', help='only compare tilt with vqf on these logs or bags'
    )
    arguments = parser.parse_args()
    batch.COMPILE_FROM = 0  # hundreds of short runs repay the compiler too
    if arguments.plot and not (arguments.broad or arguments.phone):
        parser.error('--plot needs --broad or --phone')
    try:
        if arguments.recording:
            print(*map(partings.describe, arguments.recording), sep='\n')
            return
        real = real_sets(arguments)
    except (FileNotFoundError, RecordingError) as error:
        parser.error(str(error))
    report_errors(arguments, real)
    report_coverage(real)


if __name__ == '__main__':
    main()
