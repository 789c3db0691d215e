"""Fit an IMU's offsets, scales, iron, axes and noise, and write them as a parameter file.

Record a minute or two of turning the sensor by hand, with pauses. Only what the motion shows is
fitted; for the rest, the command says which motion to add.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import ExitStack

import numpy as np

from quat_attitude.calibration import CalibrationError, calibrate
from quat_attitude.calibration.result import Calibration
from quat_attitude.cli.calibrate import result_file
from quat_attitude.cli.errors import CommandError
from quat_attitude.cli.inputs import add_input_arguments, input_files, open_input
from quat_attitude.cli.options import given
from quat_attitude.cli.outputs import add_output_arguments, check_outputs
from quat_attitude.cli.terminal import say, signals_as_interrupt
from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.output.staging import staged
from quat_attitude.recordings.recording import Recording

_OUTPUT_SUFFIXES = ('.yaml', '.yml')


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the subcommand's arguments."""
    parser.usage = '%(prog)s INPUT... -o FILE.yaml [options]'
    add_output_arguments(parser, 'The parameter file.', "the field's ellipsoid and the Allan curve")
    add_input_arguments(parser)


def run(args: argparse.Namespace) -> int:
    """Calibrate, write, and print the summary."""
    plot = check_outputs(args, input_files(args), _OUTPUT_SUFFIXES)
    title = ', '.join(path.name for path in args.input)
    with signals_as_interrupt(), ExitStack() as stack:
        output, *pictures = [stack.enter_context(staged(p)) for p in (args.output, plot) if p]
        recording = open_input(args)
        result = _calibrate(recording)
        if result.get('acc_unit') == 'm/s^2':
            # A wrong range may have misled the reader's guess at the unit. Read as it will be read.
            recording = open_input(args, {'acc_unit': 'm/s^2'})
            result = _calibrate(recording)
        units, caveats = _units(args, result)
        settings = {**{k: v for k, v in result.items() if k != 'acc_unit'}, **units}
        summary = [*_figures(result), *result.findings]
        if 'gyro_matrix' not in settings:  # else the fit has measured the scale, and said so
            caveats += recording.gyro_check.unit_warnings(recording.gyro_unit_stated)
        warnings = [*recording.warnings, *caveats, *result.advice]
        output.write_text(result_file.text(title, settings, summary, warnings), encoding='ascii')
        for picture in pictures:
            from quat_attitude.calibration.plot import draw

            draw(result, title).savefig(picture)

    for line in (*recording.notes, *summary, 'fitted: ' + ', '.join(settings)):
        say(line)
    for warning in warnings:
        say(f'warning: {warning}')
    say(f'wrote {args.output}' + (f' and {plot}' if plot else ''))
    return 0


def _calibrate(recording: Recording) -> Calibration:
    chunks = list(recording.chunks())

    def joined(name: str) -> np.ndarray:
        parts = ((getattr(chunk, name), len(chunk.gyr)) for chunk in chunks)
        return np.concatenate([np.full((n, 3), np.nan) if p is None else p for p, n in parts])

    t = joined('stamp_ns').view('timedelta64[ns]')
    try:
        return calibrate(t, joined('gyr'), joined('acc'), joined('mag'))
    except CalibrationError as error:
        doubts = recording.gyro_check.unit_warnings(recording.gyro_unit_stated)
        causes = [*recording.warnings, *doubts]
        raise CommandError('; '.join([f'{recording.path}: {error}', *causes])) from None


def _units(args: argparse.Namespace, result: Calibration) -> tuple[dict[str, str], list[str]]:
    """The unit settings that the node needs, and a word on the conversions that it cannot make."""
    options = ReadOptions(**given(args, ReadOptions))
    choices = {setting.name: setting.choices for setting in FilterSettings.declared()}
    units = {'acc_unit': 'm/s^2'} if result.get('acc_unit') == 'm/s^2' else {}
    foreign = [f'--{s}-scale' for s in ('gyro', 'acc') if getattr(options, f'{s}_scale') != 1.0]
    for name in ('gyro_unit', 'acc_unit'):
        if (unit := getattr(options, name)) == 'auto':
            continue
        if unit in choices[name]:
            units[name] = unit
        else:
            foreign.append('--' + name.replace('_', '-'))
    caveat = (
        f'The settings hold for readings as converted by {" and ".join(foreign)}: give estimate '
        'the same, and have the driver convert for the node.'
    )
    return units, [caveat] if foreign else []


def _figures(result: Calibration) -> Iterator[str]:
    yield f'used {result.duration:.0f} s, {result.rest:.0f} s of them at rest'
    yield f'{"residual, RMS":<34}{"before":>9}{"after":>9}'
    for name, unit, before, after in result.residuals:
        yield f'{f"{name} ({unit})":<34}{before:9.3f}{after:9.3f}'
