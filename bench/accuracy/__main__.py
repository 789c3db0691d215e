"""Compare the estimator's accuracy with other filters', on recordings and in simulation."""

import argparse
import logging
from collections import Counter
from pathlib import Path

import numpy as np

from bench.accuracy import (
    aided,
    days,
    filters,
    partings,
    plot,
    position,
    robots,
    scores,
    smoothing,
    trials,
    yaw,
)
from bench.accuracy.trials import Trial
from quat_attitude.estimation import batch
from quat_attitude.recordings.recording import RecordingError
from quat_attitude.simulation.motions import MOTIONS

BROAD_LATENCY = 0.0025  # s by which that gyro trails its optical truth
SCORED_SEEDS = 3
COVERAGE_SEEDS = 30
PLOTTED = (
    'BROAD',
    'Phone',
    'Phone, raw gyro',
    'kitti, cheap',
    'comma',
    'blackbird',
    'euroc',
    'tumvi',
)

Sets = dict[str, list[Trial]]


def real_sets(arguments: argparse.Namespace) -> Sets:
    """Load the folders that were named."""
    sets = {}
    if arguments.broad:
        sets['BROAD'] = trials.broad(arguments.broad)
    if arguments.phone:
        sets['Phone'] = trials.phone(arguments.phone)
        sets['Phone, raw gyro'] = trials.phone(arguments.phone, 'gyr_raw')
    if arguments.robots:
        sets |= robots.sets(arguments.robots, arguments.seed)
    return {title: members for title, members in sets.items() if wanted(arguments, title)}


def yaw_sets(arguments: argparse.Namespace) -> Sets:
    """Load those whose yaw is scored."""
    sets = yaw.wheeled_sets(arguments.wheeled) if arguments.wheeled else {}
    sets |= yaw.other_sets(arguments.robots, arguments.seed) if arguments.robots else {}
    return {title: members for title, members in sets.items() if wanted(arguments, title)}


def simulated_sets(arguments: argparse.Namespace, seeds: int) -> Sets:
    """Simulate each motion, unless only real sets are asked for."""
    titles = {} if arguments.real else {f'Simulated {name}': name for name in MOTIONS}
    return {
        title: trials.simulated(name, seeds)
        for title, name in titles.items()
        if wanted(arguments, title)
    }


def wanted(arguments: argparse.Namespace, title: str) -> bool:
    """Whether --only lets a set through."""
    return arguments.only.lower() in title.lower()


def by_axes(sets: Sets) -> dict[str, Sets]:
    """The sets that have a field, and all of them without one, each under its heading."""
    groups = {
        'Total, 9 axes': {title: ts for title, ts in sets.items() if ts[0].mag is not None},
        'Inclination, 6 axes': {title: trials.without_field(ts) for title, ts in sets.items()},
    }
    return {heading: group for heading, group in groups.items() if group}


def show(table: str) -> None:
    """Print a table as soon as it is known."""
    print(table, end='\n\n', flush=True)


def report_errors(arguments: argparse.Namespace, real: Sets) -> None:
    """Print a table for nine axes and one for six, and save the plot."""
    peers = ['vqf'] if arguments.quick else list(filters.PEERS)
    panels = {}
    for heading, sets in by_axes(real | simulated_sets(arguments, SCORED_SEEDS)).items():
        rows = []
        for title, members in sets.items():
            latencies = (0.0, BROAD_LATENCY) if title == 'BROAD' else (0.0,)
            rows += scores.score(title, members, peers, latencies)
        show(scores.summary(heading, rows))
        recorded = [row for row in rows if row.title in real]
        if plotted := [row for row in recorded if row.title in PLOTTED]:
            panels[heading] = plotted
        for row in recorded if arguments.trials else []:
            show(scores.by_trial(row))
    if arguments.plot and panels:
        plot.save(arguments.plot, panels)


def report_coverage(arguments: argparse.Namespace, real: Sets) -> None:
    """Print how often the error is within two published standard deviations."""
    sets = real | simulated_sets(arguments, COVERAGE_SEEDS)
    nine = {title: scores.coverage(ts) for title, ts in sets.items() if ts[0].mag is not None}
    six = {title: scores.tilt_coverage(trials.without_field(ts)) for title, ts in real.items()}
    for axes, last, shares in ((9, 'About z', nine), (6, 'Tilt as one angle', six)):
        header = [f'Within two deviations, {axes} axes, %', 'About x', 'About y', last]
        if rows := [[title, *(f'{100 * x:.1f}' for x in xs)] for title, xs in shares.items()]:
            show(scores.table(header, rows))


def report_corrections(broad: list[Trial]) -> None:
    """Print how fast corrections turn the output, from the fastest moment of each trial."""
    rows = []
    for axes, members in ((9, broad), (6, trials.without_field(broad))):
        rates = [scores.correction_rate(trial) for trial in members]
        rows.append([f'BROAD, {axes} axes', f'{np.median(rates):.1f}', f'{max(rates):.1f}'])
    show(scores.table(['Fastest correction, deg/s', 'Median trial', 'Worst trial'], rows))


def report_warnings(real: Sets) -> None:
    """Print the faults that the filter reports. Healthy sensors should have none."""
    rows = []
    for title, members in real.items():
        counts = [filters.ours(trial).status.counts for trial in members]
        causes = Counter(cause for count in counts for cause in count if count[cause])
        rows += [[title, cause, f'{found} of {len(members)}'] for cause, found in causes.items()]
    show(scores.table(['Warnings', 'Cause', 'Trials'], rows) if rows else 'No real trial warns.')


def main() -> None:
    """Run what the options ask for."""
    parser = argparse.ArgumentParser(prog='python -m bench.accuracy', description=__doc__)
    parser.add_argument('--broad', type=Path, help='a folder of BROAD .mat files')
    parser.add_argument('--phone', type=Path, help='a folder of .npz files; see trials.phone')
    parser.add_argument('--robots', type=Path, help='a folder of data sets; see robots.py')
    parser.add_argument('--wheeled', type=Path, help='a folder of data sets; see yaw.py')
    parser.add_argument('--aided', type=Path, help='a folder of data sets; see aided.py')
    parser.add_argument('--yaw', action='store_true', help='score only yaw and position')
    parser.add_argument('--days', type=int, metavar='N', help='only score so many random days')
    parser.add_argument('--real', action='store_true', help='leave the simulations out')
    parser.add_argument('--only', default='', metavar='TEXT', help='sets with this in their title')
    parser.add_argument(
        '--seed', type=int, default=0, help="of the cars' errors, and of the first day"
    )
    parser.add_argument('--smooth', action='store_true', help='score the smoother on the real sets')
    parser.add_argument('--quick', action='store_true', help='compare with vqf only')
    parser.add_argument('--trials', action='store_true', help='list each real trial too')
    parser.add_argument('--plot', type=Path, help='save a picture of the real trials')
    parser.add_argument(
        '--recording', type=Path, nargs='+', help='only compare tilt with vqf on these logs or bags'
    )
    arguments = parser.parse_args()
    batch.precompile()  # hundreds of short runs repay the compiler too
    logging.getLogger('quat_attitude').setLevel(logging.ERROR)  # see report_warnings
    if arguments.days:
        show(days.summary(range(arguments.seed, arguments.seed + arguments.days)))
        return
    try:
        if arguments.recording:
            print(*map(partings.describe, arguments.recording), sep='\n')
            return
        if arguments.aided:
            rows = aided.summary(aided.sets(arguments.aided, arguments.only))
            show(scores.table(list(aided.COLUMNS), rows))
            if not (arguments.broad or arguments.phone or arguments.robots or arguments.wheeled):
                return
        real, turning = {} if arguments.yaw else real_sets(arguments), yaw_sets(arguments)
    except (FileNotFoundError, RecordingError) as error:
        parser.error(str(error))
    if turning:
        show(yaw.summary(turning))
        if driven := position.sets(turning):
            show(position.summary(driven))
    elif arguments.yaw:
        parser.error('--yaw needs a set from --wheeled or --robots')
    if arguments.yaw:
        return
    for option in ('plot', 'real', 'smooth'):
        if getattr(arguments, option) and not real:
            parser.error(f'--{option} needs a set from --broad, --phone or --robots')
    report_errors(arguments, real)
    report_coverage(arguments, real)
    if real:
        report_warnings(real)
    if 'BROAD' in real:
        report_corrections(real['BROAD'])
    if arguments.smooth:
        for heading, sets in by_axes(real).items():
            show(smoothing.summary(heading, sets))


if __name__ == '__main__':
    main()
