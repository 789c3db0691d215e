"""A whole recording at once, through the same `Localizer`."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import repeat
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from quat_attitude.geometry import arrays
from quat_attitude.geometry.algebra import IDENTITY, ZERO, Vector
from quat_attitude.geometry.checks import Array, deviations, rows, seconds
from quat_attitude.localization.history import AHEAD
from quat_attitude.localization.localizer import DISORDER, SHORTEST, Localizer
from quat_attitude.localization.placement import MapPose, Placement
from quat_attitude.localization.states import BIAS, LAGS, SAVED, SLOPE
from quat_attitude.localization.status import Status

# The backward pass shares the aids' errors, so it counts for little where the forward one is at its
# best: its variance is raised by this many times that best.
DISTRUST = 10.0
_CHUNK = 64  # rows held as Python lists at a time. With many, the garbage collector takes a fifth

Readings = dict[str, tuple[Array, ...]]  # by aid: the arguments of its `Localizer.add_` method


@dataclass(frozen=True)
class Localization(MapPose):
    """A row for each sample of the odometry. That of a dropped one repeats the row before it."""

    multipath: Any  # (N,): whether the fixes were rejected then
    datum: Vector | None
    status: Status  # after the last sample


def localize(
    t: ArrayLike,
    position: ArrayLike,
    wxyz: ArrayLike,
    *,
    fix_t: ArrayLike | None = None,
    fix: ArrayLike | None = None,
    fix_sigma: ArrayLike | None = None,
    datum: ArrayLike | None = None,
    antenna_xyz: ArrayLike = ZERO,
    pose_t: ArrayLike | None = None,
    pose_position: ArrayLike | None = None,
    pose_wxyz: ArrayLike | None = None,
    pose_sigma: ArrayLike | None = None,
    heading_t: ArrayLike | None = None,
    heading: ArrayLike | None = None,
    initial_yaw: float | None = None,
    smooth: bool = False,
) -> Localization:
    """Return the base's pose in `map` at each sample of its odometry.

    `t`, `position` and `wxyz` are (N,), (N, 3) and (N, 4). Each aid has its own stamps on the same
    clock, and any may be absent. `fix` is degrees north, degrees east and metres up, and
    `fix_sigma` metres east, north and up. `pose_sigma` has x, y, z and perhaps yaw last. NaN leaves
    a value out. With `smooth`, later readings are used too.
    """
    t, fix_t, pose_t, heading_t = map(
        seconds, (t, fix_t, pose_t, heading_t), ('t', 'fix_t', 'pose_t', 'heading_t')
    )
    odometry = t, rows(position, 'position', t, 3), rows(wxyz, 'wxyz', t, 4)
    if (back := np.flatnonzero(np.diff(t) <= -DISORDER)).size:
        raise ValueError(f't steps back after row {back[0]}; localize each part on its own')
    absent = np.full((len(pose_t), 4), np.nan)
    readings: Readings = {
        'fix': (fix_t, rows(fix, 'fix', fix_t, 3), deviations(fix_sigma, 'fix_sigma', fix_t)),
        'pose': (
            pose_t,
            rows(
                absent[:, :3] if pose_position is None else pose_position,
                'pose_position',
                pose_t,
                3,
            ),
            rows(absent if pose_wxyz is None else pose_wxyz, 'pose_wxyz', pose_t, 4),
            deviations(pose_sigma, 'pose_sigma', pose_t),
        ),
        'heading': (heading_t, rows(heading, 'heading', heading_t)),
    }
    first, last = np.fmin.reduce(t, initial=np.inf), np.fmax.reduce(t, initial=-np.inf)
    for name, columns in readings.items():
        within = (columns[0] >= first - AHEAD) & (columns[0] <= last + AHEAD)
        if len(t) and len(within) and not within.any():
            raise ValueError(f'no stamp of {name}_t lies within t; they must be on one clock')
        readings[name] = tuple(column[within] for column in columns)
    localizer = Localizer(datum=datum, antenna_xyz=antenna_xyz, initial_yaw=initial_yaw)
    forward = run(localizer, odometry, readings)
    return (
        _smoothed(forward, odometry, readings, localizer)
        if smooth and localizer.waiting != 'odometry'
        else forward
    )


def run(localizer: Localizer, odometry: tuple[Array, ...], readings: Readings) -> Localization:
    """Give each reading just before the first sample of the odometry that is no earlier."""
    t, position, wxyz = odometry
    latest, queues = np.fmax.accumulate(np.append(-np.inf, t))[1:], []
    for name, columns in readings.items():
        stamps, *values = (column[np.argsort(columns[0], kind='stable')] for column in columns)
        due = np.searchsorted(latest, stamps).tolist()
        queues.append(zip(due, repeat(getattr(localizer, f'add_{name}')), _each(stamps, *values)))
    queue = heapq.merge(*queues, key=itemgetter(0))
    pending, used = next(queue, None), np.zeros(len(t), dtype=int)
    placements, starts = [localizer.placement], [0]
    for row, sample in enumerate(_each(*odometry)):
        while pending and pending[0] == row:
            (_, take, reading), pending = pending, next(queue, None)
            take(*reading)
        used[row] = (row + 1) * localizer.update(*sample)
        if localizer.placement is not placements[-1]:
            placements.append(localizer.placement)
            starts.append(row)
    shown, counts = np.maximum.accumulate(used), np.diff(starts, append=len(t))
    position, wxyz = np.vstack([ZERO, position])[shown], np.vstack([IDENTITY, wxyz])[shown]
    each = Placement(*(np.repeat(column, counts) for column in zip(*placements, strict=True)))
    position, variance = map(np.column_stack, each.locate(*position.T))
    wxyz = arrays.turned(wxyz / np.linalg.norm(wxyz, axis=1, keepdims=True), np.unwrap(each.angle))
    rest = each.yaw_variance, each.multipath, localizer.gnss.datum, localizer.status
    return Localization(position, wxyz, variance, *rest)


def _each(*columns: Array) -> Iterator[tuple[Any, ...]]:
    """Yield the rows as Python numbers."""
    for start in range(0, len(columns[0]), _CHUNK):
        yield from zip(*(part[start : start + _CHUNK].tolist() for part in columns), strict=True)


def _smoothed(
    forward: Localization, odometry: tuple[Array, ...], readings: Readings, first: Localizer
) -> Localization:
    """Weigh a pass backwards in time against the first, by their variances.

    That pass has no fixes that the first has rejected. Its stamps are freed of their lags, which
    would ask for odometry that is yet to come. Both share the aids' errors, so the variance is the
    lesser of the two.
    """
    (t, position, wxyz), lags, own = odometry, forward.status.lags, forward.position_variance
    rejected = forward.multipath[np.searchsorted(t[:-1], readings['fix'][0] + SHORTEST)]
    readings = readings | {'fix': tuple(column[~rejected] for column in readings['fix'])}
    readings = {name: (max(lags[name], 0.0) - s, *rest) for name, (s, *rest) in readings.items()}
    back = run(_reversed(first, np.nanmax(t)), (-t[::-1], position[::-1], wxyz[::-1]), readings)
    variance, yaw_variance = back.position_variance[::-1], back.yaw_variance[::-1]
    share = own / (own + variance + DISTRUST * own.min(axis=0))
    w, _, _, z = arrays.multiply(back.wxyz[::-1], arrays.conjugate(forward.wxyz)).T
    turn = np.angle((w + 1j * z) ** 2) / (1.0 + yaw_variance / forward.yaw_variance)
    return replace(
        forward,
        position=forward.position + share * (back.position[::-1] - forward.position),
        wxyz=arrays.turned(forward.wxyz, turn),
        position_variance=np.minimum(own, variance),
        yaw_variance=np.minimum(forward.yaw_variance, yaw_variance),
    )


def _reversed(first: Localizer, end: float) -> Localizer:
    """Return a filter that goes on from another's end, with time reversed.

    Only the odometry's own delay is left of a lag, and the pose must now trail by that.
    """
    localizer = Localizer(datum=first.gnss.datum, antenna_xyz=first.gnss.arm)
    state, localizer.least_lead = first.get_state(), -np.inf
    is_lag = np.isin(range(SAVED), LAGS)
    signs = np.where(is_lag | np.isin(range(SAVED), (BIAS, SLOPE)), -1.0, 1.0)
    localizer.set_state(
        state
        | {
            'odometry': state['odometry']._replace(t=state['odometry'].t - 2.0 * end - 1e-3),
            'mean': np.maximum(signs * state['mean'], np.where(is_lag, 0.0, -np.inf)),
            'covariance': np.outer(signs, signs) * state['covariance'],
        }
    )
    return localizer
