"""How far a recording is from a perfect sensor's, before and after calibration."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from quat_attitude.calibration import model, windows
from quat_attitude.calibration.coarse import Coarse
from quat_attitude.calibration.model import Model, Readings
from quat_attitude.calibration.result import HARD_IRON, Residual
from quat_attitude.calibration.samples import Samples
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.geometry.checks import Array

WINDOW = 10.0  # s over which the gyro is integrated
SMOOTHING = 4  # blocks that are averaged, so that noise and a hand's jerks do not count


def wander(blocks: Array) -> Array:
    """Return each window's RMS distance of a vector from its mean, leaving out NaN."""
    usable = blocks[:, : blocks.shape[1] // SMOOTHING * SMOOTHING]
    means = np.ma.masked_invalid(usable).reshape(len(blocks), -1, SMOOTHING, 3).mean(axis=2)
    return np.asarray(np.sqrt(np.ma.filled(means.var(axis=1).sum(axis=1), np.nan)))


def compare(data: Samples, first: Coarse, settings: Mapping[str, Any]) -> list[Residual]:
    """Measure the recording as it is, and with the settings applied as the filter would."""
    stated = {'acc_unit': 'g'} if settings.get('acc_unit') == 'g' else {}
    before, after = (_measure(data, first, applied) for applied in (stated, settings))
    return [Residual(*key, before[key], after[key]) for key in before]


def _measure(
    data: Samples, first: Coarse, settings: Mapping[str, Any]
) -> dict[tuple[str, str], float]:
    def applied(readings: Array, sensor: str, offset: Any) -> Array:
        matrix = np.reshape(settings.get(f'{sensor}_matrix', np.eye(3)), (3, 3))
        return np.asarray((readings - offset) @ matrix.T)

    acc_unit = STANDARD_GRAVITY if settings.get('acc_unit') == 'g' else 1.0
    rate = applied(data.gyr, 'gyro', settings.get('gyro_offset', 0.0))
    force = applied(data.acc * acc_unit, 'acc', settings.get('acc_offset', 0.0))
    field = applied(data.mag, 'mag', [settings.get(name, 0.0) for name in HARD_IRON])
    figures = {}
    if first.rests:
        weights = [stretch.stop - stretch.start for stretch in first.rests]
        rates, forces = (
            np.linalg.norm([v[s].mean(axis=0) for s in first.rests], axis=1) for v in (rate, force)
        )
        figures['rate at rest', 'deg/s'] = math.degrees(_rms(rates, weights))
        figures['size of gravity at rest', 'm/s^2'] = _rms(forces - STANDARD_GRAVITY, weights)

    stage = Model(
        Readings(rate, force, field, data.mag_lag, data.mag_lag), windows.cut(data, WINDOW), True
    )
    none = np.zeros(model.COUNT)
    size = np.median(np.linalg.norm(force, axis=1)) / STANDARD_GRAVITY
    figures['gyro against gravity', 'deg'] = math.degrees(_rms(wander(stage.gravity(none))) / size)
    if data.has_field.any():
        strengths = np.linalg.norm(field[data.has_field], axis=1)
        turned = np.where(stage.absent[..., None], np.nan, stage.field(none)) / strengths.mean()
        figures['gyro against the field', 'deg'] = math.degrees(_rms(wander(turned)))
        figures['strength of the field', '%'] = float(100 * strengths.std() / strengths.mean())
    return figures


def _rms(values: Array, weights: list[int] | None = None) -> float:
    return float(np.sqrt(np.ma.average(np.ma.masked_invalid(values) ** 2, weights=weights)))
