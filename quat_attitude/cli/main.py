"""Attitude from an IMU: try the filter on a recording, or watch the nodes run."""

from __future__ import annotations

import argparse
import signal
import sys
from collections.abc import Sequence

from quat_attitude.cli import demo, estimate
from quat_attitude.cli.errors import CommandError
from quat_attitude.extras import MissingExtraError
from quat_attitude.recordings import RecordingError
from quat_attitude.settings import SettingError

PROGRAM = 'quat-attitude'
SUBCOMMANDS = {'estimate': estimate, 'demo': demo}


def build_parser() -> argparse.ArgumentParser:
    """The parser of the whole command. A subcommand's docstring is its help."""
    parser = argparse.ArgumentParser(prog=PROGRAM, description=__doc__)
    subparsers = parser.add_subparsers(metavar='COMMAND', required=True)
    for name, module in SUBCOMMANDS.items():
        description = module.__doc__ or ''
        subparser = subparsers.add_parser(
            name, help=description.partition('\n')[0], description=description
        )
        module.add_arguments(subparser)
        subparser.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    args = build_parser().parse_args(argv)
    try:
        return int(args.run(args))
    except (CommandError, MissingExtraError, RecordingError, SettingError) as error:
        return _fail(str(error))
    except OSError as error:
        return _fail(f'{error.filename}: {error.strerror}' if error.filename else str(error))
    except KeyboardInterrupt:
        print(f'{PROGRAM}: interrupted', file=sys.stderr)
        return 128 + signal.SIGINT


def _fail(message: str) -> int:
    print(f'{PROGRAM}: error: {message}', file=sys.stderr)
    return 1
