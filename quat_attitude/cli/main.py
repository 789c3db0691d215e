"""Attitude from an IMU: try the filter on a recording, or watch the nodes run."""

from __future__ import annotations

import argparse
import importlib
import re
import sys
from collections.abc import Sequence
from typing import NoReturn

# Only what loads at once: all else is imported where Ctrl-C is in hand.
from quat_attitude.cli.errors import CommandError
from quat_attitude.cli.terminal import PROGRAM, complain, interrupted, quiet_exit_on_signals
from quat_attitude.printable import printable

SUBCOMMANDS = ('estimate', 'calibrate', 'compile', 'demo')  # each a folder with a command.py

# argparse takes these values for options: -1e-3, and the -,-,gx of --columns.
_DASHED_VALUE = re.compile(r'-[,=].*|-[\d.]+[eE][-+]?\d+|-\d+\.')


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


def build_parser() -> argparse.ArgumentParser:
    """The parser of the whole command. The docstring of a command.py is its help."""
    parser = _Parser(prog=PROGRAM, description=__doc__)
    subparsers = parser.add_subparsers(metavar='COMMAND', required=True)
    for name in SUBCOMMANDS:
        module = importlib.import_module(f'quat_attitude.cli.{name}.command')
        description = module.__doc__ or ''
        subparser = subparsers.add_parser(
            name, help=description.partition('\n')[0], description=description
        )
        module.add_arguments(subparser)
        subparser.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    words = sys.argv[1:] if argv is None else argv
    with quiet_exit_on_signals():
        from quat_attitude.extras import MissingExtraError
        from quat_attitude.recordings.recording import RecordingError
        from quat_attitude.settings import SettingError

        parser = build_parser()
        args = parser.parse_args([' ' * bool(_DASHED_VALUE.fullmatch(w)) + w for w in words])
    try:
        return int(args.run(args))
    except (CommandError, MissingExtraError, RecordingError, SettingError) as error:
        return _fail(str(error))
    except OSError as error:
        return _fail(f'{error.filename}: {error.strerror}' if error.filename else str(error))
    except MemoryError:
        return _fail('out of memory')
    except KeyboardInterrupt:
        return interrupted()


def _fail(message: str) -> int:
    complain(f'error: {message}')
    return 1
