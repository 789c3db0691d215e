"""A calibration in words: what was wrong, and what to record next."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quat_attitude.calibration import allan, layout, model, rest
from quat_attitude.calibration.coarse import Coarse
from quat_attitude.calibration.fit import SHOWN, Fit
from quat_attitude.calibration.result import Allan
from quat_attitude.calibration.samples import Samples

IRON_KNOWN = 0.05  # share of the field that hard iron must be known to

_ON_A_FLOOR = (
    "The acceleration keeps to one direction, as on a floor. That can show the gyro's offset and "
    "noise in the stops, and with a magnetometer the gyro's vertical scale and the iron in the "
    "plane. It cannot show the accelerometer's errors or the gyro's other scales, which matter "
    'little to the heading of a robot that stays level.'
)


def findings(first: Coarse, settings: Mapping[str, Any]) -> list[str]:
    """Name the faults of wiring and driver."""
    found = []
    for sensor, axes in (('gyro', first.layout.gyro), ('magnetometer', first.layout.mag)):
        if axes is not None and not np.array_equal(axes, np.eye(3)):
            found.append(
                f"The {sensor}'s axes are swapped or reversed: the accelerometer's x, y, z are "
                f'its {layout.describe(axes)}.'
            )
    if first.gyro_gain == math.radians(1.0):
        found.append(
            'The gyro reads in deg/s. gyro_matrix converts that, so leave gyro_unit alone.'
        )
    elif first.gyro_gain != 1.0:
        found.append(_wrong_range('gyro', first.gyro_gain))
    if settings.get('acc_unit') == 'g':
        found.append('The accelerometer reads in g.')
    elif first.acc_gain != 1.0:
        found.append(_wrong_range('accelerometer', first.acc_gain))
    return found


def _wrong_range(sensor: str, gain: float) -> str:
    size = f'{gain:.3g} times too low' if gain > 1 else f'{1 / gain:.3g} times too high'
    return f'The {sensor} reads about {size}: its driver assumes the wrong range or unit.'


def advice(data: Samples, first: Coarse, fitted: Fit | None, curve: Allan | None) -> list[str]:
    """Say what the recording does not show, and which motion would."""
    lines = []
    if data.clipped:
        lines.append(
            f'The gyro was at the end of its range in {data.clipped} samples, which were left '
            'out: turn more slowly.'
        )
    if first.on_floor:
        lines += [*_on_mag(data, first, fitted), _ON_A_FLOOR]
    elif not first.turned and fitted is None:
        lines.append(
            'The recording is too still to show scales, axes or iron: turn the sensor by hand '
            'onto each of its six sides, with a pause on each, or drive its robot in circles.'
        )
    else:
        lines += _on_mag(data, first, fitted) + _on_gyro(first, fitted) + _on_acc(first, fitted)
    return lines + _on_rest(data, first, curve)


def _on_rest(data: Samples, first: Coarse, curve: Allan | None) -> list[str]:
    cure = 'put it down or park its robot for 10 s, with any motor off.'
    if not first.rests:
        return [
            "The sensor never rests, so the gyro's noise is not fitted and its offset at best "
            f'roughly: {cure}'
        ]
    if len(rest.rows(first.rests, data.gyr)) * data.step < allan.MIN_REST:
        return [f"The rests are too short to show the gyro's noise: {cure}"]
    if curve is None:
        return [
            f"The gyro's noise is not fitted, as the rests hold a shake or no noise at all: {cure}"
        ]
    if curve.bias_walk is None:
        return ["The gyro's bias walk is not fitted: it takes a rest of 10 minutes to hours."]
    return []


def _unknown(fitted: Fit, name: str, share: float = SHOWN) -> NDArray[np.bool_]:
    places = model.indices(name)
    return np.asarray(fitted.deviation(places) > share * fitted.prior[places])


def _axes(marked: NDArray[np.bool_]) -> str:
    names = [name for name, mark in zip('xyz', marked, strict=True) if mark]
    return ' and '.join(filter(None, (', '.join(names[:-1]), names[-1])))


def _on_gyro(first: Coarse, fitted: Fit | None) -> list[str]:
    unknown = np.ones(3, dtype=bool)
    if fitted is not None:
        places = model.indices('gyro_matrix')[::4]
        gains = np.eye(model.COUNT)[places]
        gains[:, model.PLACES['gyro_range']] = 1.0
        deviation = np.sqrt(np.diag(gains @ fitted.covariance @ gains.T))
        unknown = deviation > SHOWN * fitted.prior[places]
    if not unknown.any():
        return []
    return [
        f"The gyro's scale about {_axes(unknown)} is not fully shown: hold each such axis level "
        'and turn the sensor about it, a quarter turn at a time with pauses.'
    ]


def _on_acc(first: Coarse, fitted: Fit | None) -> list[str]:
    unknown = np.ones(3, dtype=bool)
    if fitted is not None and first.layout.tilted:
        unknown = _unknown(fitted, 'acc_offset') | _unknown(fitted, 'acc_scale')
    if not unknown.any():
        return []
    return [
        f"The accelerometer's offset and scale on {_axes(unknown)} are not fully shown: pause "
        'with each such axis pointing up, and again pointing down.'
    ]


def _on_mag(data: Samples, first: Coarse, fitted: Fit | None) -> list[str]:
    if not data.has_field.any():
        return []
    if fitted is None or first.layout.mag is None:
        return [
            'The magnetic field is disturbed, or does not plainly follow the turns, so iron is not '
            'fitted: record well away from steel, magnets and motors, and turn some full circles.'
        ]
    unknown = _unknown(fitted, 'hard_iron', IRON_KNOWN)
    if first.yaw_axis is not None:
        return ['Iron is fitted in the plane of turning, which serves a robot that stays level.']
    if unknown.any() or _unknown(fitted, 'soft_iron').any():
        circles = 'some full circles' if first.on_floor else 'a full circle about each of its axes'
        return [
            f'Hard and soft iron are not fully shown: turn the sensor {circles}, on one spot and '
            'well away from steel.'
        ]
    return []
