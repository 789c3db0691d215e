"""The steps of a calibration: clean, find rests and axes, fit, and keep what the motion shows."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quat_attitude.calibration import (
    allan,
    coarse,
    excerpt,
    extraction,
    fit,
    model,
    report,
    residuals,
    rest,
    samples,
    windows,
)
from quat_attitude.calibration.coarse import Coarse
from quat_attitude.calibration.excerpt import Excerpt
from quat_attitude.calibration.fit import Fit
from quat_attitude.calibration.model import PLACES, Model, Readings
from quat_attitude.calibration.result import Calibration, CalibrationError
from quat_attitude.calibration.samples import Samples
from quat_attitude.geometry.checks import Array

# Window lengths in seconds, and rounds of fitting. In a short window even a poor start drifts too
# little for a false minimum; a long one shows small errors.
STAGES = ((2.5, 1), (10.0, 3))
LEAST_OFFSET_ERROR = 1e-4  # rad/s: the bias wanders this much, however long the rest
DISTURBED = 0.12  # share of the field that is left unexplained
MAX_DISTURBED = 0.3  # share of the time in motion
ROOM = 0.6  # share of a room's uneven field that may pass for iron, as place goes with heading
ROOM_IN_GYRO = 0.2  # and for an error of the gyro's scale


class _Found(NamedTuple):
    rests: list[slice]  # all of the recording's
    part: Excerpt  # on which the other two were found
    first: Coarse
    fitted: Fit | None


def run(t: ArrayLike, gyr: ArrayLike, acc: ArrayLike, mag: ArrayLike | None) -> Calibration:
    """See `calibrate`."""
    whole = samples.prepare(t, gyr, acc, mag)
    rests, part, first, fitted = _find(whole)
    data = dataclasses.replace(part.samples, mag=whole.mag[part.kept])  # even a disturbed field
    curve = allan.analyse([whole.gyr[s] @ first.gyro_matrix.T for s in rests], whole.step)

    settings = extraction.settings(data, first, fitted, curve)
    advice = report.advice(data, first, fitted, curve)
    if not settings:
        raise CalibrationError('nothing could be fitted. ' + ' '.join(advice))
    return Calibration(
        settings=settings,
        findings=report.findings(first, settings),
        advice=advice,
        residuals=residuals.compare(data, first, settings),
        duration=whole.duration,
        rest=len(rest.rows(rests, whole.gyr)) * whole.step,
        allan=curve,
        field=data.mag[data.has_field] if data.has_field.any() else None,
    )


def _find(whole: Samples) -> _Found:
    """Fit; and if the field proves disturbed, start again without it."""
    rests = coarse.find_rests(whole)
    part = excerpt.take(whole, rests)
    first = coarse.find(part.samples, part.rests)
    fitted = None
    if first.layout.tilted or first.layout.mag is not None:
        fitted = _fit(part.samples, first)
        if fitted is None:
            return _find(dataclasses.replace(whole, mag=whole.mag * np.nan))
    return _Found(rests if first.rests else [], part, first, fitted)


def _fit(data: Samples, first: Coarse) -> Fit | None:
    """Return the fit, or None if the field proves disturbed."""
    readings = first.readings(data)
    prior = _prior(data, first)
    x = np.zeros(model.COUNT)
    if readings.mag is not None:
        up = readings.acc / np.linalg.norm(readings.acc, axis=1, keepdims=True)
        x[PLACES['vertical_field']] = np.nanmedian(np.sum(readings.mag * up, axis=1))
    for seconds, rounds in STAGES:
        stage = Model(readings, windows.cut(data, seconds), use_gravity=first.layout.tilted)
        fitted = fit.solve(stage, x, prior, rounds)
        x = fitted.x
    if not stage.use_field:
        return fitted
    usual, large = _field_misfit(stage, readings, x, [0.5, 1 - MAX_DISTURBED])
    if large > DISTURBED:
        return None
    room = np.zeros(model.COUNT)
    room[model.indices(*model.IRON)] = ROOM * usual
    if fitted.tilt < extraction.TURNED_OVER:  # the gyro's scale then rests on the field too
        room[PLACES['gyro_matrix']] = ROOM_IN_GYRO * usual
    return dataclasses.replace(fitted, covariance=fitted.covariance + np.diag(room**2))


def _prior(data: Samples, first: Coarse) -> Array:
    """Return each parameter's prior deviation, and zero for those that nothing depends on."""
    prior = np.concatenate(list(model.PRIORS.values()))
    if first.rests:
        still = rest.rows(first.rests, data.gyr) @ first.gyro_matrix.T
        error = still.std(axis=0) / np.sqrt(len(still))
        prior[PLACES['gyro_offset']] = np.hypot(error, LEAST_OFFSET_ERROR)
    if first.gyro_gain == 1.0:
        prior[PLACES['gyro_range']] = 0.0
    if not first.layout.tilted:
        prior[model.indices(*model.OF_ACC)] = 0.0
        prior[PLACES['gyro_matrix']] *= np.eye(3).ravel()  # only gravity shows where its axes point
    if first.layout.mag is None:
        prior[model.indices(*model.OF_MAG, 'vertical_field')] = 0.0
    return prior


def _field_misfit(stage: Model, readings: Readings, x: Array, quantiles: list[float]) -> Array:
    """Return quantiles of the field's distance from its window's median, while the sensor moves."""
    seen = ~stage.absent.all(axis=1)
    known = ~stage.absent[seen]
    field = np.where(known[..., None], stage.field(x)[seen], np.nan) / np.exp(x[PLACES['strength']])
    apart = np.linalg.norm(field - np.nanmedian(field, axis=1, keepdims=True), axis=2)[known]
    moving = stage.windows.means(readings.moving[stage.windows.rows])[seen][known]
    order = np.argsort(apart)
    return np.asarray(np.interp(quantiles, np.cumsum(moving[order]) / moving.sum(), apart[order]))
