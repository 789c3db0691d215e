"""What was learned of the sensor and its robot, as a dict that JSON can hold."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from quat_attitude.estimation.estimator import Estimator
from quat_attitude.estimation.heading import states as yaw
from quat_attitude.estimation.kalman.filter import Kalman
from quat_attitude.estimation.settings import PLATFORMS, Coefficients
from quat_attitude.estimation.tilt import model as inertial
from quat_attitude.geometry.checks import Array

VERSION = 1
SAME_MOUNT = 0.01  # rad
STALE = 0.1  # the probability that a saved bias no longer holds


class _Entry(NamedTuple):
    """Some neighbouring states, kept as their mean and covariance."""

    first: int
    size: int
    room: float  # standard deviation by which each may have changed since it was saved
    limit: float  # that no mean and no deviation exceeds


_BIAS = _Entry(yaw.BIAS, 3, 0.0025, 2.0)  # rad/s; the gyro may have cooled
_OF_HEADING = {
    'gyro_bias': _BIAS,
    'gyro_vertical_scale': _Entry(yaw.SCALE, 1, 0.001, 1.0),
    'wheel_track': _Entry(yaw.TRACK, 1, 0.02, 10.0),
    'wheel_unevenness': _Entry(yaw.UNEVEN, 1, 0.001, 10.0),
    'wheel_lag': _Entry(yaw.LAG, 1, 0.02, 10.0),
}
_OF_TILT = {
    'acc_bias': _Entry(inertial.ACC_BIAS, 3, 0.02, 20.0),
    'acc_delay': _Entry(inertial.DELAY, 1, 0.0005, 1.0),
    'gravity_excess': _Entry(inertial.GRAVITY, 1, 0.02, 20.0),
}
_GAIN = _Entry(inertial.GAIN, 9, 0.001, 2.0)
_ENTRIES = {**_OF_HEADING, **_OF_TILT, 'gyro_gain': _GAIN}
_VECTORS = {'mount': 4, 'calibration': 37, 'hard_iron': 3}


def describe(estimator: Estimator) -> dict[str, Any]:
    """Return the state."""
    tilt, heading = estimator.tilt, estimator.heading
    return {
        'version': VERSION,
        'mount': list(estimator.coefficients.mount),
        'calibration': _calibration(estimator.coefficients),
        'platform': PLATFORMS[tilt.bank.vehicle],
        'hard_iron': list(heading.magnetic.hard_iron()),
        **{name: _belief(heading.model.filter, entry) for name, entry in _OF_HEADING.items()},
        **{name: _belief(tilt.in_use().filter, entry) for name, entry in _OF_TILT.items()},
        'gyro_gain': _belief(tilt.bank.free.model.filter, _GAIN),
    }


def check(state: Any) -> None:
    """Raise a ValueError that names the cause, unless this is a whole state of a known version."""
    if not isinstance(state, Mapping):
        raise ValueError(f'a state must be a mapping, got {type(state).__name__}')
    if state.get('version') != VERSION:
        raise ValueError(
            f'the state has version {state.get("version")!r:.40}, and this release reads {VERSION}'
        )
    if missing := [name for name in (*_VECTORS, 'platform', *_ENTRIES) if name not in state]:
        raise ValueError(f'the state lacks {", ".join(missing)}')
    if state['platform'] not in PLATFORMS:
        raise ValueError(f"the state's platform must be one of {', '.join(PLATFORMS)}")
    for name, size in _VECTORS.items():
        _numbers(state[name], name, (size,), 1e12)
    for name, entry in _ENTRIES.items():
        belief = state[name] if isinstance(state[name], Mapping) else {}
        _numbers(belief.get('mean'), f'{name}.mean', (entry.size,), entry.limit)
        shape = (entry.size, entry.size)
        matrix = _numbers(belief.get('covariance'), f'{name}.covariance', shape, entry.limit**2)
        slack = 0.01 * entry.room**2
        if abs(matrix - matrix.T).max() > slack or np.linalg.eigvalsh(matrix)[0] < -slack:
            raise ValueError(f"the state's {name}.covariance is not a covariance")


def conflict(state: Mapping[str, Any], present: Mapping[str, Any]) -> str:
    """Return what has changed between two states, 'mount' or 'calibration'; else nothing."""
    if abs(np.dot(state['mount'], present['mount'])) < np.cos(SAME_MOUNT / 2):
        return 'mount'
    same = np.allclose(state['calibration'], present['calibration'], rtol=1e-6, atol=1e-15)
    return '' if same else 'calibration'


def restore(estimator: Estimator, state: Mapping[str, Any]) -> None:
    """Replace what the estimator knows by a state that has passed `check`."""
    tilt, heading = estimator.tilt, estimator.heading
    heading.forget_field()
    heading.model.set_yaw(heading.model.angle(), heading.model.variance())
    for name, entry in _OF_HEADING.items():
        _assign(heading.model.filter, entry, state[name])
    heading.model.start_modes(STALE)
    for model in tilt.models():
        for name, entry in _OF_TILT.items():
            _assign(model.filter, entry, state[name])
    _assign(tilt.bank.free.model.filter, _GAIN, state['gyro_gain'])
    tilt.bank.expect(PLATFORMS.index(state['platform']))
    x, y, z = map(float, state['hard_iron'])
    heading.magnetic.expect_iron((x, y, z))
    heading.model.conclude(False)


def _calibration(coefficients: Coefficients) -> list[float]:
    """The gyro's unit, then the offset and the matrix's rows of each sensor."""
    c = coefficients
    sensors = (c.gyro_calibration, c.acc_calibration, c.mag_calibration)
    return [c.gyro_scale, *(part for s in sensors for part in (*s.offset, *s.x, *s.y, *s.z))]


def _belief(k: Kalman, entry: _Entry) -> dict[str, Any]:
    states = slice(entry.first, entry.first + entry.size)
    mean, covariance = k.error[states] + k.state[states], k.covariance[states, states]
    return {'mean': mean.tolist(), 'covariance': covariance.tolist()}


def _assign(k: Kalman, entry: _Entry, belief: Mapping[str, Any]) -> None:
    covariance = np.array(belief['covariance'], dtype=float) + entry.room**2 * np.eye(entry.size)
    k.replace(entry.first, np.array(belief['mean'], dtype=float), (covariance + covariance.T) / 2)


def _numbers(value: Any, name: str, shape: tuple[int, ...], limit: float) -> Array:
    try:
        array = np.array(value)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in 'fi' or array.shape != shape or not (abs(array) <= limit).all():
        count = ' by '.join(map(str, shape))
        raise ValueError(f"the state's {name} must be {count} numbers of at most {limit:g}")
    return array.astype(float)
