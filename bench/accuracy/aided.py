"""The pose in `map`, on recordings with fixes or poses.

The .npz files are as yaw.py describes, in an east-north-up world whose origin is `datum`. They
have `fix_t`, `fix` and `fix_sigma`, or `pose_t`, `pose_position` and `pose_quat` in a frame of
their own. Some have `imu_yaw`, and some bring their odometry as `odom_position` and `odom_quat`.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.accuracy.trials import files
from quat_attitude import estimate
from quat_attitude.geometry import arrays
from quat_attitude.geometry.checks import Array
from quat_attitude.geometry.geodesy import TangentPlane
from quat_attitude.localization import localize

NAMES = ('nclt_1hz', 'ublox', 'comma', 'kitti')
UNSCORED = 30.0  # m at the start
WHEEL_SCALE = {'ublox': 1.015}  # where the speed is the truth's, and stands for wheels
OUTAGE = 30.0, 120.0  # s, at the end of every so many
MULTIPATH, MULTIPATH_OFFSET = (12.0, 100.0), (28.0, 21.0, 0.0)  # the same; m
POSE_OUTAGE = 10.0, 30.0

COLUMNS = (
    'Pose in map',
    'The aid, m',
    'Ours, m',
    'Smoothed',
    'Heading, deg',
    'Smoothed',
    'Worst run over its aid',
    'Covered, %',
    'Deviation, m',
)


class Run(NamedTuple):
    """The arguments of `localize`, and the truth."""

    name: str
    odometry: tuple[Array, Array, Array]
    aids: dict[str, Any]
    position: Array
    yaw: Array
    scored: NDArray[np.bool_]
    aid_error: float  # m: the level RMSE of the undisturbed aid


class Figures(NamedTuple):
    """Each run's figures."""

    aid: Array  # m: level RMSE
    error: Array
    heading: Array  # deg RMSE
    covered: Array  # the share of level errors within two deviations, on each axis
    deviation: Array  # m: the median, on the level


def sets(folder: Path, only: str = '') -> dict[str, list[Run]]:
    """Each set with a truth that the folder holds and `only` lets through, and its variations."""
    found = {
        name: [load(path) for path in files(folder / name, '*.npz')]
        for name in NAMES
        if (folder / name).is_dir() and only.lower() in name
    }
    if not found:
        raise FileNotFoundError(f'{folder} holds no such set: {only or NAMES}')
    if 'nclt_1hz' in found:
        found["nclt_1hz, with the IMU's yaw"] = found['nclt_1hz']
        found['nclt_1hz'] = [without(run, 'heading') for run in found['nclt_1hz']]
    if 'ublox' in found:
        found['ublox, in outages'] = list(map(with_outages, found['ublox']))
        found['ublox, multipath'] = list(map(with_multipath, found['ublox']))
    return dict(sorted(found.items()))


def load(path: Path) -> Run:
    """One recording. No aid is given before its truth is valid."""
    with np.load(path) as file:
        data = {key: file[key].astype(float) for key in file}
    t, position, valid = data['t'], data['position'], data['valid'] > 0
    if 'odom_position' in data:
        odometry = t, data['odom_position'], data['odom_quat']
    else:
        velocity = np.full((len(t), 3), np.nan)
        velocity[:, 0] = data['speed'] * WHEEL_SCALE.get(path.parent.name, 1.0)
        inputs = {'velocity': velocity, 'yaw_rate': data['wheel_yaw_rate']}
        result = estimate(t, data['gyr'], data['acc'], **inputs, dead_reckoning=True)
        odometry = t, result.position, result.wxyz
    steps = np.linalg.norm(np.diff(position[:, :2], axis=0), axis=1)
    scored = valid & (np.append(0.0, np.cumsum(np.where(valid[:-1], steps, 0.0))) > UNSCORED)
    if 'fix' in data:
        given = data['fix_t'] >= t[np.argmax(valid)]
        aids = {key: data[key][given] for key in ('fix_t', 'fix', 'fix_sigma')}
        aids['datum'] = data['datum']
        stamps, places = aids['fix_t'], _in_map(aids)
    else:
        stamps = data['pose_t']
        places, wxyz = _aligned(data)
        given = np.diff(np.floor(stamps), prepend=-np.inf) > 0
        given &= ~_at_ends(stamps - t[0], *POSE_OUTAGE)
        aids = {'pose_t': stamps[given], 'pose_position': places[given], 'pose_wxyz': wxyz[given]}
    if 'imu_yaw' in data:
        aids |= {'heading_t': t, 'heading': data['imu_yaw']}
    error = (places - _at(stamps, t, position))[np.interp(stamps, t, scored * 1.0) == 1.0]
    yaw = arrays.to_rpy(data['quat'])[:, 2]
    return Run(path.stem, odometry, aids, position, yaw, scored, _level_rms(error))


def without(run: Run, aid: str) -> Run:
    """The run without one aid."""
    return run._replace(aids={k: v for k, v in run.aids.items() if not k.startswith(aid)})


def with_outages(run: Run) -> Run:
    """Fixes are withheld for a while, and only those whiles are scored."""
    t, kept = run.odometry[0], ~_at_ends(run.aids['fix_t'] - run.aids['fix_t'][0], *OUTAGE)
    fixes = {key: run.aids[key][kept] for key in ('fix_t', 'fix', 'fix_sigma')}
    scored = run.scored & _at_ends(t - run.aids['fix_t'][0], *OUTAGE)
    return run._replace(aids=run.aids | fixes, scored=scored)


def with_multipath(run: Run) -> Run:
    """Fixes are moved for a while, and their deviations do not say so."""
    moved = _at_ends(run.aids['fix_t'] - run.aids['fix_t'][0], *MULTIPATH)
    places = _in_map(run.aids) + np.outer(moved, MULTIPATH_OFFSET)
    fix = np.column_stack(TangentPlane(run.aids['datum']).to_fix(*places.T))
    return run._replace(aids=run.aids | {'fix': fix})


def figures(runs: list[Run], smooth: bool = False) -> Figures:
    """Score a set."""
    rows = []
    for run in runs:
        result = localize(*run.odometry, **run.aids, smooth=smooth)
        error = (result.position - run.position)[run.scored, :2]
        variance = result.position_variance[run.scored, :2]
        turn = np.angle(np.exp(1j * (arrays.to_rpy(result.wxyz)[:, 2] - run.yaw)))[run.scored]
        rows.append(
            (
                run.aid_error,
                _level_rms(error),
                np.degrees(np.sqrt(np.mean(turn**2))),
                np.mean(error**2 <= 4 * variance),
                np.sqrt(np.median(variance.sum(axis=1))),
            )
        )
    return Figures(*np.transpose(rows))


def summary(found: dict[str, list[Run]]) -> list[list[str]]:
    """Return a row of `COLUMNS` for each set."""
    rows = []
    for title, runs in found.items():
        ours, smoothed = figures(runs), figures(runs, smooth=True)
        means = map(np.mean, (ours.aid, ours.error, smoothed.error, ours.heading, smoothed.heading))
        cells = (f'{x:.2f}' for x in (*means, np.max(ours.error / ours.aid)))
        covered = f'{100 * ours.covered.mean():.0f}'
        rows.append([title, *cells, covered, f'{ours.deviation.mean():.2f}'])
    return rows


def _aligned(data: dict[str, Array]) -> tuple[Array, Array]:
    """The poses, moved so that the first is the truth's."""
    first = np.searchsorted(data['t'], data['pose_t'][0])
    turn = arrays.multiply(data['quat'][first], arrays.conjugate(data['pose_quat'][0]))
    start = _at(data['pose_t'][:1], data['t'], data['position'])
    places = arrays.rotate(turn, data['pose_position'] - data['pose_position'][0]) + start
    return places, arrays.multiply(turn, data['pose_quat'])


def _in_map(aids: dict[str, Any]) -> Array:
    return np.column_stack(TangentPlane(aids['datum']).to_map(*aids['fix'].T))


def _at(stamps: Array, t: Array, rows: Array) -> Array:
    return np.column_stack([np.interp(stamps, t, column) for column in rows.T])


def _at_ends(t: Array, length: float, period: float) -> NDArray[np.bool_]:
    return np.asarray((t >= 0.0) & (t % period >= period - length))


def _level_rms(error: Array) -> float:
    return float(np.sqrt(np.mean(np.sum(error[:, :2] ** 2, axis=1))))
