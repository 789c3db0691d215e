"""Logs with a file for each sensor: which file holds what."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from quat_attitude.recordings.compression import Unpacker
from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.recording import Recording, RecordingError
from quat_attitude.recordings.text import columns
from quat_attitude.recordings.text.header import read_table
from quat_attitude.recordings.text.labels import file_label, with_file_label
from quat_attitude.recordings.text.lines import read_text
from quat_attitude.recordings.text.names import COLUMNS_HINT, GRAVITY, incomplete_gyro, listing
from quat_attitude.recordings.text.own_clocks import split_by_clock
from quat_attitude.recordings.text.renaming import rename
from quat_attitude.recordings.text.table import Table, split

_TEXT_NAME = re.compile(r'[^.].*\.(g?csv|tsv|txt|log|dat)(\.(gz|bz2|xz|zstd?|lz4))?', re.IGNORECASE)
_MAX_FILES = 200
_MAX_METADATA = 2**12  # bytes


def may_be_log(path: Path) -> bool:
    """Whether this entry of a folder is looked into."""
    return _TEXT_NAME.fullmatch(path.name) is not None and path.is_file()


def text_files(folder: Path) -> list[Path]:
    """The files of a folder that may be logs."""
    files = sorted(filter(may_be_log, folder.iterdir()))
    if not files:
        raise RecordingError(
            'this folder is not a rosbag2, as it has no .mcap or .db3 file, and holds no text log'
        )
    if len(files) > _MAX_FILES:
        raise RecordingError(f'this folder holds over {_MAX_FILES} logs; name the files to read')
    return files


def _open_table(
    path: Path, plain: Unpacker, options: ReadOptions, joined: bool, report: Recording
) -> Table:
    """A file's table under its final names. Unless it is `joined` to others, it has a gyro."""
    label = 'acc' if is_gravity(path.name) else file_label(path.name)
    table = read_table(plain(path), label, any_sensor=joined)
    if options.columns:
        names, given = rename(table.names, options.columns, report.warn)
        table = replace(table, names=names, given=frozenset(given), misfit='')
    if table.misfit:
        hint = 'name the columns with --columns, such as --columns t,x,y,z'
        raise RecordingError(table.misfit.replace(COLUMNS_HINT, hint if label else COLUMNS_HINT))
    return replace(table, names=with_file_label(table.names, label), file_name=path.name)


def open_tables(
    paths: Sequence[Path], plain: Unpacker, options: ReadOptions, named: bool, report: Recording
) -> Iterator[Table]:
    """The tables of these files. One that was not `named` by the user may be anything else."""
    for path in paths:
        try:
            yield from split_by_clock(_open_table(path, plain, options, len(paths) > 1, report))
        except RecordingError as error:
            if named and len(paths) == 1:
                raise
            if named or len(paths) == 1 or 'gyr' in file_label(path.name).lower():
                raise RecordingError(f'{path.name}: {error}') from None
            if file_label(path.name):
                report.warn(f'{path.name} is left out: {error}')


def choose_gyro_table(tables: Sequence[Table], topic: str) -> Table:
    """The one table with a gyro, or the one on this topic."""
    held = [table for table in tables if table.groups['gyro']]
    if not held:
        for table in tables:
            if cause := incomplete_gyro(table.names):
                raise RecordingError(f'{table.file_name}: {cause}')
        names = listing([table.file_name for table in tables]) or 'the files'
        raise RecordingError(f'no gyro in {names}; {columns.NAME_THE_GYRO}')
    held = [table for table in held if 'uncal' not in table.file_name.lower() or topic] or held
    held = on_topic(held, 'gyro', topic) or held
    # A rate in a file of no sensor's name, and with no acceleration, is odometry's.
    held = [t for t in held if t.groups['acc'] or file_label(t.file_name)] or held
    if len(held) > 1:
        raise RecordingError(
            f'{len(held)} files have a gyro: {listing([table.file_name for table in held])}; '
            "choose one with --topic and its name, or name one recording's files"
        )
    return held[0]


def on_topic(tables: Sequence[Table], kind: str, topic: str) -> list[Table]:
    """The tables with this very name, else those with it in their name or their sensor's."""
    return [table for table in tables if table.is_called(topic)] or [
        t
        for t in tables
        if topic.lower() in t.file_name.lower() or columns.matching(t.groups[kind][:1], topic)
    ]


def is_gravity(file_name: str) -> bool:
    """Whether a file holds the gravity that a phone has taken out of its acceleration."""
    return bool(file_label(file_name)) and GRAVITY.fullmatch(file_name) is not None


def lacks_gravity(table: Table) -> bool:
    """Whether this is Sensor Logger's Accelerometer.csv, which is in m/s^2 without gravity."""
    return table.is_called('accelerometer') and 'seconds_elapsed' in table.names


def is_negated(path: Path) -> bool:
    """Whether Sensor Logger's Metadata.csv beside this file says that iOS's signs are kept."""
    metadata = path.with_name('Metadata.csv')
    if not metadata.is_file() or metadata.stat().st_size > _MAX_METADATA:
        return False
    names, values, *_ = [*read_text(metadata).lower().splitlines(), '', '']
    facts = dict(zip(split(names, ','), split(values, ','), strict=False))
    return facts.get('platform') == 'ios' and facts.get('standardisation') != 'true'
