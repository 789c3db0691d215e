"""Measure the attitude node beside an ordinary rclpy relay and a relay in C."""

import argparse
import sys
import tempfile
from contextlib import nullcontext
from pathlib import Path

from tqdm import tqdm

from bench.node.load import Load
from bench.node.native import compile_program
from bench.node.report import (
    BASELINE,
    C_RELAY,
    DRIVING,
    NINE_AXES,
    ODOMETRY,
    ORDINARY,
    OURS,
    RCLPY_RELAY,
    TUNED_C_RELAY,
    print_report,
)
from bench.node.trial import Plan, Subject, run_trial
from quat_attitude.ros.demo.processes import isolate, node_command
from quat_attitude.ros.transport.dds_profile import writer_timings
from quat_attitude.ros.transport.route import QUEUE_DEPTH

NODES = {
    'ours': OURS,
    'ours-9': NINE_AXES,
    'ours-driving': DRIVING,
    'ours-odometry': ODOMETRY,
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
    add('--baseline', type=Path, help='another checkout, whose attitude node is measured too')
    arguments = parser.parse_args()
    if arguments.rounds < 1 or arguments.seconds <= 0 or arguments.overload < 0:
        parser.error('--rounds and --seconds must be positive, and --overload not negative')
    if min(arguments.rates) < 10 or min(arguments.rates) * arguments.seconds < 2:
        parser.error('each load needs 10 Hz or more, and --seconds for two samples')
    if arguments.baseline and not (arguments.baseline / 'quat_attitude').is_dir():
        parser.error(f'--baseline {arguments.baseline} is no checkout of this package')
    return arguments


def main() -> None:
    arguments = parse_arguments()
    plan = Plan(arguments.rates, arguments.overload, arguments.seconds)
    isolate(quick_discovery=False)
    with tempfile.TemporaryDirectory() as folder:
        generator = compile_program('generator', Path(folder))
        c_relay = [compile_program('relay', Path(folder)), str(QUEUE_DEPTH)]
        ours = node_command('attitude_node')
        subjects = {
            OURS: Subject(ours, 'attitude'),
            NINE_AXES: Subject(ours, 'attitude', Load(side_topic='magnetometer')),
            DRIVING: Subject(ours, 'attitude', Load('drive')),
            ODOMETRY: Subject(ours, 'attitude', Load('drive', 'odometry')),
            ORDINARY: Subject(['env', 'QUAT_ATTITUDE_FAST_PATH=0', *ours], 'attitude'),
            C_RELAY: Subject(c_relay),
            TUNED_C_RELAY: Subject(c_relay),
            RCLPY_RELAY: Subject(
                [sys.executable, '-m', 'bench.node.relay', str(QUEUE_DEPTH)], 'rclpy_relay'
            ),
        }
        trials = {NODES[key]: [] for key in arguments.nodes}
        if arguments.baseline:  # python -m looks in the working directory first
            subjects[BASELINE] = Subject(['env', '-C', str(arguments.baseline), *ours], 'attitude')
            trials[BASELINE] = []
        # The nodes take turns, so that a slow spell of the machine falls on them all.
        for name in tqdm(list(trials) * arguments.rounds, unit='trial', leave=False, disable=None):
            with writer_timings() if name == TUNED_C_RELAY else nullcontext():
                trials[name].append(run_trial(generator, subjects[name], plan))
    print_report(trials, plan)


if __name__ == '__main__':
    main()
