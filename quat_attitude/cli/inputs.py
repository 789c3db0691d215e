"""The recording that a subcommand reads."""

from __future__ import annotations

import argparse
from collections.abc import Mapping
from pathlib import Path

from quat_attitude.cli.options import add_settings, given
from quat_attitude.recordings.bags.formats import METADATA, is_bag_folder
from quat_attitude.recordings.opening import open_recording
from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.output.table import HEADER
from quat_attitude.recordings.recording import Recording
from quat_attitude.recordings.text.folder import may_be_log


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare INPUT, and the options for reading it."""
    parser.add_argument(
        'input',
        type=Path,
        nargs='+',
        metavar='INPUT',
        help='A log, a bag, a file for each sensor, or the folder of either.',
    )
    add_settings(parser, ReadOptions, 'reading, where the file does not say')


def open_input(
    args: argparse.Namespace, driver_units: Mapping[str, str] | None = None
) -> Recording:
    """Open INPUT as the options say."""
    return open_recording(args.input, ReadOptions(**given(args, ReadOptions)), driver_units)


def input_files(args: argparse.Namespace) -> list[Path]:
    """The files and folders that no output may replace. An earlier output among logs is none."""
    files = []
    for path in args.input:
        if path.is_dir() and not is_bag_folder(path):
            files += [file for file in path.iterdir() if may_be_log(file) and not _is_output(file)]
        else:
            files.append(path.parent if path.name == METADATA else path)
    return files


def _is_output(path: Path) -> bool:
    with path.open('rb') as file:
        return file.read(len(HEADER) - 1) == HEADER[:-1]  # position's columns may follow
