"""Run the backward pass over a stretch that the forward pass has filled, and rewrite its rows."""

import itertools
import pickle
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quat_attitude.estimation import batch, window
from quat_attitude.estimation.estimator import Estimator
from quat_attitude.estimation.smoother import fusion
from quat_attitude.estimation.smoother.fusion import Pass
from quat_attitude.estimation.status import ACCEPTED, Outcome
from quat_attitude.geometry import arrays
from quat_attitude.geometry.checks import Array

_CHUNK = 1 << 15  # rows at a time, so that the temporaries stay in the processor's cache
_Rows = NDArray[np.intp]


def smooth(
    estimator: Estimator, inputs: tuple[Array, ...], outputs: tuple[NDArray[Any], ...]
) -> None:
    """Smooth the outputs in place. `estimator`, the forward pass's at their end, is not changed."""
    wxyz, bias, variance, outcome = outputs
    accepted = outcome == ACCEPTED
    # Without stamps, only a dropped row's place shows that time has passed.
    used = accepted | (estimator.coefficients.constant_dt > 0.0)
    has_yaw_rate = len(inputs[6]) > 0
    if estimator.coefficients.dead_reckoning or has_yaw_rate:  # the wheels bridge rows with no rate
        used |= (outcome == Outcome.BAD_RATE) & np.logical_or.accumulate(accepted[::-1])[::-1]
    rows = np.flatnonzero(used)
    if len(rows) < 2 or not estimator.loop.aided or estimator.coefficients.stateless:
        return
    knots = _knots(estimator, variance, rows)
    forward = Pass(*(values[rows[knots]] for values in (wxyz, bias, variance)))
    backward = _run_backward(estimator, inputs, rows, knots, wxyz)
    loop = wxyz[rows[knots]]
    if latency := estimator.coefficients.latency:
        lead = _lead(estimator, inputs[2][rows[knots]], forward.bias, latency)
        forward = forward._replace(wxyz=arrays.multiply(forward.wxyz, arrays.conjugate(lead)))
    fused = fusion.fuse(forward, backward, loop, _has_heading(estimator, inputs[4], rows[knots]))
    first = arrays.multiply(fused.wxyz[0], loop[0]) @ forward.wxyz[0]
    steps = np.einsum('ij,ij->i', fused.wxyz[1:], fused.wxyz[:-1])
    signs = np.cumprod(np.where(np.append(first, steps) < 0.0, -1.0, 1.0))
    fused = fused._replace(wxyz=np.ascontiguousarray(fused.wxyz * signs[:, None]))
    _fill(estimator, inputs[2], outputs, rows[knots], fused)
    _repeat_dropped(outputs, accepted)


def _knots(estimator: Estimator, variance: Array, rows: _Rows) -> _Rows:
    """Return places among `rows`: one a window, and both sides of whatever raised the variance."""
    stride = max(round(window.PERIOD / max(estimator.checks.clock.mean_step, 1e-6)), 1)
    tilt = variance[rows, 0]
    jumps = np.flatnonzero(tilt[1:] > 1.5 * tilt[:-1])
    return np.unique(
        np.concatenate([np.arange(0, len(rows), stride), jumps, jumps + 1, [len(rows) - 1]])
    )


def _run_backward(
    estimator: Estimator, inputs: tuple[Array, ...], rows: _Rows, knots: _Rows, loop: Array
) -> Pass:
    """Return its results at the knots, and put its quaternion loop's attitude into `loop`."""
    shift = 0 if estimator.coefficients.instant else 1
    backward = pickle.loads(pickle.dumps(estimator))  # many times quicker than deepcopy
    backward.reverse()
    result = Pass(*(np.empty((len(knots), width)) for width in (4, 3, 3)))
    for end in range(len(rows), 0, -_CHUNK):
        start = max(end - _CHUNK, 0)
        places = np.arange(end - 1, start - 1, -1)
        later = rows[np.minimum(places + shift, len(rows) - 1)]
        outputs, own_loop = batch.outputs(len(places)), np.empty((len(places), 4))
        batch.run(backward, _reversed_samples(inputs, rows[places], later), outputs, own_loop)
        unbroken = rows[end - 1] - rows[start] == end - 1 - start
        loop[slice(rows[start], rows[end - 1] + 1) if unbroken else rows[start:end]] = own_loop[
            ::-1
        ]
        inside = slice(*np.searchsorted(knots, (start, end)))
        for target, values in zip(result, outputs, strict=False):
            target[inside] = values[end - 1 - knots[inside]]
    return result


def _reversed_samples(inputs: tuple[Array, ...], rows: _Rows, later: _Rows) -> tuple[Array, ...]:
    """Return the inputs at falling `rows`, with rate and acceleration from the rows `later`.

    A sample that is the mean since the last stamp belongs, backwards, to that last stamp.
    """
    whole, fraction, gyr, acc, mag, speed, yaw_rate, wheel_pose = inputs
    parts = zip(
        (whole, fraction, gyr, acc, mag, speed, yaw_rate),
        (rows, rows, later, later, rows, rows, rows),
        (True, True, True, False, False, True, True),
        strict=True,
    )
    result = []
    for values, index, odd in parts:
        taken = values.take(index, axis=0) if len(values) else values.copy()
        if odd:
            np.negative(taken, out=taken)
        taken.setflags(write=False)
        result.append(taken)
    return *result, wheel_pose[:0]


def _has_heading(estimator: Estimator, mag: Array, rows: _Rows) -> NDArray[np.bool_]:
    if not (estimator.heading.magnetic.present and len(mag)):
        return np.full(len(rows), estimator.heading.magnetic.present)
    return rows >= np.argmax(np.einsum('ij,ij->i', mag, mag) > 0.0)


def _lead(estimator: Estimator, gyr: Array, bias: Array, latency: float) -> Array:
    """Return the turns by which the `latency` setting puts the output ahead."""
    known = estimator.coefficients.gyro_calibration
    rate = (gyr * estimator.coefficients.gyro_scale - known.offset) @ np.transpose(
        [known.x, known.y, known.z]
    )
    return arrays.from_rotvec(np.nan_to_num(rate - bias, posinf=0.0, neginf=0.0) * latency)


def _fill(
    estimator: Estimator, gyr: Array, outputs: tuple[NDArray[Any], ...], knots: _Rows, fused: Pass
) -> None:
    """Apply the knots' correction, interpolated, to the loop. Bias and variance hold in between."""
    wxyz, bias, variance, _ = outputs
    lengths = np.append(np.diff(knots), 1)
    slopes = np.diff(fused.wxyz, axis=0, append=fused.wxyz[-1:]) / lengths[:, None]
    edges = np.unique(
        np.append(np.searchsorted(knots, range(0, knots[-1], _CHUNK)), [0, len(knots)])
    )
    for first, last in itertools.pairwise(edges):
        near = slice(first, last)
        counts = lengths[near]
        rows = slice(knots[first], knots[first] + counts.sum())
        bias[rows] = fused.bias[near].repeat(counts, axis=0)
        variance[rows] = fused.variance[near].repeat(counts, axis=0)
        correction = slopes[near].repeat(counts, axis=0)
        correction *= (np.arange(rows.start, rows.stop) - knots[near].repeat(counts))[:, None]
        correction += fused.wxyz[near].repeat(counts, axis=0)
        _turn(wxyz[rows], correction)
        if latency := estimator.coefficients.latency:
            wxyz[rows] = arrays.multiply(
                wxyz[rows], _lead(estimator, gyr[rows], bias[rows], latency)
            )


def _turn(wxyz: Array, rotations: Array) -> None:
    """Multiply from the left and normalise, in place. As pairs of complex numbers that is quick."""
    pairs = wxyz.view(np.complex128)
    (a, b), (c, d) = rotations.view(np.complex128).T, pairs.T
    pairs[:, 0], pairs[:, 1] = a * c - b * d.conj(), a * d + b * c.conj()
    wxyz /= np.sqrt(np.einsum('ij,ij->i', wxyz, wxyz))[:, None]


def _repeat_dropped(outputs: tuple[NDArray[Any], ...], accepted: NDArray[np.bool_]) -> None:
    """Give a dropped sample the row before it, or the first good one if there is none."""
    dropped, good = np.flatnonzero(~accepted), np.flatnonzero(accepted)
    if len(dropped) and len(good):
        source = good[np.maximum(np.searchsorted(good, dropped) - 1, 0)]
        for values in outputs[:3]:
            values[dropped] = values[source]
