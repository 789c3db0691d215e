"""Run the nodes over DDS, show what they publish, and save a plot.

A simulated IMU with noise and gyro bias, or a recording, feeds the attitude node. Its estimate is
shown beside the truth and beside the gyro alone. The nodes stay on this host, in a ROS domain of
their own.
"""

from __future__ import annotations

import argparse
import math
import sys
from pathlib import Path

from quat_attitude.cli.demo.plan import SECONDS, SIMULATION_SPEED, plan_recording, plan_simulation
from quat_attitude.cli.errors import CommandError
from quat_attitude.cli.options import add_settings, given
from quat_attitude.extras import require
from quat_attitude.recordings.options import ReadOptions
from quat_attitude.ros.tf2_build import RosSetupError, ensure_tf2_msgs
from quat_attitude.simulation.motions import MOTIONS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    source = parser.add_mutually_exclusive_group()
    source.add_argument('recording', nargs='?', type=Path, help='a log or bag to play')
    source.add_argument('--motion', choices=tuple(MOTIONS), help='what to simulate')
    parser.add_argument(
        '-o', '--output', type=Path, default=Path('demo.png'), help='the plot (default demo.png)'
    )
    parser.add_argument(
        '--duration',
        type=_positive,
        metavar='S',
        help=f'seconds of data (default: what can be played in {SECONDS:g} s)',
    )
    parser.add_argument(
        '--speed',
        type=_positive,
        metavar='N',
        help=f'times real time (default: {SIMULATION_SPEED:g}, or what fits a recording in)',
    )
    add_settings(parser, ReadOptions, 'reading a recording')


def run(args: argparse.Namespace) -> int:
    """Run the demo. Ctrl-C ends it early, and is no failure."""
    try:
        _run(args)
    except KeyboardInterrupt:
        print('Interrupted before the nodes had started.', file=sys.stderr)
    except RosSetupError as error:
        raise CommandError(str(error)) from error
    return 0


def _run(args: argparse.Namespace) -> None:
    options = given(args, ReadOptions)
    if options and not args.recording:
        raise CommandError(f'--{next(iter(options)).replace("_", "-")} needs a recording')
    ensure_tf2_msgs()
    require('matplotlib', 'ros')
    from quat_attitude.cli.demo.plot import check_plot_path, save_plot
    from quat_attitude.cli.demo.report import summary
    from quat_attitude.cli.demo.session import run_session

    check_plot_path(args.output, args.recording)
    if args.recording:
        plan = plan_recording(args.recording, options, args.duration, args.speed)
    else:
        plan = plan_simulation(args.motion, args.duration, args.speed)
    heard = run_session(plan)
    if heard:
        print(summary(heard, plan))
        save_plot(heard, plan, args.output)
        print(f'Plot saved to {args.output}')


def _positive(text: str) -> float:
    value = float(text)
    if not 0.0 < value < math.inf:
        raise argparse.ArgumentTypeError(f'must be a positive number, got {text}')
    return value
