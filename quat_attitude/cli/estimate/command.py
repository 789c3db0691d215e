"""Estimate the attitude in a recording: a text log, a rosbag2 or a ROS 1 bag."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NoReturn

from tqdm import tqdm

from quat_attitude.cli.errors import CommandError
from quat_attitude.cli.estimate import runs
from quat_attitude.cli.estimate.in_map import InMap
from quat_attitude.cli.estimate.parameter_file import read_parameters
from quat_attitude.cli.estimate.scene import find_scene
from quat_attitude.cli.estimate.summary import Summary
from quat_attitude.cli.inputs import add_input_arguments, input_files, open_input
from quat_attitude.cli.options import add_settings, given
from quat_attitude.cli.outputs import add_output_arguments, check_outputs
from quat_attitude.cli.terminal import library_notes, say, signals_as_interrupt
from quat_attitude.estimation import AttitudeFilter
from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.extras import require
from quat_attitude.recordings.options import ANY_TOPIC, NO_TOPIC, ReadOptions
from quat_attitude.recordings.output import track
from quat_attitude.recordings.output.attitudes import Attitudes, Writer, accepted
from quat_attitude.recordings.output.scene import Scene
from quat_attitude.recordings.output.staging import staged, writing
from quat_attitude.recordings.output.table import csv_writer, tum_writer
from quat_attitude.recordings.recording import Recording
from quat_attitude.ros.settings import LocalizerSettings, NodeSettings
from quat_attitude.settings import Settings

_OUTPUT_SUFFIXES = ('.csv', '.txt', '.mcap', '.tum', *track.SUFFIXES)
_UNITS = ('gyro_unit', 'acc_unit')  # the reader converts, so the filter sees SI
_WITHOUT_EFFECT = ('gain', 'zeta', 'publish_debug_topics', 'state_file', 'pose_file')
_FROM_THE_BAG = ('velocity_type', 'mount_wait')  # it states each type, and has all links at hand
_PROGRESS_DELAY = 1.0  # s: shorter work shows no bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the subcommand's arguments."""
    parser.usage = '%(prog)s INPUT... -o OUTPUT [options]'
    add_output_arguments(
        parser,
        'A .csv, .mcap, .tum, .gpx or .geojson file.',
        'angles, bias, uncertainty and any path',
    )
    parser.add_argument(
        '--smooth',
        action='store_true',
        help='Use later samples too. Memory then grows with the recording.',
    )
    parser.add_argument(
        '--params-file',
        '--params',
        type=Path,
        metavar='FILE',
        help="The node's parameter file, or imu_filter_madgwick's. Options override it.",
    )
    parser.add_argument('--node', default='', help='The node to take, if that file has several.')
    parser.add_argument(
        '--datum',
        type=float,
        nargs=3,
        default=(),
        metavar=('LAT', 'LON', 'HEIGHT'),
        help='The origin of map, in degrees and metres (default: the first fix).',
    )
    add_input_arguments(parser)
    add_settings(parser, FilterSettings, 'the filter', skip=_UNITS)
    add_settings(
        parser, NodeSettings, 'frames and the MCAP output', skip=(*_WITHOUT_EFFECT, *_FROM_THE_BAG)
    )


def run(args: argparse.Namespace) -> int:
    """Estimate, write, and print the summary."""
    inputs = [*input_files(args), *filter(None, [args.params_file])]
    plot = check_outputs(args, inputs, _OUTPUT_SUFFIXES)
    if _is_bag(args.output):
        require('rosbags', 'bags')
    warnings: list[str] = []
    parameters = _parameters(args, warnings.append)
    options = ReadOptions(**given(args, ReadOptions))
    driver_units = {name: parameters.pop(name) for name in _UNITS if name in parameters}
    chosen = {**parameters, **given(args, NodeSettings), **given(args, FilterSettings)}
    acc_is_known = options.acc_unit != 'auto' or driver_units.get('acc_unit', 'auto') != 'auto'
    chosen |= {'gyro_unit': 'rad/s', 'acc_unit': 'm/s^2' if acc_is_known else 'auto'}
    datum = LocalizerSettings(datum=args.datum).datum
    is_track = args.output.suffix.lower() in track.SUFFIXES
    needs_fixes = is_track or bool(datum) or options.fix_topic not in ('', NO_TOPIC)
    chosen |= {'dead_reckoning': True} if needs_fixes else {}
    node = NodeSettings(**_those_of(NodeSettings, chosen))
    estimator = AttitudeFilter(**_those_of(FilterSettings, chosen))
    if args.output.suffix.lower() == '.tum' and not estimator.settings.dead_reckoning:
        warnings.append('the trajectory stays at the origin; give --dead-reckoning for positions')

    # The bar comes first: tqdm prints a traceback if it is interrupted while it sets itself up.
    with _progress_bar() as bar, signals_as_interrupt(), library_notes(), ExitStack() as stack:
        if estimator.settings.dead_reckoning and not options.velocity_topic:
            args.velocity_topic = ANY_TOPIC
        if estimator.settings.dead_reckoning and not options.fix_topic:
            args.fix_topic = ANY_TOPIC
        recording = open_input(args, driver_units)
        if needs_fixes and not recording.fix_topic:
            causes = '; '.join(recording.warnings) or 'only a bag with a NavSatFix topic has them'
            raise CommandError(f'{recording.path}: a pose in map needs fixes; {causes}')
        recording.filter_settings = estimator.settings
        scene = find_scene(recording, node, estimator.settings, 'mount_rpy' in chosen)
        estimator.set_mount(scene.frames.xi_base_imu)
        title = ', '.join(path.name for path in args.input)
        max_gap = max(estimator.settings.max_gap, estimator.settings.constant_dt)
        writers = _open_writers(stack, args.output, plot, scene, title, max_gap)

        def advance(share: float) -> None:
            bar.update(min(share, 1.0) - bar.n)

        if args.smooth:
            pieces = runs.smoothed(recording, estimator, advance, args.output)
        else:
            pieces = runs.causal(recording, estimator, advance)
        summary = Summary(recording, estimator.settings, scene.frames)
        rows = _rows(pieces, recording, estimator, node, summary)
        in_map = InMap(recording, scene, datum) if scene.mapped else None
        for attitudes in in_map.follow(rows, args.smooth) if in_map else rows:
            for target, writer in writers.items():
                with writing(target):
                    writer.add(attitudes)

    for line in (*summary.figures(), *(in_map.figures() if in_map else ())):
        say(line)
    warnings += (*summary.suspicions(estimator.status), *(in_map.suspicions() if in_map else ()))
    for warning in warnings:
        say(f'warning: {warning}')
    say(f'wrote {args.output}' + (f' and {plot}' if plot else ''))
    return 0


def _rows(
    pieces: Iterable[runs.Piece],
    recording: Recording,
    estimator: AttitudeFilter,
    node: NodeSettings,
    summary: Summary,
) -> Iterator[Attitudes]:
    """What the writers take. It raises at the end if that was of no use."""
    for chunk, estimate in pieces:
        samples, attitudes = accepted(chunk, estimate, estimator, node.remove_gravity_vector)
        summary.add(chunk, estimate, samples)
        if len(attitudes.stamp_ns):
            yield attitudes
    if not summary.accepted:
        causes = '; '.join(summary.suspicions(estimator.status))
        raise CommandError(f'{recording.path}: every sample was dropped; {causes}')
    if estimator.settings.dead_reckoning and not summary.has_velocity:
        causes = '; '.join(recording.warnings) or 'name its topic or column with --velocity-topic'
        raise CommandError(f'{recording.path}: dead reckoning has no usable odometry; {causes}')


def _progress_bar() -> tqdm[NoReturn]:
    """Shown only on a terminal."""
    bar_format = '{l_bar}{bar}| {elapsed}<{remaining}'
    return tqdm(total=1.0, bar_format=bar_format, delay=_PROGRESS_DELAY, leave=False, disable=None)


def _is_bag(output: Path) -> bool:
    return output.suffix.lower() == '.mcap'


def _open_writers(
    stack: ExitStack, output: Path, plot: Path | None, scene: Scene, title: str, max_gap: float
) -> dict[Path, Writer]:
    """All files are staged first, so that none is put in place until every writer has finished."""
    table_or_bag, *pictures = [stack.enter_context(staged(p)) for p in (output, plot) if p]
    if _is_bag(output):
        from quat_attitude.recordings.output.mcap import mcap_writer

        writers = {output: mcap_writer(table_or_bag, scene)}
    elif output.suffix.lower() == '.tum':
        writers = {output: tum_writer(table_or_bag, scene)}
    elif output.suffix.lower() in track.SUFFIXES:
        writers = {output: track.track_writer(table_or_bag)}
    else:
        writers = {output: csv_writer(table_or_bag, scene.moving, scene.mapped)}
    if plot:
        from quat_attitude.recordings.output.plot import plot_writer

        writers[plot] = plot_writer(pictures[0], title, max_gap, scene.moving)
    opened = {}
    for target, writer in writers.items():
        stack.enter_context(writing(target))
        opened[target] = stack.enter_context(writer)
    return opened


def _parameters(args: argparse.Namespace, warn: Callable[[str], None]) -> dict[str, Any]:
    if args.params_file is None:
        if args.node:
            raise CommandError('--node picks a section of --params-file, which was not given')
        return {}
    declared = (*FilterSettings.declared(), *NodeSettings.declared())
    parameters = read_parameters(args.params_file, args.node, declared, warn)
    if idle := [name for name in _WITHOUT_EFFECT if parameters.get(name)]:
        warn(f'{args.params_file}: these have no effect here: {", ".join(idle)}')
    return parameters


def _those_of(settings: type[Settings], values: dict[str, Any]) -> dict[str, Any]:
    return {s.name: values[s.name] for s in settings.declared() if s.name in values}
