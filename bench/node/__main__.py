"""Measure the attitude node beside an ordinary rclpy relay and a relay in C.

ours has the defaults and a tumbling six-axis IMU. ours-9 also gets a magnetometer at 100 Hz, which
no relay reads. ours-driving has the IMU on a car under way, and ours-odometry adds Odometry at
50 Hz to that. ours-reckoning has that load and odometry.launch.py's settings, and its odometry and
path are read too; of ours-everything, every output is. A baseline has the same settings.
ours-ordinary is ours with the fast path off. c is a loop on rcl with no maths and no
executor; c-tuned is the same program with our DDS profile, and so the floor on equal terms. rclpy
is a Python node written the usual way, with no maths.
"""

import argparse
import compileall
import shutil
import sys
import tempfile
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from bench.node import paired
from bench.node.load import Load
from bench.node.native import compile_program
from bench.node.report import (
    C_RELAY,
    DRIVING,
    EVERYTHING,
    NINE_AXES,
    ODOMETRY,
    ORDINARY,
    OURS,
    RCLPY_RELAY,
    RECKONING,
    TUNED_C_RELAY,
    baseline_of,
    print_report,
)
from bench.node.trial import Plan, Subject, run_trial
from quat_attitude.ros.demo.processes import isolate, node_command
from quat_attitude.ros.transport.dds_profile import writer_timings
from quat_attitude.ros.transport.route import QUEUE_DEPTH

ODOMETRY_CONFIG = Path(__file__).resolve().parents[2] / 'config' / 'odometry.yaml'
NODES = {
    'ours': OURS,
    'ours-9': NINE_AXES,
    'ours-driving': DRIVING,
    'ours-odometry': ODOMETRY,
    'ours-reckoning': RECKONING,
    'ours-everything': EVERYTHING,
    'ours-ordinary': ORDINARY,
    'c': C_RELAY,
    'c-tuned': TUNED_C_RELAY,
    'rclpy': RCLPY_RELAY,
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog='python -m bench.node',
        description=__doc__,
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add = parser.add_argument
    add('--rates', type=float, nargs='+', default=[200, 1000, 5000, 10000], help='loads in Hz')
    add('--overload', type=float, default=50000, help='a last load in Hz; 0 for none')
    add('--seconds', type=float, default=3.0, help='length of each load')
    add('--rounds', type=int, default=5, help='starts of each node, of which medians are taken')
    add('--nodes', nargs='+', choices=NODES, default=list(NODES), help='which to measure')
    add('--baseline', type=Path, help='another checkout, whose node takes a turn after each ours')
    add('--paired', action='store_true', help='only CPU beside the baseline, from one start each')
    arguments = parser.parse_args()
    if arguments.paired and not arguments.baseline:
        parser.error('--paired needs --baseline')
    if arguments.rounds < 1 or arguments.seconds <= 0 or arguments.overload < 0:
        parser.error('--rounds and --seconds must be positive, and --overload not negative')
    if min(arguments.rates) < 10 or min(arguments.rates) * arguments.seconds < 2:
        parser.error('each load needs 10 Hz or more, and --seconds for two samples')
    if arguments.baseline and not (arguments.baseline / 'quat_attitude').is_dir():
        parser.error(f'--baseline {arguments.baseline} is no checkout of this package')
    if arguments.baseline and not any(key.startswith('ours') for key in arguments.nodes):
        parser.error('--baseline needs one of ours among --nodes')
    return arguments


def copy_package(checkout: Path, folder: Path) -> None:
    """Copy a checkout's package and compile the copy, so that a run writes nothing into it."""
    package = folder / 'quat_attitude'
    shutil.copytree(checkout / package.name, package, ignore=shutil.ignore_patterns('__pycache__'))
    compileall.compile_dir(package, quiet=1)


def started_in(folder: str, subject: Subject) -> Subject:
    """The same node under the same load, from the package in `folder`, where python -m looks."""
    return replace(subject, command=['env', '-u', 'PYTHONSAFEPATH', '-C', folder, *subject.command])


def main() -> None:
    arguments = parse_arguments()
    plan = Plan(arguments.rates, arguments.overload, arguments.seconds)
    isolate(quick_discovery=False)
    with tempfile.TemporaryDirectory() as folder:
        generator = compile_program('generator', Path(folder))
        c_relay = [compile_program('relay', Path(folder)), str(QUEUE_DEPTH)]
        ours = node_command('attitude_node')
        reckoning = node_command('attitude_node', '--params-file', str(ODOMETRY_CONFIG))
        subjects = {
            OURS: Subject(ours, 'attitude'),
            NINE_AXES: Subject(ours, 'attitude', Load(side_topic='magnetometer')),
            DRIVING: Subject(ours, 'attitude', Load('drive')),
            ODOMETRY: Subject(ours, 'attitude', Load('drive', 'odometry')),
            RECKONING: Subject(reckoning, 'attitude', Load('drive', 'odometry', 2)),
            EVERYTHING: Subject(reckoning, 'attitude', Load('drive', 'odometry', 6)),
            ORDINARY: Subject(['env', 'QUAT_ATTITUDE_FAST_PATH=0', *ours], 'attitude'),
            C_RELAY: Subject(c_relay),
            TUNED_C_RELAY: Subject(c_relay),
            RCLPY_RELAY: Subject(
                [sys.executable, '-m', 'bench.node.relay', str(QUEUE_DEPTH)], 'rclpy_relay'
            ),
        }
        if arguments.baseline:
            copy_package(arguments.baseline, Path(folder))
        trials = {}
        for name in map(NODES.get, arguments.nodes):
            trials[name] = []
            if arguments.baseline and name.startswith(OURS):
                subjects[baseline_of(name)] = started_in(folder, subjects[name])
                trials[baseline_of(name)] = []
        if arguments.paired:
            paired.report(
                generator, {name: subjects[name] for name in trials}, plan, arguments.rounds
            )
            return
        # The nodes take turns, so that a slow spell of the machine falls on them all.
        for name in tqdm(list(trials) * arguments.rounds, unit='trial', leave=False, disable=None):
            with writer_timings() if name == TUNED_C_RELAY else nullcontext():
                trials[name].append(run_trial(generator, subjects[name], plan))
    print_report(trials, plan)


if __name__ == '__main__':
    main()
