"""What the demo plays: the commands of its nodes, and how their results are judged."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from quat_attitude.cli.errors import CommandError
from quat_attitude.geometry.arrays import inclination_error, total_error
from quat_attitude.geometry.checks import Array
from quat_attitude.printable import printable
from quat_attitude.recordings.opening import open_recording
from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.output.attitudes import reference_readings
from quat_attitude.recordings.recording import Recording
from quat_attitude.ros.demo.processes import node_command

SECONDS = 6.0  # of playing; with starting and stopping the demo takes about ten
SIMULATION_SPEED = 4.0  # times real time: the gyro alone needs some 20 s to drift far
ROVER_SPEED = 7.0  # the same, for a lap of the rover
MAX_RATE = 2500.0  # Hz at which a recording is hurried through, so that two cores keep up
MAX_SPEED = 1000.0  # times real time: the simulator's own limit
SUBSCRIBERS = 2  # of imu/data_raw, for which the simulator waits: the attitude node and the demo


@dataclass(frozen=True)
class Plan:
    """One run of the demo."""

    title: str
    commands: dict[str, list[str]]  # by executable
    truth_name: str
    error_name: str
    error: Callable[[Array, Array], Array]  # rad between two arrays of attitudes
    travels: bool = False  # whether positions are compared too


def plan_simulation(motion: str | None, duration: float | None, speed: float | None) -> Plan:
    """The graph of demo.launch.py, from the same parameter file."""
    rover = motion == 'rover'
    speed = speed or (ROVER_SPEED if rover else SIMULATION_SPEED)
    player: dict[str, Any] = {'duration': duration or SECONDS * speed, 'speed': speed}
    if motion:
        player['motion'] = motion
    arguments = '--params-file', str(_config_file('rover.yaml' if rover else 'demo.yaml'))
    commands = _commands(player, *arguments)
    if rover:
        remap = ('-r', 'odom:=attitude/odometry')
        commands['localizer_node'] = node_command('localizer_node', *arguments, *remap)
    title = f'A simulated IMU with noise and gyro bias{_pace(speed)}'
    return Plan(title, commands, 'truth', 'error', total_error, rover)


def plan_recording(
    path: Path, options: dict[str, Any], duration: float | None, speed: float | None
) -> Plan:
    """Play a recording. Its own orientation, if any, has its own north, so only tilt is judged."""
    fitting, whole = _fitting_seconds(open_recording(path, ReadOptions(**options)))
    seconds = min(duration or fitting, fitting)
    speed = speed or min(max(seconds / SECONDS, 1.0), MAX_SPEED)
    limit = duration or (0.0 if whole else fitting)
    player = {'recording': str(path), 'duration': limit, 'speed': speed}
    player.update({f'recording_{name}': value for name, value in options.items()})
    part = f' up to {limit:.4g} s' if limit else ''
    title = f'{printable(path.name)}{part}{_pace(speed)}'
    return Plan(title, _commands(player), 'recorded', 'tilt error', _tilt_error)


def _pace(speed: float) -> str:
    return '' if speed == 1.0 else f' at {speed:.3g} times real time'


def _tilt_error(estimate: Array, recorded: Array) -> Array:
    """Against the nearer reading of the recorded orientation: world z up, or down."""
    return np.minimum(*(inclination_error(estimate, one) for one in reference_readings(recorded)))


def _commands(player: dict[str, Any], *arguments: str) -> dict[str, list[str]]:
    parameters = {
        'imu_sim_node': {**player, 'wait_for_subscribers': SUBSCRIBERS},
        'attitude_node': {'odometry_rate': 0.0, 'mount_wait': 0.0},
        'euler_converter_node': {'degrees': True},
    }
    remap = ('-r', 'quaternion_in:=attitude/orientation')
    return {name: node_command(name, *arguments, *remap, **own) for name, own in parameters.items()}


def _fitting_seconds(recording: Recording) -> tuple[float, bool]:
    """The seconds of a recording that can be played in SECONDS, and whether that is all of it."""
    limit = round(SECONDS * MAX_RATE)
    stamps_ns = np.empty(0, np.int64)
    for chunk in recording.chunks():
        stamps_ns = np.concatenate([stamps_ns, chunk.stamp_ns])
        if len(stamps_ns) > limit:
            break
    steps_ns = np.diff(stamps_ns[:limit]).clip(0)
    return 1e-9 * float(steps_ns.sum(dtype=np.float64)), len(stamps_ns) <= limit


def _config_file(name: str) -> Path:
    """A file of config/, in the source tree or under the prefix that pip or colcon installed to."""
    root = Path(__file__).resolve().parents[3]
    installed = (prefix / 'share' / 'quat_attitude' for prefix in (root, *root.parents))
    for folder in (root, *installed):
        if (folder / 'config' / name).is_file():
            return folder / 'config' / name
    raise CommandError(
        f'config/{name} is missing from this installation; install the package again'
    )
