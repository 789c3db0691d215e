"""The demo's figures and text: a live table and a summary."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from quat_attitude.cli.demo.plan import Plan
from quat_attitude.geometry.algebra import scale
from quat_attitude.geometry.checks import Array
from quat_attitude.geometry.euler import to_rpy
from quat_attitude.ros.demo.listener import Heard
from quat_attitude.simulation.receiver import Receiver, ReceiverSettings

_ANGLES = f'{"roll":>8}{"pitch":>8}{"yaw":>8}'


def errors(heard: Sequence[Heard], plan: Plan) -> tuple[Array, dict[str, Array]]:
    """Times, and the errors in degrees by name. With no truth, the estimate stands in for it."""
    judged = [one for one in heard if one.truth]
    if judged:
        truth = np.array([one.truth for one in judged])
        tracks = {'estimate': [one.estimate for one in judged]}
    else:
        judged, truth, tracks = list(heard), np.array([one.estimate for one in heard]), {}
    tracks['gyro only'] = [one.gyro_only for one in judged]
    degrees = {name: np.degrees(plan.error(np.array(one), truth)) for name, one in tracks.items()}
    return np.array([one.t for one in judged]), degrees


def map_paths(heard: Sequence[Heard]) -> tuple[Array, Array, Array]:
    """The rover's truth, estimate and fixes in `map`, with NaN where one is absent."""
    receiver, absent = Receiver(ReceiverSettings()), (math.nan,) * 3
    truth = np.reshape([receiver.in_map(one.true_xyz) for one in heard], (-1, 3))
    fixes = [receiver.plane.to_map(*one.fix) if one.fix else absent for one in heard]
    estimate = [one.map_xyz or absent for one in heard]
    return truth, np.reshape(estimate, (-1, 3)), np.reshape(fixes, (-1, 3))


def error_title(has_truth: bool, plan: Plan) -> str:
    """What `errors` measures."""
    return plan.error_name if has_truth else 'tilt from the estimate'


def live_header(heard: Heard, plan: Plan) -> str:
    """Two lines of titles for the rows that `live_row` makes of this result."""
    groups = ['estimate', plan.truth_name] if heard.truth else ['estimate']
    titles = [f'{name}, deg' for name in (*groups, error_title(bool(heard.truth), plan))]
    columns = ''.join(f'{name:>11}' for name in errors([heard], plan)[1])
    top = ' | '.join([' ' * 6, *(f'{title:^24}' for title in titles)]).rstrip()
    return top + '\n' + ' | '.join([f'{"t, s":>6}', *[_ANGLES] * len(groups), columns])


def live_row(heard: Heard, plan: Plan) -> str:
    """One line of the live table."""
    groups = [heard.rpy]
    if heard.truth:
        groups.append(scale(to_rpy(heard.truth), math.degrees(1.0)))
    angles = [''.join(f'{angle:8.1f}' for angle in group) for group in groups]
    columns = ''.join(f'{error[0]:11.2f}' for error in errors([heard], plan)[1].values())
    return ' | '.join([f'{heard.t:6.1f}', *angles, columns])


def summary(heard: Sequence[Heard], plan: Plan) -> str:
    """A line for each error."""
    title = error_title(any(one.truth for one in heard), plan)
    lines = [
        f'{name.capitalize()}: {title} {np.sqrt(np.mean(error**2)):.2f} deg RMS, '
        f'{error[-1]:.2f} deg at the end.'
        for name, error in errors(heard, plan)[1].items()
    ]
    if plan.travels and (judged := [one for one in heard if one.truth]):
        for name, field in (('Dead reckoning', 'xyz'), ('Wheels alone', 'wheel_xyz')):
            error = max(math.dist(getattr(one, field), one.true_xyz) for one in judged)
            lines.append(f'{name}: position error {error:.2f} m at most.')
        truth, *others = map_paths(judged)
        for name, path in zip(('Pose in map', 'Fixes'), others, strict=True):
            level = np.linalg.norm((path - truth)[:, :2], axis=1)
            if len(level := level[np.isfinite(level)]):
                lines.append(f'{name}: position error {level.max():.2f} m at most.')
    return '\n'.join(lines)
