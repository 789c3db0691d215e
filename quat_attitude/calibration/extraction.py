"""From fitted parameters to the filter's settings, as far as the motion shows them."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.linalg import polar

from quat_attitude.calibration import model
from quat_attitude.calibration.coarse import Coarse
from quat_attitude.calibration.fit import Fit
from quat_attitude.calibration.model import PLACES
from quat_attitude.calibration.result import HARD_IRON, Allan
from quat_attitude.calibration.samples import Samples
from quat_attitude.estimation.settings import STANDARD_GRAVITY, FilterSettings
from quat_attitude.geometry.checks import Array

TURNED_OVER = 1.0  # rad of tilt
# Shares of their prior deviation that errors must be known to. The accelerometer's may all be rough
# if it was turned over; but to tell only some of them from a hand's habits takes pauses.
ACC_ALL_SHOWN = 0.8
ACC_PART_SHOWN = 0.1
IRON_SHOWN = 0.5
PLANAR_IRON = 4  # numbers that describe iron in a plane


def settings(
    data: Samples, first: Coarse, fitted: Fit | None, curve: Allan | None
) -> dict[str, Any]:
    """Return the settings by name; none if the recording shows nothing."""
    found = _gyro(first, fitted) | _acc(first, fitted) | _mag(data, first, fitted) | _noise(curve)
    return first.units | found if found else {}


def _gyro(first: Coarse, fitted: Fit | None) -> dict[str, Any]:
    settings = {}
    if first.rests:
        settings['gyro_offset'] = _numbers(first.gyro_offset)
    if fitted is None:
        return settings
    x, count, _ = fitted.shown(model.indices('gyro_offset'))
    if count and not first.rests:
        offset = np.linalg.inv(first.gyro_matrix) @ x[PLACES['gyro_offset']]
        settings['gyro_offset'] = _numbers(offset)
    x = fitted.shown(model.indices('gyro_range', 'gyro_matrix')).x
    settings['gyro_matrix'] = _numbers(model.gyro_matrix(x) @ first.gyro_matrix)
    return settings


def _acc(first: Coarse, fitted: Fit | None) -> dict[str, Any]:
    gain = 1.0 if first.acc_gain == STANDARD_GRAVITY else first.acc_gain
    if fitted is not None and first.layout.tilted:
        places = model.indices('acc_offset', 'acc_scale')
        x, count, _ = fitted.shown(places, ACC_ALL_SHOWN)
        if count < len(places) or fitted.tilt < TURNED_OVER:
            x, count, _ = fitted.shown(places, ACC_PART_SHOWN)
        if count:
            return {
                'acc_offset': _numbers(x[PLACES['acc_offset']] / gain),
                'acc_matrix': _numbers(gain * np.diag(1 + x[PLACES['acc_scale']])),
            }
    return {} if gain == 1.0 else {'acc_matrix': _numbers(gain * np.eye(3))}


def _mag(data: Samples, first: Coarse, fitted: Fit | None) -> dict[str, Any]:
    if fitted is None or first.layout.mag is None:
        return {}
    x, count, significance = fitted.shown(
        model.indices(*model.IRON), IRON_SHOWN, real=bool(first.hard_iron.any())
    )
    if (
        first.yaw_axis is not None and count >= PLANAR_IRON
    ):  # what is unknown then drops out in the plane
        x = fitted.x * significance
    hard_iron = first.hard_iron + first.strength * x[PLACES['hard_iron']] @ first.layout.mag
    matrix = model.mag_matrix(x) @ first.layout.mag
    if first.yaw_axis is not None:
        mean = np.nanmedian(data.mag, axis=0)
        matrix, hard_iron = _planar(matrix, hard_iron, first.layout.mag, first.yaw_axis, mean)
    settings: dict[str, Any] = dict(zip(HARD_IRON, _numbers(hard_iron), strict=True))
    return {**settings, 'mag_matrix': _numbers(matrix)}


def _planar(
    matrix: Array, offset: Array, axes: Array, up: Array, usual: Array
) -> tuple[Array, Array]:
    """Return iron that gives a level sensor the same heading, and leaves the vertical as it is."""
    vertical = np.outer(up, up)
    flat = np.eye(3) - vertical
    matrix, offset, usual = matrix @ axes.T, axes @ offset, axes @ usual
    planar = flat @ matrix @ flat
    leak = flat @ matrix @ vertical @ (usual - offset)  # constant, so it is hard iron as well
    offset = flat @ offset - np.linalg.solve(planar + vertical, leak)
    planar = polar(planar + vertical)[1] - vertical  # a turn about the vertical is not shown
    planar /= np.sqrt(np.linalg.det(planar + vertical))
    return (planar + vertical) @ axes, offset @ axes


def _noise(curve: Allan | None) -> dict[str, Any]:
    found = {} if curve is None else {'gyro_noise': curve.noise, 'gyro_bias_walk': curve.bias_walk}
    return {
        setting.name: float(f'{value:.3g}')
        for setting in FilterSettings.declared()
        if (value := found.get(setting.name)) is not None and setting.low <= value <= setting.high
    }


def _numbers(values: Array) -> tuple[float, ...]:
    """Return plain floats, rounded far below what a fit can tell."""
    largest = abs(values).max()
    digits = 5 - int(np.floor(np.log10(largest))) if largest > 0 else 0
    return tuple(round(value, digits) + 0.0 for value in values.ravel().tolist())
