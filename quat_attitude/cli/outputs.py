"""The files that a subcommand writes: its result, and a picture if asked."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path

from quat_attitude.cli.errors import CommandError
from quat_attitude.extras import require
from quat_attitude.recordings.output.staging import check_target

_PLOT_SUFFIXES = ('.png', '.svg', '.pdf')


def add_output_arguments(parser: argparse.ArgumentParser, output_help: str, drawn: str) -> None:
    """Declare --output, and --plot, which draws what `drawn` names."""
    parser.add_argument('-o', '--output', type=Path, required=True, help=output_help)
    plot_help = f'Draw {drawn} to a .png, .svg or .pdf (default OUTPUT as .png).'
    parser.add_argument('--plot', nargs='?', const='', metavar='FILE', help=plot_help)


def check_outputs(
    args: argparse.Namespace, inputs: Sequence[Path], suffixes: Sequence[str]
) -> Path | None:
    """Refuse before any work what could not be written after it. Returns the plot's path."""
    _check(args.output, inputs, suffixes)
    if args.plot is None:
        return None
    plot = Path(args.plot) if args.plot else args.output.with_suffix('.png')
    _check(plot, inputs, _PLOT_SUFFIXES)
    require('matplotlib', 'plot')
    return plot


def _check(path: Path, inputs: Sequence[Path], suffixes: Sequence[str]) -> None:
    check_target(path, inputs)
    if path.suffix.lower() not in suffixes:
        raise CommandError(f'{path}: the name must end in one of {", ".join(suffixes)}')
