"""Simulated runs with the settings, faults and calls that no recording has."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from quat_attitude.simulation import simulate
from quat_attitude.simulation.motions import MOTIONS

Run = dict[str, Any]
Call = tuple[str, dict[str, Any]]

SECONDS = 45.0
_MATRIX = (1.01, 0.01, 0.0, -0.02, 0.99, 0.0, 0.0, 0.01, 1.02)
_SETTINGS: dict[str, dict[str, Any]] = {
    'instant, late': {'gyro_sampling': 'instant', 'latency': 0.004},
    'constant_dt': {'constant_dt': 0.01},
    'stateless': {'stateless': True},
    'gyro alone': {'use_acc': False, 'use_mag': False},
    'no acceleration': {'use_acc': False},
    'no field': {'use_mag': False},
    'frames': {'world_frame': 'ned', 'yaw_offset': 0.4, 'initial_rpy': (0.1, 0.2, 2.0)},
    'fixed variance': {'orientation_stddev': 0.1},
    'calibrated': {
        **dict.fromkeys(('gyro_matrix', 'acc_matrix', 'mag_matrix'), _MATRIX),
        'gyro_offset': (0.01, 0.0, 0.02),
        'acc_offset': (0.1, 0.0, 0.1),
        'mag_bias_x': 1e-6,
    },
    **{name: {'platform': name} for name in ('free', 'wheeled', 'fixed_wing', 'multirotor')},
}
_CALLS: list[Call] = [
    ('set_mount', {'rpy': (0.0, 0.3, 1.0), 'xyz': (0.1, 0.0, 0.2)}),
    ('zero_yaw', {}),
    ('restart_heading', {}),
    ('configure', {'acc_unit': 'm/s^2', 'mag_bias_y': 2e-6, 'declination': 0.1}),
    ('set_mount', {'rpy': (0.0, 0.0, 0.0), 'xyz': (0.0, 0.0, 0.0)}),
    ('catch_up', {}),
    ('reset', {}),
]


def everything() -> Iterator[tuple[str, Run, dict[str, Any], list[Call]]]:
    """Yield a name, the readings, the settings, and calls to make on the way."""
    for motion in MOTIONS:
        yield motion, _run(motion), {}, []
    for motion in ('tumble', 'drive'):
        for name, settings in _SETTINGS.items():
            yield f'{motion}, faulty, {name}', _faulty(_run(motion)), settings, []
        for name in ('frames', 'gyro alone', 'no acceleration', 'no field', 'wheeled'):
            yield f'{motion}, calls, {name}', _run(motion), _SETTINGS[name], _CALLS
        run = _run(motion)
        yield f'{motion}, in g', run | {'acc': run['acc'] / 9.8}, _SETTINGS['calibrated'], []
        yield f'{motion}, in degrees', run | {'gyr': run['gyr'] * 57.3}, {}, []
        for name, rows in (('goes', slice(60, None)), ('comes', slice(1500))):
            acc = run['acc'].copy()
            acc[rows] *= 0.01
            yield f'{motion}, gravity {name}', run | {'acc': acc}, {}, []


def _run(motion: str) -> Run:
    run = simulate(SECONDS, motion=motion, mag_rate=30.0, gyro_bias=(0.02, -0.01, 0.005))
    velocity = run.velocity if motion == 'drive' else None
    return {'t': run.t, 'gyr': run.gyr, 'acc': run.acc, 'mag': run.mag, 'velocity': velocity}


def _faulty(run: Run) -> Run:
    t, gyr, acc, mag = (run[name] for name in ('t', 'gyr', 'acc', 'mag'))
    t[300], t[400], t[450] = t[299], t[400] + 50.0, np.nan
    t[500:] -= 30.0
    t[2500:] += 0.3
    t[3000:] += 7.0
    gyr[700], gyr[1200, 1] = np.nan, 30.0
    gyr[3500:3510, :2] = 4.0
    gyr[4000:4100], acc[4000:4100] = gyr[4000], acc[4000]
    acc[800:900], mag[1000:1400] = 0.0, 0.0
    mag[2000:] += 2e-5
    if run['velocity'] is not None:
        run['velocity'][1500], run['velocity'][3200:] = np.inf, np.nan
    return run
